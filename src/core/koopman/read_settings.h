// The settings of a Koopman indicator, as edmd_settings() in R/ind-reskmd.R names them.
#pragma once

#include <string>

#include "base/settings.h"
#include "koopman/edmd.h"

namespace reskmd {

EdmdSettings read_edmd_settings(const Settings& from);

// `quantity` is "mean", "modulus" or "mode_weighted". The last needs a fit that was asked for it.
// Leaves `value` untouched unless the quantity is finite, and returns the window's final status.
Status store_quantity(const Koopman& fit, const std::string& quantity, Status status,
                      double& value);

}  // namespace reskmd
