#include "prepare/shifts.h"

namespace reskmd {
namespace {

// A level must last so many samples. A shorter one is a patch of outliers.
constexpr Index kShortestLevel = 4;
constexpr Index kMostShifts = 12;
// In deviance, beside the price of choosing its time.
constexpr double kShiftPrice = 11;
// The best match may be a large shock, so the next are tried too.
constexpr int kCandidates = 2;

}  // namespace

// For each sample, the inner product of the shocks with those that a step there would cause.
void ShiftFinder::match_steps(const MeanModel& model) {
  const Autoregression& dynamics = model.left.dynamics;
  const Index length = model.presence.length();
  match_.assign(length + dynamics.order() + 1, 0);
  for (Index i = length - 1; i >= 0; --i) match_[i] = match_[i + 1] + model.left.shocks[i];
  for (Index i = 0; i < length; ++i) {
    double sum = match_[i];
    for (Index lag = 1; lag <= dynamics.order(); ++lag)
      sum -= dynamics.weight(lag) * match_[i + lag];
    const bool allowed = i >= kShortestLevel && i + kShortestLevel <= length;
    match_[i] = allowed ? model.presence.weights[i] * std::abs(sum) : 0;
  }
  match_.resize(length);
}

bool ShiftFinder::find(MeanModel& model, Executor& executor) {
  std::vector<Index>& shifts = model.terms.shifts;
  if (size_of(shifts) >= kMostShifts || !model.has_room(1)) return false;
  match_steps(model);
  const auto rule_out = [&](Index sample) {
    const Index from = std::max<Index>(sample - kShortestLevel + 1, 0);
    std::fill(match_.begin() + from,
              match_.begin() + std::min(sample + kShortestLevel, size_of(match_)), 0);
  };
  for (const Index shift : shifts) rule_out(shift);

  Index best = 0;
  double best_gain = 0;
  for (int tried = 0; tried < kCandidates; ++tried) {
    const Index sample = std::max_element(match_.begin(), match_.end()) - match_.begin();
    if (match_[sample] == 0) break;
    const double gain = model.try_columns([&] { model.design.add_shift(sample, 0); }, INFINITY);
    if (gain > best_gain) {
      best_gain = gain;
      best = sample;
    }
    rule_out(sample);
  }

  const double price = kShiftPrice + 2 * std::log(model.presence.count());
  return best_gain > price / 3 && model.try_term(shifts, best, price, executor);
}

}  // namespace reskmd
