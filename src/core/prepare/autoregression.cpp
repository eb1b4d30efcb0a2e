#include "prepare/autoregression.h"

#include <complex>

namespace reskmd {
namespace {

// Keeps the fit to a noise-free signal stationary, and its shocks above rounding error.
constexpr double kLeastNoise = 1e-9;

}  // namespace

void Autoregression::raise_order(double reflection) {
  const double spare = kLeastNoise * variance() / noise();
  const double most = spare < 1 ? std::sqrt(1 - spare) : 0;
  reflection = std::clamp(reflection, -most, most);
  const Weights& last = predictors_[order_];
  Weights& next = predictors_[order_ + 1];
  for (Index k = 0; k < order_; ++k) next[k] = last[k] - reflection * last[order_ - 1 - k];
  next[order_] = reflection;
  noises_[order_ + 1] = noise() * (1 - square(reflection));
  ++order_;
}

void Autoregression::fit(const Numbers& x, const Presence& presence, Index most, double price) {
  const Index length = size_of(x);
  order_ = 0;
  noises_[0] = dot(x.data(), x.data(), length) / std::max<Index>(presence.count(), 1);
  if (!(noises_[0] > 0)) return;

  // The errors forwards and backwards, and room for those of the next order.
  errors_.resize(4 * length);
  double *current = errors_.data(), *next = current + 2 * length;
  std::copy(x.begin(), x.end(), current);
  std::copy(x.begin(), x.end(), current + length);
  Index best = 0;
  double gain = 0, best_gain = -INFINITY;
  for (Index order = 1; order <= std::min(most, kHighestOrder); ++order) {
    const Index unbroken = presence.unbroken(order), rows = length - order;
    if (unbroken < 4 * order + 4 || (order > 1 && 3 * unbroken < presence.count())) break;
    double *forwards = current + 1, *backwards = current + length;
    for (const Index gap : presence.gaps) {
      for (const Index row : {gap - order, gap}) {
        if (row >= 0 && row < rows) forwards[row] = backwards[row] = 0;
      }
    }
    const double power = dot(forwards, forwards, rows) + dot(backwards, backwards, rows);
    if (!(power > 0)) break;
    raise_order(2 * dot(forwards, backwards, rows) / power);
    const double reflection = weight(order);
    gain -= unbroken * std::log(1 - square(reflection)) + price;
    if (gain > best_gain) {
      best_gain = gain;
      best = order;
    }
    if (order == most) break;
    const double ahead[] = {1, -reflection}, behind[] = {-reflection, 1};
    simd().product(forwards, rows, 2, length - 1, ahead, next);
    simd().product(forwards, rows, 2, length - 1, behind, next + length);
    std::swap(current, next);
  }
  order_ = best;
}

void Autoregression::match(const Numbers& covariances) {
  order_ = 0;
  noises_[0] = covariances[0];
  while (order_ < std::min(size_of(covariances) - 1, kHighestOrder)) {
    double left = covariances[order_ + 1];
    for (Index lag = 1; lag <= order_; ++lag) left -= weight(lag) * covariances[order_ + 1 - lag];
    raise_order(left / noise());
  }
}

double Autoregression::spectrum(double angle) const {
  const std::complex<double> turn = std::polar(1.0, angle);
  std::complex<double> predicted = 0;
  for (Index lag = order_; lag > 0; --lag) predicted = (predicted + weight(lag)) * turn;
  return noise() / std::norm(1.0 - predicted);
}

void Autoregression::autocorrelations(Index lags, Numbers& out) const {
  out.assign(lags + 1, 0);
  out[0] = 1;
  for (Index lag = 1; lag <= lags; ++lag) {
    const Index order = std::min(lag, order_);
    for (Index k = 0; k < order; ++k) out[lag] += predictors_[order][k] * out[lag - 1 - k];
  }
}

double Autoregression::whiten(const Numbers& x, const Presence& presence, Numbers& shocks) {
  const Index length = size_of(x);
  if (order_ == 0 || length <= order_) {
    shocks = x;
    return 0;
  }
  shocks.resize(length);
  std::array<double, kHighestOrder + 1> taps{};
  for (Index lag = 1; lag <= order_; ++lag) taps[order_ - lag] = -weight(lag);
  taps[order_] = 1;
  filter(x.data(), taps.data(), order_ + 1, length - order_, shocks.data() + order_);

  double log_scale = 0;
  Index done = filter_past_gaps(x, presence, 0, shocks, log_scale);
  for (const Index gap : presence.gaps) {
    if (gap >= done) done = filter_past_gaps(x, presence, gap, shocks, log_scale);
  }
  return log_scale;
}

// Kalman's filter, from the start or from a gap until the latest samples are all known again.
// Returns where that is. Variances are in units of the shocks'.
Index Autoregression::filter_past_gaps(const Numbers& x, const Presence& presence, Index from,
                                       Numbers& shocks, double& log_scale) {
  const Weights& weights = predictors_[order_];
  Weights state{}, shared;  // Latest first; and the state's covariance with the next sample.
  std::array<Weights, kHighestOrder> doubt;
  if (from == 0) autocorrelations(order_, correlations_);
  for (Index j = 0; j < order_; ++j) {
    if (from > 0) state[j] = x[from - 1 - j];
    for (Index k = 0; k < order_; ++k) {
      doubt[j][k] = from == 0 ? correlations_[std::abs(j - k)] * variance() / noise() : 0;
    }
  }
  Index sample = from;
  double scales = 1;
  for (Index known = 0; sample < size_of(x) && known < order_; ++sample) {
    double predicted = 0, spread = 1;
    for (Index j = known; j < order_; ++j) {
      shared[j] = 0;
      for (Index k = known; k < order_; ++k) shared[j] += doubt[j][k] * weights[k];
      spread += weights[j] * shared[j];
    }
    for (Index j = 0; j < order_; ++j) predicted += weights[j] * state[j];
    std::fill_n(shared.begin(), known, 0);
    spread = std::max(spread, 1.0);

    const bool seen = presence.has(sample);
    const double error = seen ? x[sample] - predicted : 0, trust = seen ? 1 / spread : 0;
    shocks[sample] = error * std::sqrt(trust);
    for (Index j = order_ - 1; j > 0; --j) {
      const double gain = shared[j - 1] * trust;
      state[j] = state[j - 1] + gain * error;
      for (Index k = order_ - 1; k > 0; --k)
        doubt[j][k] = doubt[j - 1][k - 1] - gain * shared[k - 1];
    }
    for (Index j = 1; j < order_; ++j) doubt[j][0] = doubt[0][j] = seen ? 0 : shared[j - 1];
    state[0] = predicted + error;
    doubt[0][0] = seen ? 0 : spread;
    known = seen ? known + 1 : 0;
    if (seen) scales *= spread;
    if (scales > 1e100) log_scale += std::log(std::exchange(scales, 1.0));
  }
  log_scale += std::log(scales);
  return sample;
}

void Autoregression::colour(double* x, Index length) const {
  for (Index i = 0; i < std::min(order_, length); ++i) {
    x[i] *= std::sqrt(noises_[i] / noise());
    for (Index k = 0; k < i; ++k) x[i] += predictors_[i][k] * x[i - 1 - k];
  }
  if (order_ == 0 || length <= order_) return;
  const Weights& weights = predictors_[order_];
  // The latest sample comes last, as it is the only one that the next must wait for.
  double latest = x[order_ - 1];
  for (Index i = order_; i < length; ++i) {
    double sum = x[i];
    for (Index k = order_ - 1; k > 0; --k) sum += weights[k] * x[i - 1 - k];
    x[i] = latest = sum + weights[0] * latest;
  }
}

}  // namespace reskmd
