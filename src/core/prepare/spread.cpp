#include "prepare/spread.h"

namespace reskmd {
namespace {

// Chi-squares that chance all but never reaches.
constexpr double kSpreadPrice = 18, kStepPrice = 14;
// Of the shocks' variance.
constexpr double kLeastCountingShare = 0.2;

}  // namespace

// Square roots of magnitudes are nearly normal, even if the tails are heavy.
void SeasonalSpread::fit_roots(const Numbers& x) {
  roots_ = x;
  as_array(roots_) = as_array(roots_).abs().sqrt();
  rest_ = roots_;
  design_.remove_from(rest_.data());
}

void SeasonalSpread::find(const MeanModel& model, double period, Numbers& factors) {
  factors.clear();
  const Presence& presence = model.presence;
  const double count = presence.count();
  if (model.places.back() + 1.5 < 2 * period || count < 40) return;
  const Index harmonics = period >= 4 ? 2 : 1;
  design_.lay_out({1, {{period, std::vector<Index>(harmonics, 1)}}, {}, {}}, model.places,
                  presence);

  // The shocks are independent, so they can say whether there is a season at all.
  fit_roots(model.left.shocks);
  const double total = as_array(roots_).square().sum() - square(as_array(roots_).sum()) / count;
  const double left = as_array(rest_).square().sum();
  // With few turns, one rough spell would pass for a season.
  const double turns = model.places.back() / period;
  if (!(count * (total - left) / left > kSpreadPrice * (1 + 3 / turns))) return;

  fit_roots(model.left.fluctuations);
  const double mean = as_array(roots_).sum() / count;
  factors.resize(presence.length());
  as_array(factors) = ((as_array(roots_) - as_array(rest_)) / mean).max(0.4).square();
  presence.fill_gaps(factors.data(), 1);
}

bool relate_to_counts(const double* x, const Bend& bend, double unit, double centre,
                      const MeanModel& model, Numbers& factors) {
  const Presence& presence = model.presence;
  const Index length = presence.length(), third = length / 3;
  if (std::any_of(x, x + length, [](double v) { return v < 0 || v - std::floor(v) > 0; }))
    return false;
  struct Part {
    double level = 0, noise = 0, slope = 1;
  };
  const auto read = [&](Index first) {
    Part part;
    double count = 1e-9;
    for (Index i = first; i < first + third; ++i) {
      if (!presence.has(i)) continue;
      part.level += x[i];
      part.noise += square(model.left.shocks[i] * unit);
      ++count;
    }
    part.level /= count;
    if (!bend.is_straight()) part.slope = bend.slope(part.level / unit - centre);
    part.noise /= count * square(part.slope);
    return part;
  };
  const Part early = read(0), late = read(length - third);
  // Poisson's variance is the level. Much less noise than that shows that these are no counts.
  const double share = early.level / early.noise;
  if (!(share > kLeastCountingShare && share < 2 && late.level > 1.3 * early.level)) return false;
  const double growth = std::log(late.level * late.slope / (early.level * early.slope));
  factors.resize(length);
  as_array(factors) = (Eigen::ArrayXd::LinSpaced(length, -0.75, 0.75) * growth).exp();
  return true;
}

void SensorLeveller::Side::take(const Numbers& x, const Presence& whole, Index from, Index to) {
  first = from;
  values.assign(x.begin() + from, x.begin() + to);
  presence.weights.assign(whole.weights.begin() + from, whole.weights.begin() + to);
  presence.list_gaps();
  dynamics.fit(values, presence, affordable_order(presence.count()), 2);
}

// Where the size of the shocks jumps, if a jump explains it clearly better than a parabola does; or
// 0.
Index SensorLeveller::find_step(const Numbers& shocks, const Presence& presence) {
  const Index size = std::max<Index>(8, presence.count() / 64);
  scales_.start(presence, size);
  scales_.measure(shocks, 0.7);
  const Index blocks = scales_.blocks(), margin = std::max<Index>(blocks / 8, 4);
  if (blocks < 2 * margin) return 0;
  logs_.resize(blocks);
  for (Index k = 0; k < blocks; ++k)
    logs_[k] = std::log(scales_.own_scale(k) + 0.1 * scales_.scale(k));
  auto logs = as_array(logs_);
  logs -= logs.mean();

  Index best = 0;
  double sum = 0, best_gain = 0, tilt = 0, bow = 0;
  for (Index k = 1; k <= blocks; ++k) {
    sum += logs[k - 1];
    tilt += logs[k - 1] * k;
    bow += logs[k - 1] * square(k - (blocks + 1) / 2.0);
    if (k < margin || k > blocks - margin) continue;
    const double gain = square(sum) * blocks / (k * (blocks - k));
    if (gain > best_gain) {
      best_gain = gain;
      best = k;
    }
  }
  const double drift_gain = (12 * square(tilt) + 180 * square(bow) / (square(blocks) - 4)) /
                            (blocks * (square(blocks) - 1));
  const double scatter = std::max((logs.square().sum() - best_gain) / (blocks - 2), 0.4 / size);
  const bool jumps = best_gain > kStepPrice * scatter &&
                     best_gain > drift_gain + std::max(3 * scatter, 0.2 * drift_gain);
  return jumps ? scales_.first(best) : 0;
}

SensorChange SensorLeveller::level(Remainder& left, const Presence& presence) {
  const Index step = find_step(left.shocks, presence);
  if (step == 0) return {};
  before_.take(left.fluctuations, presence, 0, step);
  after_.take(left.fluctuations, presence, step, presence.length());
  if (before_.dynamics.order() == 0 || after_.dynamics.order() == 0) return {};
  const double ratio = std::sqrt(after_.dynamics.noise() / before_.dynamics.noise());
  Side &quiet = ratio < 1 ? after_ : before_, &noisy = ratio < 1 ? before_ : after_;

  // Stronger shocks would raise the whole spectrum by one factor, and leave the memory as it was.
  // To level an early part by mistake would make a warning, so that needs more proof.
  const auto memory = [](const Side& side) {
    return std::log(side.dynamics.variance() / side.dynamics.noise());
  };
  const double doubt = std::sqrt(4 * std::expm1(memory(quiet)) / quiet.presence.count() +
                                 4 * std::expm1(memory(noisy)) / noisy.presence.count());
  if (memory(quiet) - memory(noisy) < (ratio < 1 ? 1 : 2.5) * doubt) return {};

  // The floor that gives both parts the same shocks.
  quiet.dynamics.autocorrelations(Autoregression::kHighestOrder, covariances_);
  as_array(covariances_) *= quiet.dynamics.variance();
  double low = 0, high = noisy.dynamics.noise();
  for (int halving = 0; halving < 20; ++halving) {
    const double middle = (low + high) / 2;
    covariances_[0] = quiet.dynamics.variance() + middle;
    floored_.match(covariances_);
    (floored_.noise() < noisy.dynamics.noise() ? low : high) = middle;
  }
  quiet.dynamics.whiten(quiet.values, quiet.presence, shocks_);
  as_array(shocks_) *= std::sqrt(floored_.noise() / quiet.dynamics.noise());
  floored_.colour(shocks_.data(), size_of(shocks_));
  quiet.presence.fill_gaps(shocks_.data(), 0);
  std::copy(shocks_.begin(), shocks_.end(), left.fluctuations.begin() + quiet.first);
  return {step, ratio};
}

}  // namespace reskmd
