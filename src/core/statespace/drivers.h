// Which drivers act on a record, and after which lags.
#pragma once

#include "statespace/record.h"

namespace reskmd::statespace {

// Adds an input for each lag at which a driver clearly acts, and for the lag after it: a forcing
// works throughout a step, so both of its ends count. `drivers` is column-major, NaN where unknown.
void add_inputs(Record& record, const double* drivers, Index count);

}  // namespace reskmd::statespace
