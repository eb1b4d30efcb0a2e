#include "prepare/cleaner.h"

#include "prepare/record.h"

namespace reskmd {
namespace {

// With fewer samples, only a line is removed.
constexpr Index kFewestToSearch = 20;
// In usual steps between samples.
constexpr double kLongBreak = 12;
// Fluctuations below this share of the values are rounding error.
constexpr double kRounding = 1e-13;

bool is_exact(const MeanModel& model) {
  return !(model.left.dynamics.variance() > square(kRounding));
}

}  // namespace

void Cleaner::load(const double* x, const Searches& searches, Cleaning& cleaning) {
  const Index length = size_of(model.places);
  measured_.read(x, length);
  measured_.breaks.clear();
  for (Index i = 1; i < length; ++i) {
    if (model.places[i] - model.places[i - 1] > kLongBreak * model.step)
      measured_.breaks.push_back(i);
  }
  find_filled_stretches(x, length, filled_);
  Index count = 0;
  for (const Stretch& run : filled_) count += run.length;
  coarse_ = is_coarse(x, length);
  // A record that is all but a line, or one value, is exact or coarse, which is another matter.
  if (!searches.filled || coarse_ || count > 0.85 * measured_.count()) filled_.clear();
  for (const Stretch& run : filled_) {
    std::fill_n(measured_.weights.begin() + run.first, run.length, 0);
    cleaning.findings.push_back({Kind::kFilled, run.first, static_cast<double>(run.length)});
  }
  if (!filled_.empty()) measured_.list_gaps();

  measured_.copy(x, scaled_);
  const Refinement finer = searches.spread ? round_alike(scaled_, measured_) : Refinement{};
  if (finer.sample > 0) cleaning.findings.push_back({Kind::kFiner, finer.sample, finer.step});
  auto scaled = as_array(scaled_);
  cleaning.unit = std::max(scaled.abs().maxCoeff(), 1e-300);
  scaled /= cleaning.unit;
  cleaning.centre = scaled.sum() / std::max<Index>(measured_.count(), 1);
  scaled = (scaled - cleaning.centre) * as_array(measured_.weights);
}

bool Cleaner::remove_outliers() {
  return !coarse_ && outlier_finder_.remove(model, rough_seasons_, outliers);
}

// Fits the present terms to all that was measured, and then without the outliers. A gross one hides
// the memory by which smaller ones are known, so that takes some rounds.
void Cleaner::settle(const Bend& bend, Executor& executor) {
  model.presence = measured_;
  model.values = scaled_;
  if (!bend.is_straight()) {
    for (double& value : model.values) value = bend.apply(value);
    measured_.fill_gaps(model.values.data(), 0);
  }
  outliers.clear();
  model.fit(executor);
  for (int round = 0; round < 5 && model.presence.count() >= kFewestToSearch; ++round) {
    if (is_exact(model) || !remove_outliers()) break;
    model.fit(executor);
  }
}

void Cleaner::search(const Searches& searches, const Bend& bend, Executor& executor) {
  for (int round = 0; round < 20 && !is_exact(model); ++round) {
    const bool changed = cycle_finder_.refine(model, executor) ||
                         (searches.cycles && cycle_finder_.find(model, executor)) ||
                         shift_finder_.find(model, executor) || swell_finder_.find(model, executor);
    if (!changed) return;
    // What looked like an outlier may now be explained.
    if (!outliers.empty() || remove_outliers()) settle(bend, executor);
  }
}

void Cleaner::clean(const double* x, const Searches& searches, Cleaning& cleaning,
                    Executor& executor) {
  cleaning.findings.clear();
  cleaning.factors.clear();
  cleaning.bend = {};
  rough_seasons_.clear();
  load(x, searches, cleaning);
  const bool searched = measured_.count() >= kFewestToSearch;
  const bool seasonal = searched && searches.period <= model.places.back() + 1;
  const auto begin = [&] {
    model.terms = {};
    if (seasonal) model.terms.cycles.push_back(plain_cycle(searches.period, measured_.count()));
    settle(cleaning.bend, executor);
  };
  begin();
  if (searched) {
    // Peaks of skewed values pass for outliers and shifts, so the scale is settled first.
    if (!is_exact(model)) cleaning.bend = skew_finder_.find(model);
    if (!cleaning.bend.is_straight()) begin();
    search(searches, cleaning.bend, executor);
    if (!is_exact(model)) cycle_finder_.drop_weak(model, executor);
  }
  model.bend_curve();
  if (searched && searches.spread && !is_exact(model) &&
      (seasonal || !model.terms.cycles.empty())) {
    find_seasonal_spread(seasonal ? searches.period : model.terms.cycles[0].period, cleaning,
                         executor);
  }
  describe_mean(cleaning);
  cleaning.terms = model.terms;
  cleaning.presence = model.presence;
  if (is_exact(model)) {
    as_array(model.left.fluctuations) = 0;
    for (Finding& found : cleaning.findings) {
      if (found.kind < Kind::kFilled) found.size = std::copysign(INFINITY, found.size);
    }
    return;
  }
  if (searched) even_spread(x, searches, cleaning);
}

void Cleaner::find_seasonal_spread(double period, Cleaning& cleaning, Executor& executor) {
  seasonal_spread_.find(model, period, cleaning.factors);
  if (!cleaning.factors.empty() && !outliers.empty()) {
    // What stood out may be usual for its time of year.
    rough_seasons_ = cleaning.factors;
    model.presence.fill_gaps(rough_seasons_.data(), NAN);
    bridge_gaps(rough_seasons_.data(), size_of(rough_seasons_));
    settle(cleaning.bend, executor);
    model.bend_curve();
    seasonal_spread_.find(model, period, cleaning.factors);
  }
  if (cleaning.factors.empty()) return;
  const auto factors = as_array(cleaning.factors);
  cleaning.findings.push_back({Kind::kSpread, -1, factors.maxCoeff() / factors.minCoeff(), period});
}

void Cleaner::even_spread(const double* x, const Searches& searches, Cleaning& cleaning) {
  const auto divide_by = [&](const Numbers& factors) {
    as_array(model.left.fluctuations) /= as_array(factors);
    model.left.explain(model.presence);
  };
  const bool counted = searches.sensor && relate_to_counts(x, cleaning.bend, cleaning.unit,
                                                           cleaning.centre, model, part_);
  if (counted) divide_by(part_);
  if (counted || !cleaning.bend.is_straight()) {
    const auto deviations = as_array(scaled_);
    const double variance = deviations.square().sum() / measured_.count();
    const double skewness = deviations.cube().sum() / measured_.count() / std::pow(variance, 1.5);
    cleaning.findings.push_back({Kind::kSkew, -1, skewness});
  }
  if (!cleaning.factors.empty()) divide_by(cleaning.factors);
  if (counted) {
    cleaning.factors.resize(part_.size(), 1);
    as_array(cleaning.factors) *= as_array(part_);
  }
  if (searches.sensor) {
    const SensorChange change = sensor_leveller_.level(model.left, model.presence);
    if (change.sample > 0)
      cleaning.findings.push_back({Kind::kSensor, change.sample, change.ratio});
  }
}

// Sizes are in standard deviations of the fluctuations that are left.
void Cleaner::describe_mean(Cleaning& cleaning) {
  using Part = MeanDesign::Part;
  const Presence& presence = model.presence;
  const double spread = std::max(std::sqrt(model.left.dynamics.variance()), kRounding);
  const auto bridge = [&](Numbers& curve) {
    presence.fill_gaps(curve.data(), NAN);
    bridge_gaps(curve.data(), size_of(curve));
  };
  const auto range = [&](Numbers& curve) {
    bridge(curve);
    return (as_array(curve).maxCoeff() - as_array(curve).minCoeff()) / spread;
  };
  cleaning.mean = model.values;
  as_array(cleaning.mean) -= as_array(model.left.fluctuations);
  bridge(cleaning.mean);
  model.design.solve(model.values, weights_);

  model.design.extract(
      weights_, [](auto& column) { return column.part == Part::kCurve; }, cleaning.trend);
  const double rise = range(cleaning.trend);
  // A curve is always removed, but is news only if the fluctuations would not have made it.
  // It is measured between the shifts, with which it can trade.
  double swing = 0;
  edges_ = model.terms.shifts;
  edges_.insert(edges_.end(), {0, presence.length()});
  std::sort(edges_.begin(), edges_.end());
  for (Index k = 1; k < size_of(edges_); ++k) {
    const auto piece = as_array(cleaning.trend).segment(edges_[k - 1], edges_[k] - edges_[k - 1]);
    swing += (piece - piece.mean()).square().sum();
  }
  const double chance = model.left.dynamics.spectrum(0) * (14 + 2 * model.terms.curve);
  if (swing > chance && rise > 0.5) cleaning.findings.push_back({Kind::kTrend, -1, rise});

  for (Index which = 0; which < size_of(model.terms.cycles); ++which) {
    const auto its_own = [&](auto& column) {
      return column.part == Part::kCycle && column.which == which;
    };
    model.design.extract(weights_, its_own, part_);
    cleaning.findings.push_back(
        {Kind::kSeason, -1, range(part_), model.terms.cycles[which].period});
  }
  for (Index k = 0; k < model.design.size(); ++k) {
    const MeanDesign::Column& column = model.design.column(k);
    if (column.part != Part::kShift) continue;
    cleaning.findings.push_back(
        {Kind::kShift, model.terms.shifts[column.which], weights_[k] / spread});
  }
  if (!outliers.empty()) {
    part_ = model.left.fluctuations;
    fill_outliers(outliers, model.left.dynamics, part_);
  }
  for (const Index i : outliers) {
    const double value = cleaning.bend.is_straight() ? scaled_[i] : cleaning.bend.apply(scaled_[i]);
    cleaning.findings.push_back(
        {Kind::kOutlier, i, (value - cleaning.mean[i] - part_[i]) / spread});
  }
}

}  // namespace reskmd
