#include "prepare/skew.h"

namespace reskmd {
namespace {

constexpr double kClearDependence = 3;  // Standard errors.
constexpr double kBendPrice = 8;        // In deviance.

}  // namespace

// The correlation of a shock's size with the level that was predicted before it, in standard
// errors. Skewed shocks alone leave it at 0, and need no transformation. Nor does a drift of
// both count: the noise may be changing for reasons of its own.
double SkewFinder::dependence(const Numbers& values, const Numbers& shocks, MeanModel& model) {
  const Presence& presence = model.presence;
  const auto weights = as_array(presence.weights);
  const double count = presence.count();
  const auto standardise = [&](Numbers& numbers) {
    auto x = as_array(numbers);
    x = (x - x.sum() / count) * weights;
    const double limit = 2.5 * x.abs().sum() / count;
    x = x.min(limit).max(-limit);
    model.design.remove_drift(numbers.data());
    return x.matrix().norm();
  };
  levels_ = values;
  as_array(levels_) -= as_array(shocks);
  sizes_ = shocks;
  as_array(sizes_) = as_array(sizes_).abs();
  const double spread = standardise(levels_) * standardise(sizes_);
  return spread > 0
             ? dot(levels_.data(), sizes_.data(), size_of(sizes_)) / spread * std::sqrt(count)
             : 0;
}

Bend SkewFinder::find(MeanModel& model) {
  const Presence& presence = model.presence;
  const double raw = dependence(model.values, model.left.shocks, model);
  if (std::abs(raw) < kClearDependence) return {};

  const double sign = raw > 0 ? 1 : -1;
  sorted_.clear();
  for (Index i = 0; i < presence.length(); ++i) {
    if (presence.has(i)) sorted_.push_back(sign * model.values[i]);
  }
  std::sort(sorted_.begin(), sorted_.end());
  const Index count = size_of(sorted_), low = count / 30;
  const double origin = sorted_[low], range = sorted_[count - 1 - low] - origin;
  if (!(range > 0)) return {};
  // The likelihood would grow without bound if a tie at the origin were stretched for ever.
  const auto above = std::upper_bound(sorted_.begin(), sorted_.end(), origin);
  const double finest = above - sorted_.begin() > low + 2 ? *above - origin : 0;

  Bend best;
  double least = model.left.deviance - kBendPrice;
  for (double width = 2 * range; width > std::max(finest, 1e-4 * range); width /= 2) {
    const Bend bend{sign * origin, sign * width};
    double log_slopes = 0;
    bent_.resize(presence.length());
    for (Index i = 0; i < presence.length(); ++i) {
      bent_[i] = presence.has(i) ? bend.apply(model.values[i]) : 0;
      log_slopes -= std::max(bent_[i] / bend.width, 0.0);
    }
    trial_.fluctuations = bent_;
    model.design.remove_from(trial_.fluctuations.data());
    trial_.explain(presence);
    const double deviance = trial_.deviance - 2 * log_slopes;
    // Beyond the point where the spread stops following the level, bending only hides skewed
    // shocks.
    if (sign * dependence(bent_, trial_.shocks, model) < -2) break;
    if (deviance < least) {
      least = deviance;
      best = bend;
    } else if (!best.is_straight()) {
      break;
    }
  }
  return best;
}

}  // namespace reskmd
