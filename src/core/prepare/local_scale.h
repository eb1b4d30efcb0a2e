// The typical size of shocks around each time, which neither a few huge ones nor gaps mislead.
#pragma once

#include "prepare/presence.h"

namespace reskmd {

// The record is cut into short blocks, and each has one scale.
class LocalScale {
 public:
  // Lays the blocks out. Each holds about `size` samples that are present.
  void start(const Presence& presence, Index size);
  // Each further block away counts `reach` times as much.
  void measure(const Numbers& shocks, double reach);

  Index blocks() const { return size_of(counts_); }
  Index first(Index block) const { return edges_[block]; }
  template <typename Values>
  auto part(Values& values, Index block) const {
    return as_array(values).segment(first(block), first(block + 1) - first(block));
  }
  double count(Index block) const { return counts_[block]; }
  // A standard deviation, if the shocks are normal. It is never 0.
  double scale(Index block) const { return scales_[block]; }
  // The same from the block's own shocks alone.
  double own_scale(Index block) const { return sums_[block] / counts_[block]; }

 private:
  void smooth(double reach);

  std::vector<Index> edges_;
  Numbers counts_, sums_, scales_, weights_;
};

}  // namespace reskmd
