// The fit of a whole series as one window, with all that is needed to go on from it.
#pragma once

#include "koopman/edmd.h"

namespace reskmd {

struct WholeFit {
  Calibration calibration;
  std::optional<Response> response;
  Snapshots snapshots;
  Dictionary dictionary;  // The functions on which the Koopman matrix acts.
  Koopman koopman;
};

// `observables`, a sample for each state and none missing, stand in for the delay vectors as the
// linear kernel's input. Throws a Failure if there is no fit.
WholeFit fit_whole(const Series& series, const std::optional<Series>& observables,
                   const EdmdSettings& settings, Executor& executor);

}  // namespace reskmd
