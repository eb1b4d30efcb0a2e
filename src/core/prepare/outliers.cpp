#include "prepare/outliers.h"

namespace reskmd {
namespace {

constexpr Index kLongestPatch = 4;
// In deviance, for each sample of a patch after the first.
constexpr double kPatchPrice = 8;
// Errors, in standard deviations of the shocks around them.
constexpr double kLarge = 4, kVeryLarge = 5;

// Minus twice the logarithm of the density of Student's t, for an error in standard deviations.
double student_deviance(double error) { return 5 * std::log1p(square(error) / 3); }

}  // namespace

// The deviance of the samples that follow `first`, if so many from there on are `removed`.
double OutlierFinder::surprise(const MeanModel& model, Index first, Index removed, double scale) {
  const Autoregression& dynamics = model.left.dynamics;
  const Index order = dynamics.order();
  const Index count = std::min(kLongestPatch + order + 1, size_of(mended_) - first);
  path_.assign(order + count, 0);
  for (Index lag = 1; lag <= std::min(order, first); ++lag)
    path_[order - lag] = mended_[first - lag];
  // The unseen shocks of the patch widen the error of the first sample after it.
  response_.assign(order + count, 0);
  double deviance = 0, spread = 1;
  for (Index i = 0; i < count; ++i) {
    double predicted = 0, &echo = response_[order + i];
    echo = i == 0;
    for (Index lag = 1; lag <= order; ++lag) {
      predicted += dynamics.weight(lag) * path_[order + i - lag];
      echo += dynamics.weight(lag) * response_[order + i - lag];
    }
    if (i > 0 && i <= removed) spread += square(echo);
    const bool there = model.presence.has(first + i);
    path_[order + i] = there && i >= removed ? mended_[first + i] : predicted;
    if (i == 0 || !there) continue;
    if (i < removed) {
      deviance += kPatchPrice;
    } else {
      const double widening = i == removed ? spread : 1;
      deviance += std::log(widening) +
                  student_deviance((mended_[first + i] - predicted) / scale / std::sqrt(widening));
    }
  }
  return deviance;
}

bool OutlierFinder::remove(MeanModel& model, const Numbers& factors, std::vector<Index>& found) {
  const Autoregression& dynamics = model.left.dynamics;
  scales_.start(model.presence, 16);
  scales_.measure(model.left.shocks, 0.7);
  mended_ = model.left.fluctuations;
  const auto predict = [&](Index sample) {
    double predicted = 0;
    for (Index lag = 1; lag <= std::min(dynamics.order(), sample); ++lag) {
      predicted += dynamics.weight(lag) * mended_[sample - lag];
    }
    return predicted;
  };
  for (const Index gap : model.presence.gaps) mended_[gap] = predict(gap);

  const Index before = size_of(found);
  Index echo_ends = -1;
  for (Index block = 0; block < scales_.blocks(); ++block) {
    for (Index i = scales_.first(block); i < scales_.first(block + 1); ++i) {
      const double scale = scales_.scale(block) * (factors.empty() ? 1 : std::max(factors[i], 1.0));
      // The shocks that follow an outlier were computed from it.
      const double shock = i <= echo_ends ? mended_[i] - predict(i) : model.left.shocks[i];
      if (std::abs(shock) < kLarge * scale || !model.presence.has(i)) continue;
      // Where the next samples cannot tell, only a very large error counts as an outlier.
      double least =
          surprise(model, i, 0, scale) + 2 * std::min(std::abs(shock) / scale - kVeryLarge, 1.0);
      Index patch = 0;
      for (Index removed = 1; removed <= kLongestPatch; ++removed) {
        const double deviance = surprise(model, i, removed, scale);
        if (deviance >= least) continue;
        least = deviance;
        patch = removed;
      }
      for (Index k = i; k < std::min(i + patch, size_of(mended_)); ++k) {
        if (model.presence.has(k)) found.push_back(k);
        mended_[k] = predict(k);
        model.presence.weights[k] = model.values[k] = 0;
        echo_ends = k + dynamics.order();
      }
    }
  }
  if (size_of(found) == before) return false;
  model.presence.list_gaps();
  return true;
}

// Each sweep minimises the squared shocks in one sample at a time.
void fill_outliers(const std::vector<Index>& outliers, const Autoregression& dynamics, Numbers& x) {
  const Index order = dynamics.order();
  const auto tap = [&](Index lag) { return lag == 0 ? 1 : -dynamics.weight(lag); };
  std::array<double, Autoregression::kHighestOrder + 1> overlaps{};
  for (Index lag = 0; lag <= order; ++lag) {
    for (Index k = lag; k <= order; ++k) overlaps[lag] += tap(k) * tap(k - lag);
  }
  for (int sweep = 0; sweep < 20; ++sweep) {
    for (const Index outlier : outliers) {
      double pull = 0;
      for (Index lag = 1; lag <= order; ++lag) {
        for (const Index other : {outlier - lag, outlier + lag}) {
          if (other >= 0 && other < size_of(x)) pull -= overlaps[lag] * x[other];
        }
      }
      x[outlier] = pull / overlaps[0];
    }
  }
}

}  // namespace reskmd
