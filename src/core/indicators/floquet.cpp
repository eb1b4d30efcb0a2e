// The leading Floquet multiplier: what one whole period leaves of a departure from the mean cycle.
// Each phase gets its own linear map to the next sample, and the maps are multiplied.
#include "indicators/components.h"
#include "indicators/indicator.h"
#include "indicators/window_data.h"

namespace reskmd {
namespace {

// Gelfand's formula, by repeated squaring: the n-th root of the norm of the n-th power.
double log_spectral_radius(Matrix power) {
  double sum = 0, root = 1;
  for (int i = 0; i < 56; ++i, root /= 2) {
    const double norm = power.norm();
    if (norm == 0) return -INFINITY;
    sum += root * std::log(norm);
    power /= norm;
    if (power.size() == 1) break;
    power = multiply(power, power);
  }
  return sum;
}

class Floquet : public WindowIndicator {
 public:
  explicit Floquet(const Settings& settings)
      : named_period_(settings.number("period", NAN)),
        delay_(settings.count("delay")),
        rank_(static_cast<Index>(settings.number("rank", 0))),
        local_trend_(settings.flag("local_trend")) {}

 private:
  void start() override {
    period_ = std::isnan(named_period_) ? series().period : named_period_;
    phases_ = period_ >= 1 && period_ <= series().length ? static_cast<Index>(period_) : 0;
    samples_.resize(phases_);
  }

  double at(Span window) override {
    if (phases_ == 0) throw Failure{Status::kUndefined};
    const Matrix x = anomalies(window);
    const Index size = x.cols() * delay_;
    Matrix product = Matrix::Identity(size, size);
    double log_scale = 0;
    for (Index phase = 0; phase < phases_; ++phase) {
      executor().checkpoint();
      product = multiply(step_map(x, window, phase), product);
      const double norm = product.norm();
      if (norm == 0) return 0;
      product /= norm;
      log_scale += std::log(norm);
    }
    // A period of 52.18 samples has 52 phases.
    return std::exp((log_scale + log_spectral_radius(product)) * period_ / phases_);
  }

  // A sample's place in the cycle, in phases.
  double place(Index sample) const {
    return phases_ == period_ ? sample % phases_ : std::fmod(sample, period_) * phases_ / period_;
  }

  // The leading components of the departures from the mean cycle, 0 in the gaps.
  Matrix anomalies(Span window) {
    const WindowData data(series(), window, false);
    if (data.unit() == 0) throw Failure{Status::kConstant};
    for (std::vector<Index>& samples : samples_) samples.clear();
    for (Index i = 0; i < window.length; ++i) {
      if (series().missing(window.start + i)) continue;
      samples_[std::min(static_cast<Index>(place(i)), phases_ - 1)].push_back(i);
    }
    Matrix x = data.residuals();
    for (const std::vector<Index>& samples : samples_) {
      if (samples.empty()) throw Failure{Status::kGaps};
      Matrix rows(samples.size(), x.cols());
      for (std::size_t k = 0; k < samples.size(); ++k) rows.row(k) = x.row(samples[k]);
      remove_mean_cycle(rows, samples);
      for (std::size_t k = 0; k < samples.size(); ++k) x.row(samples[k]) = rows.row(k);
    }
    for (Index k = 0; k < x.cols(); ++k) {
      if (x.col(k).norm() <= 1e-11 * data.residuals().col(k).norm()) x.col(k).setZero();
    }
    // Each phase has one sample a cycle, and needs about five for each number that it fits.
    const Index cycles = static_cast<Index>(window.length / period_);
    const Index rank = rank_ > 0 ? rank_ : std::clamp<Index>(cycles / (5 * delay_), 1, 10);
    Matrix components = whitened(std::move(x), rank, executor());
    if (components.cols() == 0) throw Failure{Status::kConstant};
    return components;
  }

  // Takes from `rows`, which are of one phase, their mean and line; and with a fractional period,
  // the cycle's slope across the phase. Returns the degrees of freedom that this uses.
  Index remove_mean_cycle(Matrix& rows, const std::vector<Index>& samples) const {
    Matrix basis(rows.rows(), 3);
    Index used = 0;
    const auto remove = [&](auto regressor) {
      Vector v(rows.rows());
      for (Index k = 0; k < v.size(); ++k) v[k] = regressor(samples[k]);
      const double before = v.norm();
      for (Index j = 0; j < used; ++j) v -= basis.col(j).dot(v) * basis.col(j);
      if (v.norm() <= 1e-8 * before) return;
      basis.col(used++) = v /= v.norm();
      for (Index j = 0; j < rows.cols(); ++j) rows.col(j) -= v.dot(rows.col(j)) * v;
    };
    remove([](Index) { return 1.0; });
    if (local_trend_) remove([](Index sample) { return 1.0 * sample; });
    if (phases_ != period_) remove([&](Index sample) { return place(sample); });
    return used;
  }

  // The map from a state of this phase, its latest `delay_` samples newest first, to the next.
  Matrix step_map(const Matrix& x, Span window, Index phase) const {
    std::vector<Index> usable;
    for (const Index i : samples_[phase]) {
      const bool inside = i >= delay_ - 1 && i + 1 < window.length;
      if (inside && series().present({window.start + i - delay_ + 1, delay_ + 1}) > delay_) {
        usable.push_back(i);
      }
    }
    const Index width = x.cols(), size = width * delay_, count = usable.size();
    Matrix rows(count, width + size);
    for (Index k = 0; k < count; ++k) {
      for (Index back = 0; back <= delay_; ++back) {
        rows.row(k).segment(back * width, width) = x.row(usable[k] + 1 - back);
      }
    }
    if (count == 0 || count < remove_mean_cycle(rows, usable) + size) throw Failure{Status::kGaps};
    const Matrix sums = multiply(Matrix(rows.rightCols(size).transpose()), rows);
    const Eigenpairs pairs = symmetric_eigenpairs(sums.rightCols(size));
    // Nothing can be learnt of a phase that never departs from its mean, such as a barren winter.
    if (!(pairs.values[0] > 1e-20)) throw Failure{Status::kConstant};
    Matrix inverse = pairs.vectors;
    for (Index k = 0; k < size; ++k) {
      inverse.col(k) *= pairs.values[k] > 1e-13 * pairs.values[0] ? 1 / pairs.values[k] : 0;
    }
    Matrix map = Matrix::Zero(size, size);
    map.topRows(width) = multiply(Matrix(sums.leftCols(width).transpose()),
                                  multiply(inverse, pairs.vectors.transpose()));
    map.bottomLeftCorner(size - width, size - width).setIdentity();
    return map;
  }

  double named_period_;
  Index delay_;
  Index rank_;  // 0 to choose it by the number of cycles.
  bool local_trend_;
  double period_ = NAN;
  Index phases_ = 0;
  std::vector<std::vector<Index>> samples_;  // Of each phase, counted within the window.
};

const Registration<Indicator, Floquet> registration("floquet");

}  // namespace
}  // namespace reskmd
