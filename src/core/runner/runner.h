// Takes many series and their surrogates along the road, on threads.
#pragma once

#include "runner/road.h"

namespace reskmd {

// Which of a series' surrogates to draw.
struct Draws {
  Index first;
  Index count;
  // A number's test ends once so many surrogates have reached it (Besag and Clifford 1991).
  double stop_after;
};

// For each number of the statistic: its value, how many surrogates gave one, and how many of those
// reached it.
struct Tally {
  double observed = NAN;
  double drawn = 0;
  double exceeded = 0;
};

struct Outcome {
  std::optional<Problem> problem;
  std::vector<Tally> tallies;
  Report report;
  // If kept: the numbers of surrogate after surrogate, and the samples that they came from.
  Numbers surrogates, samples;
};

struct Keep {
  bool details, surrogates, samples;
};

// Progress counts one for each series and surrogate. No result depends on the threads.
std::vector<Outcome> run_series(const Job& job, const std::vector<Input>& inputs,
                                const std::vector<Draws>& draws, Keep keep, Executor& executor);

}  // namespace reskmd
