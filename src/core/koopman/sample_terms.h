// The metric between single samples, summed over the channels. With many channels this is nearly
// all of the work, so each is formed once, in tiles, for every pair of states that holds it.
#pragma once

#include <vector>

#include "koopman/hankel.h"

namespace reskmd {

// From this many channels on, keeping the terms is quicker than forming them twice.
constexpr Index kManyChannels = 24;

class SampleTerms {
 public:
  // Terms (i, j) with j >= first_sample and i - j within `diagonals`.
  SampleTerms(const Hankel& hankel, Metric metric, Index first_sample, Span diagonals);

  static bool suits(const DelayLayout& layout, Index width);

  // Makes ready the rows that the sums of this state need, also to slide. States come in order.
  void advance_to(Index state);
  // The longest diagonal comes first.
  const double* row(Index sample) const { return &ring_[sample % slots_ * diagonals_.length]; }

 private:
  void add_block();

  const Hankel& hankel_;
  Metric metric_;
  Index first_sample_;
  Span diagonals_;
  Index next_;
  Index slots_;
  std::vector<double> ring_;
  std::vector<double> block_;
};

}  // namespace reskmd
