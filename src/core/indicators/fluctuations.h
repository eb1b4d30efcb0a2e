// How large, how lasting and how predictable one window's fluctuations are. Channels are pooled.
#pragma once

#include "indicators/window_data.h"

namespace reskmd {

class Fluctuations {
 public:
  // Fails if the window is constant.
  Fluctuations(const Series& series, Span window, bool local_trend);

  // Variances are given as logarithms, which exist at any scale of the data.
  double log_variance() const;
  // Of the error of a linear prediction from `order` neighbours, forwards or backwards in time.
  double log_noise(Index order) const;
  // At lags 0 to `lags`, weighted so that gaps do not shrink them; 0 where gaps leave no pair.
  Vector autocorrelations(Index lags) const;

 private:
  WindowData data_;
  Vector present_;  // 1 for a sample, 0 for a gap.
};

// The sum of the squared autocorrelations over positive and negative lags, under Bartlett's taper.
double memory_time(const Vector& autocorrelations);

}  // namespace reskmd
