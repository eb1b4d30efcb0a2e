#include "prepare/swells.h"

namespace reskmd {
namespace {

constexpr Index kMostSwells = 4;
// A narrower one is a patch of outliers, or the system's response to a shock.
constexpr Index kFewestSamples = 6;
// In deviance, beside the price of choosing its time.
constexpr double kSwellPrice = 20;

}  // namespace

// The stretch whose fluctuations stray furthest to one side, for its length.
Swell SwellFinder::furthest_stretch(const MeanModel& model) {
  const Index length = model.presence.length();
  sums_.assign(length + 1, 0);
  for (Index i = 0; i < length; ++i) sums_[i + 1] = sums_[i] + model.left.fluctuations[i];
  Swell best{0, 0};
  double furthest = 0;
  for (Index size = kFewestSamples; size <= length / 4; size += size / 2) {
    Index first;
    const auto sums = as_array(sums_);
    const Index count = length + 1 - size;
    const double strayed = (sums.tail(count) - sums.head(count)).square().maxCoeff(&first) / size;
    if (strayed <= furthest) continue;
    furthest = strayed;
    const double from = model.places[first], to = model.places[first + size - 1];
    best = {(from + to) / 2, to - from};
  }
  return best;
}

bool SwellFinder::find(MeanModel& model, Executor& executor) {
  std::vector<Swell>& swells = model.terms.swells;
  if (size_of(swells) >= kMostSwells || !model.has_room(1)) return false;
  Swell best = furthest_stretch(model);
  if (!(best.reach > 0)) return false;
  const auto gain_of = [&](const Swell& swell) {
    return model.try_columns([&] { model.design.add_swell(swell); }, INFINITY);
  };
  const double price = kSwellPrice + 2 * std::log(model.presence.count());
  double best_gain = gain_of(best);
  if (best_gain < price / 3) return false;
  for (const double step : {0.2, 0.2, 0.1}) {
    const Swell last = best;
    for (const double change : {-step, step}) {
      for (const Swell& next : {Swell{last.centre + change * last.reach, last.reach},
                                Swell{last.centre, last.reach * (1 + change)}}) {
        const double gain = gain_of(next);
        if (gain <= best_gain) continue;
        best_gain = gain;
        best = next;
      }
    }
  }
  return best_gain > price / 2 && model.try_term(swells, best, price, executor);
}

}  // namespace reskmd
