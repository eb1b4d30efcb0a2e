// Detrended fluctuation analysis: how the scatter of the running sum about a line grows with scale.
#include "indicators/indicator.h"
#include "indicators/window_data.h"

namespace reskmd {
namespace {

// The mean square of the running sum about its line, over whole boxes of `scale` samples.
double fluctuation(const Vector& x, Index scale, std::vector<double>& sums) {
  const Index boxes = x.size() / scale;
  const double middle = (scale - 1) / 2.0, spread = scale * (1.0 * scale * scale - 1) / 12;
  sums.resize(scale);
  double total = 0;
  for (Index box = 0; box < boxes; ++box) {
    double sum = 0, mean = 0, slope = 0;
    for (Index i = 0; i < scale; ++i) {
      sums[i] = sum += x[box * scale + i] - x[box * scale];
      mean += sum;
      slope += sum * (i - middle);
    }
    mean /= scale;
    slope /= spread;
    for (Index i = 0; i < scale; ++i) {
      const double residual = sums[i] - mean - slope * (i - middle);
      total += residual * residual;
    }
  }
  return total / (boxes * scale);
}

// The mean of (x[i + lag] - x[i])^2 over every `stride`th i from `first`, below `end`; or NaN.
double mean_square_step(const Vector& x, Index lag, Index first, Index end, Index stride) {
  double sum = 0;
  Index count = 0;
  for (Index i = first; i < end; i += stride) {
    const double step = x[i + lag] - x[i];
    if (std::isnan(step)) continue;
    sum += step * step;
    ++count;
  }
  return count > 0 ? sum / count : NAN;
}

// The same mean square is a quadratic form x'Ax whose rows sum to 0, and so a weighted sum of the
// squared differences between places in a box. Each is averaged over the boxes that have it.
double fluctuation_with_gaps(const Vector& x, Index scale, Executor& executor) {
  const Index covered = x.size() / scale * scale;
  const double s = scale, spread = s * (s * s - 1) / 12;
  double total = 0;
  for (Index lag = 1; lag < scale; ++lag) {
    if (lag % 64 == 0) executor.checkpoint();
    double pooled = NAN;
    for (Index j = 0, k = lag; k < scale; ++j, ++k) {
      double square = mean_square_step(x, lag, j, covered, scale);
      if (std::isnan(square)) {
        if (std::isnan(pooled)) pooled = mean_square_step(x, lag, 0, x.size() - lag, 1);
        if (std::isnan(pooled)) return NAN;
        square = pooled;
      }
      const double weight = (s - k) * j / s - j * (s - j) * k * (s - k) / (4 * spread);
      total -= weight * square;
    }
  }
  return total / scale;
}

// The smallest boxes rest on the steps between neighbours, and a handful would give any exponent.
bool has_neighbours(const Vector& x, Index present) {
  Index pairs = 0;
  for (Index i = 1; i < x.size(); ++i) pairs += !std::isnan(x[i] - x[i - 1]);
  return pairs >= 10 && 5 * pairs >= present;
}

class Dfa : public WindowIndicator {
 public:
  explicit Dfa(const Settings& settings)
      : scales_(settings.numbers("scales")), local_trend_(settings.flag("local_trend")) {
    double mean = 0, spread = 0;
    for (const double scale : scales_) mean += std::log(scale) / scales_.size();
    for (const double scale : scales_) spread += std::pow(std::log(scale) - mean, 2);
    for (const double scale : scales_) weights_.push_back((std::log(scale) - mean) / spread);
  }

 private:
  double at(Span window) override {
    const WindowData data(series(), window, local_trend_);
    if (data.unit() == 0) throw Failure{Status::kConstant};
    const Vector x = data.leading().values;
    const bool whole = data.count() == window.length;
    if (!whole && !has_neighbours(x, data.count())) throw Failure{Status::kGaps};
    double exponent = 0;
    for (std::size_t k = 0; k < scales_.size(); ++k) {
      const Index scale = static_cast<Index>(scales_[k]);
      const double square =
          whole ? fluctuation(x, scale, sums_) : fluctuation_with_gaps(x, scale, executor());
      if (!(square > 1e-24)) throw Failure{whole ? Status::kUndefined : Status::kGaps};
      exponent += weights_[k] * std::log(square) / 2;
    }
    return exponent;
  }

  std::vector<double> scales_;
  bool local_trend_;
  std::vector<double> weights_;  // Of the least-squares slope on the logarithm of the scale.
  std::vector<double> sums_;
};

const Registration<Indicator, Dfa> registration("dfa");

}  // namespace
}  // namespace reskmd
