// The classifier's recurrent steps in single precision. simd.h documents the entry.
#pragma once

#include "simd/network.h"
#include "simd/simd_vector.h"

namespace reskmd {
namespace {

using Floats = float __attribute__((vector_size(RESKMD_VECTOR_BYTES)));
using FloatBits = std::uint32_t __attribute__((vector_size(RESKMD_VECTOR_BYTES)));
constexpr Index kFloats = RESKMD_VECTOR_BYTES / sizeof(float);

RESKMD_INLINE Floats load_floats(const float* from) {
  Floats value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

RESKMD_INLINE Floats spread(float x) { return x - Floats{}; }

RESKMD_INLINE Floats larger(Floats a, Floats b) { return a > b ? a : b; }

// exp(x) = 2^n exp(r), with |r| <= log(2) / 2. The gates are saturated well before the limits,
// which keep a product of two such values finite.
RESKMD_INLINE Floats bounded_exp(Floats x) {
  x = larger(x, spread(-40));
  x = x < spread(40) ? x : spread(40);
  // Adding 1.5 * 2^23 rounds to a whole number, and leaves that number in the lowest bits.
  constexpr float kRound = 12582912.0f;
  const Floats shifted = x * 1.44269504f + kRound;
  const Floats n = shifted - kRound;
  const Floats r = (x - n * 0.693359375f) + n * 2.12194440e-4f;
  Floats sum = r * (1.0f / 720) + 1.0f / 120;
  sum = sum * r + 1.0f / 24;
  sum = sum * r + 1.0f / 6;
  sum = sum * r + 0.5f;
  sum = sum * r + 1.0f;
  sum = sum * r + 1.0f;
  return reinterpret_cast<Floats>(reinterpret_cast<FloatBits>(sum) +
                                  (reinterpret_cast<FloatBits>(shifted) << 23));
}

// sigmoid(gate) tanh(x), with one division.
RESKMD_INLINE Floats gated_tanh(Floats gate, Floats x) {
  const Floats growth = bounded_exp(x + x);
  return (growth - 1.0f) / ((growth + 1.0f) * (bounded_exp(-gate) + 1.0f));
}

// Each filter at two neighbouring samples, then the largest of the two and zero.
template <Index kVectors>
RESKMD_INLINE void convolve(const Network& network, const TileRow* samples, Index lane,
                            Floats (*out)[kVectors]) {
  for (Index v = 0; v < kVectors; ++v) {
    Floats x[Network::kTaps + 1];
    RESKMD_UNROLL
    for (Index k = 0; k <= Network::kTaps; ++k) {
      x[k] = load_floats(samples[k].window + lane + v * kFloats);
    }
    for (Index f = 0; f < Network::kFilters; ++f) {
      const float* filter = network.filter[f];
      Floats even = spread(filter[0]), odd = even;
      RESKMD_UNROLL
      for (Index k = 0; k < Network::kTaps; ++k) {
        even += filter[1 + k] * x[k];
        odd += filter[1 + k] * x[k + 1];
      }
      out[f][v] = larger(larger(even, odd), Floats{});
    }
  }
}

// `values` holds the layer's inputs and then its outputs, which this step replaces.
template <Index kVectors, Index kInputs, Index kUnits>
RESKMD_INLINE void lstm_step(const LstmWeights<kInputs, kUnits>& weights,
                             Floats (*values)[kVectors], Floats (*cells)[kVectors]) {
  // As many units at once as keep their sums in registers.
  constexpr Index kBlock = kVectors == 1 || kRegisters == 32 ? 2 : 1;
  static_assert(kUnits % kBlock == 0);
  Floats gates[kUnits][4][kVectors];
  for (Index first = 0; first < kUnits; first += kBlock) {
    Floats sums[4 * kBlock][kVectors];
    RESKMD_UNROLL
    for (Index j = 0; j < 4 * kBlock; ++j) {
      RESKMD_UNROLL
      for (Index v = 0; v < kVectors; ++v)
        sums[j][v] = spread(weights.unit[first + j / 4][0][j % 4]);
    }
    for (Index k = 0; k < kInputs + kUnits; ++k) {
      RESKMD_UNROLL
      for (Index j = 0; j < 4 * kBlock; ++j) {
        const float weight = weights.unit[first + j / 4][1 + k][j % 4];
        RESKMD_UNROLL
        for (Index v = 0; v < kVectors; ++v) sums[j][v] += weight * values[k][v];
      }
    }
    RESKMD_UNROLL
    for (Index j = 0; j < 4 * kBlock; ++j) {
      RESKMD_UNROLL
      for (Index v = 0; v < kVectors; ++v) gates[first + j / 4][j % 4][v] = sums[j][v];
    }
  }
  // Two loops keep each chain of dependent operations short enough for the processor to overlap.
  for (Index u = 0; u < kUnits; ++u) {
    RESKMD_UNROLL
    for (Index v = 0; v < kVectors; ++v) {
      cells[u][v] = cells[u][v] / (bounded_exp(-gates[u][1][v]) + 1.0f) +
                    gated_tanh(gates[u][0][v], gates[u][2][v]);
    }
  }
  for (Index u = 0; u < kUnits; ++u) {
    RESKMD_UNROLL
    for (Index v = 0; v < kVectors; ++v) {
      values[kInputs + u][v] = gated_tanh(gates[u][3][v], cells[u][v]);
    }
  }
}

// The windows from `lane` on, as many as fill `kVectors` vectors.
template <Index kVectors>
RESKMD_TARGET void advance_lanes(const Network& network, const TileRow* samples, Index steps,
                                 Index lane, TileState& state) {
  // The cells, then the filters' and each layer's outputs, so that a layer reads one stretch.
  constexpr Index kFiltered = TileState::kFirstOutputs;
  Floats rows[TileState::kRows + Network::kFilters][kVectors];
  for (Index i = 0; i < TileState::kRows; ++i) {
    std::memcpy(rows[i < kFiltered ? i : i + Network::kFilters], state.row[i].window + lane,
                sizeof rows[0]);
  }
  for (Index step = 0; step < steps; ++step) {
    convolve<kVectors>(network, samples + 2 * step, lane, rows + kFiltered);
    lstm_step<kVectors>(network.first, rows + kFiltered, rows + TileState::kFirstCells);
    lstm_step<kVectors>(network.second, rows + kFiltered + Network::kFilters,
                        rows + TileState::kSecondCells);
  }
  for (Index i = 0; i < TileState::kRows; ++i) {
    std::memcpy(state.row[i].window + lane, rows[i < kFiltered ? i : i + Network::kFilters],
                sizeof rows[0]);
  }
}

RESKMD_TARGET void advance_network(const Network& network, const TileRow* samples, Index steps,
                                   Index windows, TileState& state) {
  static_assert(kTile % (2 * kFloats) == 0);
  for (Index lane = 0; lane < windows; lane += 2 * kFloats) {
    if (windows - lane > kFloats) {
      advance_lanes<2>(network, samples, steps, lane, state);
    } else {
      advance_lanes<1>(network, samples, steps, lane, state);
    }
  }
}

}  // namespace
}  // namespace reskmd
