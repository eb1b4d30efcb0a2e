#include "prepare/mean_model.h"

namespace reskmd {
namespace {

// Numbers in one design, so that a very long record does not exhaust the memory.
constexpr Index kLargestDesign = Index{1} << 26;
// Chance gains about 2 for each term, and more before a tipping point.
constexpr double kCurvePrice = 5;

}  // namespace

void MeanDesign::lay_out(const Terms& terms, const Numbers& places, const Presence& presence) {
  places_ = &places;
  design_.start(presence.weights);
  columns_.clear();
  for (Numbers* buffer : {&cosine_, &sine_, &curve_}) buffer->resize(places.size());
  for (Index term = 0; term < terms.curve; ++term) add_curve(term);
  for (Index which = 0; which < size_of(terms.cycles); ++which) {
    const Cycle& cycle = terms.cycles[which];
    for (Index harmonic = 0; harmonic < size_of(cycle.envelopes); ++harmonic) {
      for (Index envelope = 0; envelope < cycle.envelopes[harmonic]; ++envelope) {
        add_wave(cycle, which, harmonic, envelope);
      }
    }
  }
  for (Index which = 0; which < size_of(terms.shifts); ++which)
    add_shift(terms.shifts[which], which);
  for (const Swell& swell : terms.swells) add_swell(swell);
}

void MeanDesign::add(const Numbers& values, Column column) {
  // If only part of each year is sampled, waves and curves can stand in for one another. Their
  // weights would then be huge, and cancel.
  const bool basic =
      column.part == Part::kCycle ? column.harmonic + column.envelope == 0 : column.which < 2;
  const double least_new = column.part == Part::kShift ? 1e-14 : basic ? 1e-3 : 0.02;
  if (design_.add(values.data(), least_new)) columns_.push_back(column);
}

void MeanDesign::add_curve(Index term) {
  fill_curve(*places_, term, curve_.data(), sine_.data());
  add(curve_, {Part::kCurve, term});
}

void MeanDesign::add_wave(const Cycle& cycle, Index which, Index harmonic, Index envelope) {
  if (envelope > 0) fill_curve(*places_, envelope, curve_.data(), sine_.data());
  fill_wave(*places_, cycle.angle(harmonic), cosine_.data(), sine_.data());
  for (Numbers* wave : {&cosine_, &sine_}) {
    if (envelope > 0) as_array(*wave) *= as_array(curve_);
    add(*wave, {Part::kCycle, which, harmonic, envelope});
  }
}

void MeanDesign::add_shift(Index sample, Index which) {
  for (Index i = 0; i < size_of(curve_); ++i) curve_[i] = i >= sample;
  add(curve_, {Part::kShift, which});
}

void MeanDesign::add_swell(const Swell& swell) {
  as_array(curve_) =
      (1 - ((as_array(*places_) - swell.centre) / swell.reach).square()).max(0).cube();
  add(curve_, {Part::kCurve, -1});
}

void MeanDesign::truncate(Index size) {
  design_.truncate(size);
  columns_.resize(size);
}

// Where few samples have a neighbour, each is taken to follow the last, as at uneven times.
void Remainder::explain(const Presence& presence) {
  if (presence.gaps.empty() || presence.unbroken(1) > std::max<Index>(presence.count() / 10, 8)) {
    return fit(fluctuations, presence);
  }
  packed_.clear();
  for (Index i = 0; i < presence.length(); ++i) {
    if (presence.has(i)) packed_.push_back(fluctuations[i]);
  }
  unbroken_.read(packed_.data(), size_of(packed_));
  fit(packed_, unbroken_);
  shocks.resize(presence.length());
  for (Index i = presence.length() - 1, k = presence.count(); i >= 0; --i) {
    shocks[i] = presence.has(i) ? shocks[--k] : 0;
  }
}

// The deviance is that of Laplace's distribution, so that one large shock decides nothing.
void Remainder::fit(const Numbers& values, const Presence& presence) {
  constexpr double kLagPrice = 3;
  dynamics.fit(values, presence, affordable_order(presence.count()), kLagPrice);
  const double log_scale = dynamics.whiten(values, presence, shocks);
  for (const Index sample : presence.breaks) shocks[sample] = 0;
  const double size = as_array(shocks).abs().sum() / presence.count();
  deviance =
      2 * presence.count() * std::log(size + 1e-150) + log_scale + kLagPrice * dynamics.order();
}

double MeanModel::cost() const { return left.deviance + kCurvePrice * terms.curve; }

void MeanModel::bend_curve() {
  const Index least = std::min<Index>(presence.count() / 15, 4);
  if (terms.curve >= least) return;
  const auto add = [&] {
    while (terms.curve < least) design.add_curve(terms.curve++);
  };
  try_columns(add, -INFINITY);
}

bool MeanModel::has_room(Index columns) const {
  const Index size = design.size() + columns;
  return 5 * size <= 2 * presence.count() && size * presence.length() <= kLargestDesign;
}

double MeanModel::gain_from(Index first) {
  trial_.fluctuations = left.fluctuations;
  design.remove_from(trial_.fluctuations.data(), first);
  trial_.explain(presence);
  return left.deviance - trial_.deviance;
}

void MeanModel::fit(Executor& executor) {
  terms.curve = 2;
  design.lay_out(terms, places, presence);
  left.fluctuations = values;
  design.remove_from(left.fluctuations.data());
  left.explain(presence);

  // A wavy trend gains little until the curve can follow its waves, so the search looks well ahead.
  const Index most = std::min<Index>(presence.count() / 8, 60);
  Index kept = design.size();
  for (Index curve = terms.curve; curve < std::max<Index>(14, terms.curve * 3 / 2 + 2);) {
    const Index next = std::min(curve + std::max<Index>(2, curve / 5), most);
    if (next <= curve || !has_room(next - curve)) break;
    executor.checkpoint();
    while (curve < next) design.add_curve(curve++);
    if (gain_from(kept) > kCurvePrice * (curve - terms.curve)) {
      std::swap(left, trial_);
      terms.curve = curve;
      kept = design.size();
    }
  }
  design.truncate(kept);
}

}  // namespace reskmd
