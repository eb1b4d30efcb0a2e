// Two estimates of a Nystrom dictionary's error. Each is false if ResKMD may be off by 20%.
#pragma once

#include "koopman/kernel.h"
#include "koopman/rank_rule.h"
#include "koopman/snapshots.h"

namespace reskmd {

// The exact Gram matrix maps the exact dictionary to itself, and brings an approximate one much
// closer to it. A sample of its rows, at a cost linear in the window, therefore shows what the
// residuals should have been.
bool passes_nystrom_check(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots,
                          const RankRule& rule, const Matrix& on_states, Executor& executor);

// Whether two dictionaries on the same states give the same ResKMD, by either average.
bool fit_alike(const Hankel& hankel, const Snapshots& snapshots, const Matrix& given,
               const Matrix& finer, Executor& executor);

}  // namespace reskmd
