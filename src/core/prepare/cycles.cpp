#include "prepare/cycles.h"

namespace reskmd {
namespace {

// Prices, in deviance. Chance gains about 2 for each wave.
constexpr double kWavePrice = 6;
constexpr double kChangePrice = 12;
constexpr double kCyclePrice = 14;
constexpr double kWeakCycle = 14;
// The spectrum over the variance.
constexpr double kPeak = 3;
// Of the variance, for a cycle that was not declared.
constexpr double kLeastShare = 0.15;

constexpr Index kMostCycles = 3, kMostHarmonics = 64, kMostEnvelopes = 16;
// With fewer turns in the record, a cycle cannot be told from a trend.
constexpr double kFewestTurns = 3;

Index possible_harmonics(double period) {
  return static_cast<Index>(std::min<double>(period / 2 + 1e-6, kMostHarmonics));
}

// Whether a cycle stays within a quarter turn of a whole number of samples, or of a year of days,
// weeks or satellite composites.
bool keeps_calendar_time(double period, double span) {
  const auto keeps = [&](double other) { return std::abs(span / period - span / other) < 0.25; };
  const std::initializer_list<double> days = {1, 5, 7, 8, 10, 14, 16};
  return keeps(std::round(period)) ||
         std::any_of(days.begin(), days.end(), [&](double step) { return keeps(365.25 / step); });
}

}  // namespace

Cycle plain_cycle(double period, Index count) {
  const Index harmonics = std::min(possible_harmonics(period), std::clamp<Index>(count / 24, 1, 6));
  return {period, std::vector<Index>(harmonics, 1)};
}

// For each harmonic, its power over what the fluctuations put at its frequency: a chi-square.
void CycleFinder::weigh_harmonics(const MeanModel& model, Index which) {
  const Cycle& cycle = model.terms.cycles[which];
  model.design.project(model.values, weights_);
  evidence_.assign(cycle.envelopes.size(), 0);
  const Autoregression& dynamics = model.left.dynamics;
  // Gaps spread each frequency's power over all the others.
  const double present = static_cast<double>(model.presence.count()) / model.presence.length();
  for (Index k = 0; k < model.design.size(); ++k) {
    const MeanDesign::Column& column = model.design.column(k);
    if (column.part != MeanDesign::Part::kCycle || column.which != which) continue;
    const double chance = present * dynamics.spectrum(cycle.angle(column.harmonic) * model.step) +
                          (1 - present) * dynamics.variance();
    evidence_[column.harmonic] += square(weights_[k]) / chance;
  }
}

bool CycleFinder::add_harmonics(MeanModel& model, Index which) {
  Cycle& cycle = model.terms.cycles[which];
  const Index have = size_of(cycle.envelopes);
  // A sharp peak needs many harmonics at once, and a few of them gain little.
  for (const Index more : {std::max<Index>(have / 2, 1), 2 * have}) {
    Index wanted = std::min(have + more, possible_harmonics(cycle.period));
    while (wanted > have && !model.has_room(2 * (wanted - have))) --wanted;
    if (wanted == have) return false;
    const double price = kWavePrice + 4 * (wanted - have);
    const auto add = [&] {
      for (Index k = have; k < wanted; ++k) model.design.add_wave(cycle, which, k, 0);
    };
    if (model.try_columns(add, price) > price) {
      cycle.envelopes.resize(wanted, 1);
      return true;
    }
  }
  return false;
}

bool CycleFinder::add_changes(MeanModel& model, Index which) {
  Cycle& cycle = model.terms.cycles[which];
  // A season may change over several turns, but not from one to the next.
  const Index most = static_cast<Index>(
      std::min<double>(kMostEnvelopes, 1 + (model.places.back() + 1.5) / cycle.period / 2));
  weigh_harmonics(model, which);
  bool changed = false;
  for (Index harmonic = 0; harmonic < size_of(cycle.envelopes); ++harmonic) {
    // A wave that changes much passes for a peak of the fluctuations, which hides its evidence.
    const Autoregression& dynamics = model.left.dynamics;
    const bool peaks =
        (harmonic == 0 || cycle.envelopes[0] > 1) &&
        dynamics.spectrum(cycle.angle(harmonic) * model.step) > kPeak * dynamics.variance();
    if (evidence_[harmonic] < 2 * kWeakCycle && !peaks) continue;
    Index& have = cycle.envelopes[harmonic];
    for (Index more = 1; more <= 3 && have + more <= most && model.has_room(2 * more); ++more) {
      const double price = kChangePrice + kWavePrice * (more - 1);
      const auto add = [&] {
        for (Index k = 0; k < more; ++k) model.design.add_wave(cycle, which, harmonic, have + k);
      };
      if (model.try_columns(add, price) > price) {
        have += std::exchange(more, 0);
        changed = true;
      }
    }
  }
  return changed;
}

bool CycleFinder::refine(MeanModel& model, Executor& executor) {
  bool changed = false;
  for (Index which = 0; which < size_of(model.terms.cycles); ++which) {
    executor.checkpoint();
    weigh_harmonics(model, which);
    const bool clear = as_array(evidence_).maxCoeff() >= kWeakCycle;
    while (clear && add_harmonics(model, which)) changed = true;
    changed |= add_changes(model, which);
  }
  if (changed) model.fit(executor);
  return changed;
}

bool CycleFinder::drop_weak(MeanModel& model, Executor& executor) {
  std::vector<Cycle>& cycles = model.terms.cycles;
  for (Index which = 0; which < size_of(cycles); ++which) {
    weigh_harmonics(model, which);
    const auto evidence = as_array(evidence_);
    if (evidence.maxCoeff() < kWeakCycle && evidence.sum() < kWeakCycle + 2.5 * evidence.size()) {
      cycles.erase(cycles.begin() + which);
      model.fit(executor);
      return true;
    }
  }
  return false;
}

double CycleFinder::power_at(const MeanModel& model, const Numbers& x, double angle) {
  const Index length = model.presence.length();
  cosine_.resize(length);
  sine_.resize(length);
  fill_wave(model.places, angle, cosine_.data(), sine_.data());
  return square(dot(x.data(), cosine_.data(), length)) +
         square(dot(x.data(), sine_.data(), length));
}

// The peak of the periodogram, or 0 if it holds too little of the variance to be a strong cycle.
double CycleFinder::strongest_angle(const MeanModel& model) {
  const Index length = model.presence.length(), size = 2 * Fourier::fast_length(length);
  padded_.assign(size, 0);
  for (Index i = 0; i < length; ++i) {
    padded_[static_cast<Index>(model.places[i] + 0.5)] += model.left.fluctuations[i];
  }
  spectrum_.resize(size / 2 + 1);
  fourier_.forward(padded_.data(), size, spectrum_.data());
  const Index first = static_cast<Index>(kFewestTurns * size / length);
  if (first >= size / 2) return 0;
  const auto peak = std::max_element(spectrum_.begin() + first, spectrum_.end(),
                                     [](auto a, auto b) { return std::norm(a) < std::norm(b); });
  const double amplitude = 2 * std::abs(*peak) / model.presence.count();
  if (square(amplitude) / 2 < kLeastShare * model.left.dynamics.variance()) return 0;

  // Parabolas through ever closer neighbours.
  double angle = 2 * kPi * (peak - spectrum_.begin()) / size;
  for (double step = kPi / size; step > 0.01 / size; step /= 8) {
    const auto power = [&](double at) { return power_at(model, model.left.fluctuations, at); };
    const double below = power(angle - step), above = power(angle + step);
    const double bend = 2 * power(angle) - below - above;
    if (bend > 0) angle += step * std::clamp((above - below) / (2 * bend), -1.0, 1.0);
  }
  return std::min(angle, kPi);
}

// A system's own oscillation drifts in phase, or swells from next to nothing. Either way a wave
// that changes steadily leaves power at the frequencies around its own, where a forced cycle leaves
// none. One that grows steadily is the very sign of a Hopf bifurcation, unless a clock sets its
// period.
bool CycleFinder::is_own_mode(MeanModel& model, const Cycle& cycle) {
  const Index before = model.design.size(), which = size_of(model.terms.cycles);
  for (const Index envelope : {0, 1}) model.design.add_wave(cycle, which, 0, envelope);
  rest_ = model.left.fluctuations;
  model.design.remove_from(rest_.data(), before);
  model.design.truncate(before);
  padded_ = model.left.fluctuations;
  auto wave = as_array(padded_);
  wave -= as_array(rest_);

  const double angle = cycle.angle(0), spacing = 2 * kPi / model.places.back();
  const auto mean_power = [&](int from, int to) {
    double sum = 0, count = 1e-9;
    for (int offset = from; offset <= to; ++offset) {
      for (const double at : {angle - offset * spacing, angle + offset * spacing}) {
        if (at < spacing || at > kPi) continue;
        sum += power_at(model, rest_, at);
        ++count;
      }
    }
    return sum / count;
  };
  const double around = mean_power(1, 6), beyond = mean_power(10, 20);
  const Index third = wave.size() / 3;
  const auto amplitude = [&](Index first) {
    const double count = as_array(model.presence.weights).segment(first, third).sum();
    return std::sqrt(2 * wave.segment(first, third).square().sum() / std::max(count, 1.0));
  };
  const double early = amplitude(0), late = amplitude(wave.size() - third);
  const double error = std::sqrt(10 * around) / model.presence.count();
  const bool grows = late > 1.05 * early && late - early > 3 * error;
  if (grows && !keeps_calendar_time(cycle.period, model.places.back())) return true;
  const double line = wave.square().sum() * model.presence.count() / 2;
  return around > 4 * beyond && (line < 100 * around || late > 3 * early);
}

bool CycleFinder::find(MeanModel& model, Executor& executor) {
  if (size_of(model.terms.cycles) >= kMostCycles || !model.has_room(4)) return false;
  const double angle = strongest_angle(model);
  if (angle == 0) return false;
  Cycle cycle = plain_cycle(2 * kPi / angle, model.presence.count());
  const double whole = std::round(cycle.period), span = model.places.back();
  if (std::abs(2 * kPi / whole - angle) * span < 0.4)
    cycle = plain_cycle(whole, model.presence.count());

  // One wave, one that grows or drifts, and a shape of several.
  const Index which = size_of(model.terms.cycles);
  for (const std::vector<Index>& envelopes : {{1}, {2}, cycle.envelopes}) {
    Index waves = 0;
    for (const Index count : envelopes) waves += count;
    if (!model.has_room(2 * waves)) continue;
    const auto add = [&] {
      for (Index harmonic = 0; harmonic < size_of(envelopes); ++harmonic) {
        for (Index k = 0; k < envelopes[harmonic]; ++k)
          model.design.add_wave(cycle, which, harmonic, k);
      }
    };
    // The last swings of a slowing system pass for a cycle of few turns.
    const double doubt = span < 15 * cycle.period ? kWavePrice : 0;
    const double price = kCyclePrice + doubt + 2 * std::log(span) + kWavePrice * (waves - 1);
    if (model.try_columns(add, INFINITY) > price) {
      if (is_own_mode(model, cycle)) return false;
      if (size_of(envelopes) == 1) cycle.envelopes[0] = envelopes[0];
      if (!model.has_room(2 * size_of(cycle.envelopes))) cycle.envelopes = envelopes;
      model.terms.cycles.push_back(cycle);
      model.fit(executor);
      return true;
    }
  }
  return false;
}

}  // namespace reskmd
