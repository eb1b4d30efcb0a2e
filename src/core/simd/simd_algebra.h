// Matrix products. Eigen is compiled for the baseline instruction set only, so the products that
// dominate a fit are written here for the wider ones. simd.h documents them.
#pragma once

#include "simd/simd_vector.h"

namespace reskmd {
namespace {

// Each entry is read once and serves both triangles. Four rows share each load and store of y.
RESKMD_TARGET void symmetric_product(const double* const* rows, Index size, bool backwards,
                                     const double* x, double* y) {
  constexpr int kRows = 4;
  const Index groups = (size + kRows - 1) / kRows;
  for (Index group = 0; group < groups; ++group) {
    const Index first = kRows * (backwards ? groups - 1 - group : group);
    const double* row[kRows];
    double factor[kRows];
    Lanes inner[kRows] = {};
    RESKMD_UNROLL
    for (int i = 0; i < kRows; ++i) {
      row[i] = rows[smaller(first + i, size - 1)];
      factor[i] = x[first + i];
    }
    for (Index j = 0; j < first + kRows; j += kWidth) {
      const Lanes input = load(x + j);
      Lanes spread = {};
      RESKMD_UNROLL
      for (int i = 0; i < kRows; ++i) {
        const Lanes entries = load(row[i] + j);
        inner[i] += entries * input;
        spread += entries * factor[i];
      }
      store(y + j, load(y + j) + spread);
    }
    RESKMD_UNROLL
    for (int i = 0; i < kRows; ++i) y[first + i] += total(inner[i]);
  }
}

RESKMD_TARGET double row_product(const double* row, Index count, double factor, const double* x,
                                 double* y) {
  Lanes inner = {};
  Index j = 0;
  for (; j + kWidth <= count; j += kWidth) {
    const Lanes entries = load(row + j);
    inner += entries * load(x + j);
    store(y + j, load(y + j) + entries * factor);
  }
  double sum = total(inner);
  for (; j < count; ++j) {
    sum += row[j] * x[j];
    y[j] += row[j] * factor;
  }
  return sum;
}

// C = A B in tiles that stay in registers. A tile at an edge steps back and repeats some entries.
template <typename T, int kBlocks, int kColumns>
RESKMD_INLINE void tiled_product(const double* a, Index rows, Index inner, Index stride,
                                 const double* b, Index columns, double* c) {
  constexpr Index kStep = sizeof(T) / sizeof(double);
  for (Index next_row = 0; next_row < rows; next_row += kBlocks * kStep) {
    const Index row = smaller(next_row, rows - kBlocks * kStep);
    for (Index next_column = 0; next_column < columns; next_column += kColumns) {
      const Index column = smaller(next_column, columns - kColumns);
      T tile[kColumns][kBlocks] = {};
      for (Index k = 0; k < inner; ++k) {
        RESKMD_UNROLL
        for (int j = 0; j < kColumns; ++j) {
          const double factor = b[(column + j) * inner + k];
          RESKMD_UNROLL
          for (int i = 0; i < kBlocks; ++i) {
            tile[j][i] += load<T>(a + k * stride + row + i * kStep) * factor;
          }
        }
      }
      RESKMD_UNROLL
      for (int j = 0; j < kColumns; ++j) {
        RESKMD_UNROLL
        for (int i = 0; i < kBlocks; ++i) {
          store(c + (column + j) * rows + row + i * kStep, tile[j][i]);
        }
      }
    }
  }
}

RESKMD_TARGET void product(const double* a, Index rows, Index columns, Index stride,
                           const double* x, double* y) {
  if (rows >= 8 * kWidth) {
    tiled_product<Lanes, 8, 1>(a, rows, columns, stride, x, 1, y);
  } else if (rows >= kWidth) {
    tiled_product<Lanes, 1, 1>(a, rows, columns, stride, x, 1, y);
  } else {
    tiled_product<double, 1, 1>(a, rows, columns, stride, x, 1, y);
  }
}

RESKMD_TARGET void matrix_product(const double* a, Index rows, Index inner, Index stride,
                                  const double* b, Index columns, double* c) {
  if (rows >= 3 * kWidth && columns >= 4) {
    tiled_product<Lanes, 3, 4>(a, rows, inner, stride, b, columns, c);
    return;
  }
  for (Index j = 0; j < columns; ++j) product(a, rows, inner, stride, b + j * inner, c + j * rows);
}

template <int kColumns>
RESKMD_INLINE void inner_products(const double* a, Index rows, Index stride, const double* x,
                                  double* y) {
  const Index whole = rows - rows % kWidth;
  Lanes inner[kColumns] = {};
  for (Index i = 0; i < whole; i += kWidth) {
    const Lanes input = load(x + i);
    RESKMD_UNROLL
    for (int j = 0; j < kColumns; ++j) inner[j] += load(a + j * stride + i) * input;
  }
  RESKMD_UNROLL
  for (int j = 0; j < kColumns; ++j) {
    double sum = total(inner[j]);
    for (Index i = whole; i < rows; ++i) sum += a[j * stride + i] * x[i];
    y[j] = sum;
  }
}

RESKMD_TARGET void transposed_product(const double* a, Index rows, Index columns, Index stride,
                                      const double* x, double* y) {
  Index j = 0;
  for (; j + 8 <= columns; j += 8) inner_products<8>(a + j * stride, rows, stride, x, y + j);
  for (; j < columns; ++j) inner_products<1>(a + j * stride, rows, stride, x, y + j);
}

template <typename T>
RESKMD_INLINE void rotate_block(double* x, double* y, double cosine, double sine) {
  const T first = load<T>(x);
  const T second = load<T>(y);
  store(x, cosine * first - sine * second);
  store(y, sine * first + cosine * second);
}

RESKMD_TARGET void rotate(double* x, double* y, Index count, double cosine, double sine) {
  Index i = 0;
  for (; i + kWidth <= count; i += kWidth) rotate_block<Lanes>(x + i, y + i, cosine, sine);
  for (; i < count; ++i) rotate_block<double>(x + i, y + i, cosine, sine);
}

}  // namespace
}  // namespace reskmd
