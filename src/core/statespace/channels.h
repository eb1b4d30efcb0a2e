// From the channels of one system to the single series that the model reads.
#pragma once

#include <vector>

#include "statespace/record.h"

namespace reskmd::statespace {

// The weights that give unit variance and the largest autocorrelation, of either sign, from one
// sample to the next. Reversing time leaves them as they are, so they favour no trend in the rate.
Column slowest_combination(const std::vector<Column>& fluctuations);

Column combine_channels(const std::vector<Column>& channels, const Column& weights);

}  // namespace reskmd::statespace
