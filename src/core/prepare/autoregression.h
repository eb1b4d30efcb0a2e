// A stationary autoregression of fluctuations around 0, fitted and applied across gaps.
#pragma once

#include <array>

#include "prepare/presence.h"

namespace reskmd {

class Autoregression {
 public:
  static constexpr Index kHighestOrder = 12;

  // Burg's method on the unbroken stretches. An order, up to `most`, must lower the deviance by
  // `price`, and rest on a third of the samples. If gaps allow no lag at all, the order is 0.
  void fit(const Numbers& x, const Presence& presence, Index most, double price);
  // The model with these autocovariances, from lag 0 on.
  void match(const Numbers& covariances);

  Index order() const { return order_; }
  // The weight of the sample so many steps back, from 1 to the order.
  double weight(Index lag) const { return predictors_[order_][lag - 1]; }
  double variance() const { return noises_[0]; }
  // The variance of the shocks, which is what the past does not predict.
  double noise() const { return noises_[order_]; }
  // At an angle in radians a sample. Its mean over all angles is the variance.
  double spectrum(double angle) const;
  void autocorrelations(Index lags, Numbers& out) const;

  // The errors of the best prediction from all earlier samples, 0 in the gaps. Each is scaled to
  // have the variance of the shocks; the result is the sum of the logarithms of what that took.
  double whiten(const Numbers& x, const Presence& presence, Numbers& shocks);
  // Turns shocks into a stationary series, in place.
  void colour(double* x, Index length) const;

 private:
  using Weights = std::array<double, kHighestOrder>;

  void raise_order(double reflection);
  Index filter_past_gaps(const Numbers& x, const Presence& presence, Index from, Numbers& shocks,
                         double& log_scale);

  Index order_ = 0;
  // For each order up to the chosen one.
  std::array<Weights, kHighestOrder + 1> predictors_{};
  std::array<double, kHighestOrder + 1> noises_{};
  Numbers errors_, correlations_;
};

// The highest order that so many samples can bear.
inline Index affordable_order(Index count) {
  return std::clamp<Index>(static_cast<Index>(std::sqrt(count) / 3), 3,
                           Autoregression::kHighestOrder);
}

}  // namespace reskmd
