// The snapshot pairs of one window, their quadrature weights, and the inputs that act on them.
#pragma once

#include "base/executor.h"
#include "koopman/hankel.h"
#include "linalg/matrix.h"

namespace reskmd {

// Pair i is states (i, i + shift), counted from the start of `states`.
struct Snapshots {
  Span states;
  Index shift;
  Vector root_weights;  // One for each pair, 0 where it touches a gap. The largest is 1.
  Index weighted;       // Pairs whose weight is not 0.
  Matrix inputs;        // Orthonormal and weighted, a row a pair. No columns without a driver.

  Index pairs() const { return root_weights.size(); }
};

Snapshots make_snapshots(const Hankel& hankel, Span states, Index shift, Vector root_weights);

// The inputs of a pair are the drivers at every sample of its two states, so a driver may act at
// once or a step late. They are centred, and a `constant` among them takes up any offset.
void add_inputs(const Hankel& hankel, bool constant, double memory_limit, Executor& executor,
                Snapshots& snapshots);

}  // namespace reskmd
