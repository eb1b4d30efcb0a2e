// The snapshot pairs of one window, and their quadrature weights.
#pragma once

#include "koopman/hankel.h"
#include "linalg/matrix.h"

namespace reskmd {

// Pair i is states (i, i + shift), counted from the start of `states`.
struct Snapshots {
  Span states;
  Index shift;
  Vector root_weights;  // One for each pair, 0 where it touches a gap. The largest is 1.
  Index weighted;       // Pairs whose weight is not 0.

  Index pairs() const { return root_weights.size(); }
};

inline Snapshots make_snapshots(const Hankel& hankel, Span states, Index shift,
                                Vector root_weights) {
  Index weighted = 0;
  for (Index i = 0; i < root_weights.size(); ++i) {
    const Index state = states.start + i;
    if (!hankel.complete(state) || !hankel.complete(state + shift)) root_weights[i] = 0;
    weighted += root_weights[i] > 0;
  }
  if (weighted < 2) throw Failure{Status::kGaps};
  root_weights *= 1 / root_weights.maxCoeff();
  return {states, shift, std::move(root_weights), weighted};
}

}  // namespace reskmd
