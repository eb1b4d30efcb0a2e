// A statistic turns a prepared series, or its indicators, into the numbers that are tested.
#pragma once

#include "base/executor.h"
#include "base/registry.h"
#include "base/report.h"
#include "base/series.h"

namespace reskmd {

// The indicators' values, a column each; NaN where a window has none.
struct Curves {
  const double* values;
  Index windows;
  Index indicators;

  const double* curve(Index indicator) const { return values + indicator * windows; }
};

// One object serves one thread. Large numbers count against the null, and NaN means no answer.
class Statistic {
 public:
  virtual ~Statistic() = default;
  // How many numbers it gives, in a job with so many indicators.
  virtual Index size(Index) const { return 1; }
  // Called with each series before it and its surrogates, and may throw a Problem. `own` holds what
  // R gave for this series alone.
  virtual void start(const Series&, const Settings& /* own */, Executor&) {}
  // For the series, and then for each surrogate. The result must not depend on earlier surrogates.
  virtual void evaluate(const Series& prepared, const Curves& curves, double* out) = 0;
  // Called straight after `evaluate` on the series itself, for whatever else users should see.
  virtual void describe(const Series&, Report&) {}
  // Whether the last series is worth drawing surrogates for.
  virtual bool testable() const { return true; }
};

}  // namespace reskmd
