// The deep-learning classifier of Bury et al. (2021) on rolling windows.
#pragma once

#include <vector>

#include "base/executor.h"
#include "base/series.h"
#include "simd/network.h"

namespace reskmd {

// How many numbers `read_network` reads.
constexpr Index kStoredWeights = 23340;

// From the numbers at the start of a TensorFlow checkpoint, in their order there.
Network read_network(const double* stored);

struct ClassifierSettings {
  Index length;  // Of the networks' input; even.
  bool local_trend;
  bool scale_after_padding;
};

// The mean over `networks` of each class's probability. `probabilities` has a row a window and a
// column a class, and is left untouched where a window has none.
void roll_classifier(const std::vector<WindowedSeries>& batch, const std::vector<Network>& networks,
                     const ClassifierSettings& settings, double* probabilities, int* statuses,
                     Executor& executor);

}  // namespace reskmd
