#include "indicators/fluctuations.h"

#include "indicators/indicator.h"

namespace reskmd {
namespace {

// Keeps the fit to a noise-free signal solvable. The noise is never below this share of variance.
constexpr double kRidge = 1e-12;

// sums[k] = the inner product of `weights` with the stretch of `x` that starts at k.
Vector sliding_products(const double* x, const Vector& weights, Index shifts) {
  Vector sums(shifts);
  simd().transposed_product(x, weights.size(), shifts, 1, weights.data(), sums.data());
  return sums;
}

Vector lag_products(const Vector& x, Index lags) {
  Vector padded = Vector::Zero(x.size() + lags);
  padded.head(x.size()) = x;
  return sliding_products(padded.data(), x, lags + 1);
}

class Memory : public WindowIndicator {
 public:
  explicit Memory(const Settings& settings)
      : lags_(settings.count("lags")), local_trend_(settings.flag("local_trend")) {}

 private:
  double at(Span window) override {
    return memory_time(Fluctuations(series(), window, local_trend_).autocorrelations(lags_));
  }

  Index lags_;
  bool local_trend_;
};

class Noise : public WindowIndicator {
 public:
  explicit Noise(const Settings& settings)
      : order_(settings.count("order")), local_trend_(settings.flag("local_trend")) {}

 private:
  double at(Span window) override {
    return std::exp(Fluctuations(series(), window, local_trend_).log_noise(order_));
  }

  Index order_;
  bool local_trend_;
};

const Registration<Indicator, Memory> memory("memory");
const Registration<Indicator, Noise> noise("noise");

}  // namespace

Fluctuations::Fluctuations(const Series& series, Span window, bool local_trend)
    : data_(series, window, local_trend), present_(window.length) {
  if (data_.unit() == 0) throw Failure{Status::kConstant};
  for (Index i = 0; i < window.length; ++i) present_[i] = !series.missing(window.start + i);
}

double Fluctuations::log_variance() const {
  const Matrix& x = data_.residuals();
  return std::log(x.squaredNorm() / (x.cols() * (data_.count() - 1))) + 2 * std::log(data_.unit());
}

double Fluctuations::log_noise(Index order) const {
  const Matrix& x = data_.residuals();
  const Index size = order + 1, rows = x.rows() - order;
  if (rows < 2 * size) throw Failure{Status::kGaps};
  Matrix gram = Matrix::Zero(size, size);
  Vector whole = present_.head(rows);
  for (Index k = 1; k < size; ++k) whole.array() *= present_.segment(k, rows).array();
  if (whole.sum() < 2 * size) throw Failure{Status::kGaps};

  for (Index channel = 0; channel < x.cols(); ++channel) {
    const auto column = x.col(channel);
    for (Index k = 0; k < size; ++k) {
      gram.col(k) +=
          sliding_products(column.data(), column.segment(k, rows).cwiseProduct(whole), size);
    }
  }
  gram = (gram + gram.reverse()).eval() / 2;
  gram.diagonal() *= 1 + kRidge;
  // Eliminating the predictors leaves the residual sum of squares in the corner.
  for (Index k = order; k > 0; --k) {
    if (gram(k, k) <= 0) continue;
    for (Index j = 0; j < k; ++j)
      gram.col(j).head(k) -= gram.col(k).head(k) * (gram(k, j) / gram(k, k));
  }
  if (gram(0, 0) <= 0) throw Failure{Status::kUndefined};
  return std::log(gram(0, 0) / (whole.sum() * x.cols() - order)) + 2 * std::log(data_.unit());
}

Vector Fluctuations::autocorrelations(Index lags) const {
  const Matrix& x = data_.residuals();
  Vector sums = Vector::Zero(lags + 1);
  for (Index channel = 0; channel < x.cols(); ++channel) sums += lag_products(x.col(channel), lags);
  if (data_.count() < x.rows()) {
    const Vector pairs = lag_products(present_, lags);
    for (Index k = 0; k <= lags; ++k) sums[k] *= pairs[k] > 0 ? (x.rows() - k) / pairs[k] : 0;
  }
  const double total = sums[0];
  return sums / total;
}

double memory_time(const Vector& autocorrelations) {
  const Index size = autocorrelations.size();
  double sum = 1;
  for (Index k = 1; k < size; ++k) {
    sum += 2 * (1 - static_cast<double>(k) / size) * autocorrelations[k] * autocorrelations[k];
  }
  return sum;
}

}  // namespace reskmd
