// The simplest model that a record allows.
#pragma once

#include <optional>

#include "base/settings.h"
#include "statespace/optimiser.h"

namespace reskmd::statespace {

// Whatever is given is used, and the rest is chosen.
struct Wishes {
  explicit Wishes(const Settings& settings);
  bool allows(Mode mode) const;

  std::vector<Mode> modes;  // Those to choose from; all if empty.
  std::optional<bool> observation_noise;
  std::optional<Trend> trend;
};

// Every candidate has a rate that is free to change, so that none wins by explaining a change away.
// Throws a Problem if no fit converges.
Fit choose_model(Likelihood& likelihood, const Wishes& wishes);

}  // namespace reskmd::statespace
