// Koopman fits on every window of many series.
#pragma once

#include <functional>
#include <vector>

#include "koopman/edmd.h"

namespace reskmd {

// Called once for each window, from any thread, with the window's place among those of all series.
// `fit` is null where there is none.
using WindowSink = std::function<void(Index window, Status status, const Koopman* fit)>;

// `calibrations` holds one for each series. Those not known yet are set from the first window that
// can serve, and the windows before that one have no fit.
void roll_koopman(const std::vector<WindowedSeries>& batch, const EdmdSettings& settings,
                  bool mode_weighted, std::vector<Calibration>& calibrations,
                  const WindowSink& sink, Executor& executor);

}  // namespace reskmd
