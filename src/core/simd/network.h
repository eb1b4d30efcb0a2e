// The shape of Bury et al.'s network, and its weights as the vector loops read them.
#pragma once

#include "simd/simd.h"

namespace reskmd {

// For each unit, the bias and then the weight of each input and of each of the layer's own
// outputs. The last index is the gate: input, forget, cell, output.
template <Index kInputs, Index kUnits>
struct LstmWeights {
  float unit[kUnits][1 + kInputs + kUnits][4];
};

// Convolution, ReLU, pooling by pairs, two LSTM layers and a softmax. One step reads two samples.
struct Network {
  static constexpr Index kTaps = 12, kTapsBefore = 5, kFilters = 50;
  static constexpr Index kFirstUnits = 50, kSecondUnits = 10, kClasses = 4;

  float filter[kFilters][1 + kTaps];  // The bias comes first, here and in `dense`.
  LstmWeights<kFilters, kFirstUnits> first;
  LstmWeights<kFirstUnits, kSecondUnits> second;
  float dense[kClasses][1 + kSecondUnits];
};

// A recurrence leaves little to do side by side within one window, so each lane of a vector takes
// a window of its own. A window's result is then the same whichever others share its tile.
constexpr Index kTile = 32;

struct alignas(64) TileRow {
  float window[kTile];
};

// What the network carries from step to step, a row a number.
struct TileState {
  static constexpr Index kFirstCells = 0;
  static constexpr Index kSecondCells = kFirstCells + Network::kFirstUnits;
  static constexpr Index kFirstOutputs = kSecondCells + Network::kSecondUnits;
  static constexpr Index kSecondOutputs = kFirstOutputs + Network::kFirstUnits;
  static constexpr Index kRows = kSecondOutputs + Network::kSecondUnits;

  TileRow row[kRows];
};

}  // namespace reskmd
