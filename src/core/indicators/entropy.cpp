// Sample entropy: how seldom stretches that are alike stay alike for one more sample.
#include <algorithm>

#include "indicators/indicator.h"
#include "indicators/window_data.h"

namespace reskmd {
namespace {

class Entropy : public WindowIndicator {
 public:
  explicit Entropy(const Settings& settings)
      : order_(settings.count("order")),
        tolerance_(settings.number("tolerance")),
        local_trend_(settings.flag("local_trend")) {}

 private:
  double at(Span window) override {
    const WindowData data(series(), window, local_trend_);
    if (data.unit() == 0) throw Failure{Status::kConstant};
    const WindowData::Component component = data.leading();
    const double* x = component.values.data();
    const double radius = tolerance_ * std::sqrt(component.variance);
    const Index count = sort_stretches(x, window.length);

    // In this order, the stretches whose first samples are alike follow one another.
    double alike = 0, still_alike = 0;
    for (Index a = 0, end = 0; a < count; ++a) {
      if (a % 1024 == 1023) executor().checkpoint();
      while (end < count && stretches_[end] - stretches_[a] <= radius) ++end;
      Index shorter = 0, longer = 0;
      for (Index b = a + 1; b < end; ++b) {
        const auto is_close = [&](Index k) {
          return std::abs(stretches_[k * count + a] - stretches_[k * count + b]) <= radius;
        };
        bool match = true;
        for (Index k = 1; k < order_; ++k) match &= is_close(k);
        shorter += match;
        longer += match & is_close(order_);
      }
      alike += shorter;
      still_alike += longer;
    }
    if (still_alike == 0) throw Failure{Status::kUndefined};
    return std::log(alike / still_alike);
  }

  // Fills `stretches_`, a column a place, with those of `order_` + 1 samples that have no gap.
  Index sort_stretches(const double* x, Index length) {
    starts_.clear();
    for (Index i = 0, run = 0; i < length; ++i) {
      run = std::isnan(x[i]) ? 0 : run + 1;
      if (run > order_) starts_.push_back(i - order_);
    }
    const Index count = starts_.size();
    if (count < 2) throw Failure{Status::kGaps};
    std::sort(starts_.begin(), starts_.end(), [&](Index a, Index b) { return x[a] < x[b]; });
    stretches_.resize(count * (order_ + 1));
    for (Index k = 0; k <= order_; ++k) {
      for (Index i = 0; i < count; ++i) stretches_[k * count + i] = x[starts_[i] + k];
    }
    return count;
  }

  Index order_;
  double tolerance_;
  bool local_trend_;
  std::vector<Index> starts_;
  std::vector<double> stretches_;
};

const Registration<Indicator, Entropy> registration("entropy");

}  // namespace
}  // namespace reskmd
