// Where the fits start, and how far their penalties let them go.
#pragma once

#include "statespace/optimiser.h"

namespace reskmd::statespace {

// A real mode about a curve, from the fluctuations' first autocorrelation. Its rate is log-linear.
Fit first_guess(const Record& record, Mode mode = Mode::kReal);

// Richer models, each starting near a fit of the real mode.
Fit guess_red(const Record& record, Fit real);
Fit guess_observation_noise(const Record& record, Fit fit);
Fit guess_oscillation(const Record& record, double frequency);

// The angular frequency at which the errors of prediction hold most power, or 0 if they are white.
double leftover_frequency(const Record& record, const Column& errors);

// The diagonal of the expected information, to within a small factor.
Table guess_information(const Record& record, const Fit& fit);

}  // namespace reskmd::statespace
