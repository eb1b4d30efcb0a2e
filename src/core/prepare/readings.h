// Faults that show in the digits of a record: values that were filled in, tied or rounded.
#pragma once

#include "prepare/presence.h"

namespace reskmd {

struct Stretch {
  Index first, length;
};

// Runs that repeat one value or follow a straight line for longer than chance allows, as when a
// sensor sticks or a gap was interpolated. `x` has NaN in its gaps.
void find_filled_stretches(const double* x, Index length, std::vector<Stretch>& found);

// Whether nearly all samples share one value or repeat the last, or there are only two values.
bool is_coarse(const double* x, Index length);

struct Refinement {
  Index sample = 0;  // The first that is read more finely, or 0 if there is none.
  double step = 0;   // Of the readings before it.
};

// Rounding hides memory, so finer readings later on look like slowing. This rounds them as the
// early ones were. `x` is 0 in the gaps.
Refinement round_alike(Numbers& x, const Presence& presence);

}  // namespace reskmd
