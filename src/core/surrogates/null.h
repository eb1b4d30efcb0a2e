// A null is a model of fluctuations whose stability never changes.
#pragma once

#include "base/executor.h"
#include "base/registry.h"
#include "prepare/record.h"
#include "surrogates/random.h"

namespace reskmd {

// One object serves one thread. What it draws must depend only on the last `fit` and on `random`.
class Null {
 public:
  virtual ~Null() = default;
  // `fluctuations` lasts until the next fit. `own` holds what R gave for this series alone.
  virtual void fit(const Series& fluctuations, const Settings& own, Executor& executor) = 0;
  // Fills `out`, which has the shape of the fluctuations. The runner puts the gaps back.
  virtual void draw(Random& random, Samples& out) = 0;
};

// A copy without gaps or mean, for the nulls that cannot be fitted across gaps.
inline void bridge_and_centre(const Series& series, Samples& out) {
  out.assign(series.data, series.length, series.channels);
  for (Index channel = 0; channel < out.channels; ++channel) {
    double* x = out.channel(channel);
    bridge_gaps(x, out.length);
    double mean = 0;
    for (Index i = 0; i < out.length; ++i) mean += x[i] / out.length;
    for (Index i = 0; i < out.length; ++i) x[i] -= mean;
  }
}

}  // namespace reskmd
