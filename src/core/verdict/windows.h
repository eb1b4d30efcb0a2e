// What a verdict shows of rolling windows: how four indicators changed, and the mode that grew.
#pragma once

#include <array>
#include <complex>
#include <optional>

#include "base/report.h"
#include "base/series.h"
#include "prepare/autoregression.h"
#include "prepare/record.h"

namespace reskmd {

class WindowSummary {
 public:
  // Reports the changes from the first window that has values to the last; with `curves`, the
  // windows between them too. It reports nothing if fewer than two have values.
  void describe(const Series& series, Index size, bool curves, Report& report);

 private:
  struct Window {
    Span span;
    double variance, noise, memory;  // Logarithms.
    Numbers shape;                   // The spectrum over the variance.
  };

  Series equalise(const Series& series);
  std::optional<Window> read(const Series& series, Span span) const;
  std::array<double, 4> logarithms(const Window& window) const;
  std::complex<double> critical_eigenvalue(const Series& series, Span span, double angle);

  Index noise_order_ = 1, lags_ = 0;
  Samples equalised_;
  Presence presence_;
  Autoregression dynamics_;
  Numbers cosines_, weights_, values_;
};

}  // namespace reskmd
