// Included once by each simd_*.cpp, after it defines RESKMD_TARGET and RESKMD_VECTOR_BYTES.
#pragma once

#include "simd/simd_algebra.h"
#include "simd/simd_kernel.h"
#include "simd/simd_network.h"

namespace reskmd {
namespace {

constexpr Simd simd_table(const char* name) {
  Simd table{};
  table.name = name;
  table.pair_sums = pair_sums;
  table.slide_sums = slide_sums;
  table.add_terms = add_terms;
  table.decay = decay;
  table.decay_with_deficits = decay_with_deficits;
  table.power = power;
  table.symmetric_product = symmetric_product<double, Lanes>;
  table.single_symmetric_product = symmetric_product<float, Singles>;
  table.row_product = row_product;
  table.product = product;
  table.transposed_product = transposed_product;
  table.matrix_product = matrix_product;
  table.cross_product = cross_product;
  table.rotate = rotate;
  table.undo_turns = undo_turns;
  table.advance_network = advance_network;
  return table;
}

}  // namespace
}  // namespace reskmd
