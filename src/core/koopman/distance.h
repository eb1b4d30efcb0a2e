#pragma once

#include "base/executor.h"
#include "koopman/hankel.h"

namespace reskmd {

// The median distance between the complete states, which sets the unit-free gamma. Where most
// states coincide, as in sparse counts, it is the median of the distances that are not 0.
double median_distance(const Hankel& hankel, Metric metric, Span states, Executor& executor);

}  // namespace reskmd
