// Matrix products. Eigen is compiled for the baseline instruction set only, so the products that
// dominate a fit are written here for the wider ones. simd.h documents them.
#pragma once

#include "simd/simd_vector.h"

namespace reskmd {
namespace {

// Each entry is read once and serves both triangles. Several rows share each load and store of y.
// Rows are too short for the processor to foresee, so the next ones are asked for ahead.
template <typename Number, typename Numbers>
RESKMD_TARGET void symmetric_product(const Number* const* rows, Index size, bool backwards,
                                     const Number* x, Number* y) {
  constexpr int kRows = kRegisters / 4;
  const Index groups = (size + kRows - 1) / kRows;
  for (Index group = 0; group < groups; ++group) {
    const Index first = kRows * (backwards ? groups - 1 - group : group);
    const Index ahead = backwards ? larger<Index>(first - kRows, 0) : first + kRows;
    const Number *row[kRows], *next[kRows];
    Number factor[kRows];
    Numbers inner[kRows] = {};
    RESKMD_UNROLL
    for (int i = 0; i < kRows; ++i) {
      row[i] = rows[smaller(first + i, size - 1)];
      next[i] = rows[smaller(ahead + i, size - 1)];
      factor[i] = x[first + i];
    }
    for (Index j = 0; j < first + kRows; j += sizeof(Numbers) / sizeof(Number)) {
      const Numbers input = load<Numbers>(x + j);
      Numbers spread = {};
      RESKMD_UNROLL
      for (int i = 0; i < kRows; ++i) {
        const Numbers entries = load<Numbers>(row[i] + j);
        __builtin_prefetch(next[i] + j);
        inner[i] += entries * input;
        spread += entries * factor[i];
      }
      store(y + j, load<Numbers>(y + j) + spread);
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

// In a Hankel matrix, columns a vector's width apart hold the same vectors, so each load serves
// several columns. Loads that straddle cache lines would otherwise set the pace.
RESKMD_INLINE void hankel_product(const double* a, Index rows, Index columns, const double* x,
                                  double* y) {
  constexpr int kBlocks = 8, kTaps = kRegisters / 4;
  const Index whole = columns - columns % (kTaps * kWidth);
  for (Index next = 0; next < rows; next += kBlocks * kWidth) {
    const Index row = smaller(next, rows - kBlocks * kWidth);
    Lanes tile[kBlocks] = {};
    for (Index first = 0; first < whole; first += kTaps * kWidth) {
      for (Index k = first; k < first + kWidth; ++k) {
        RESKMD_UNROLL
        for (int place = 0; place < kBlocks + kTaps - 1; ++place) {
          const Lanes samples = load(a + row + k + place * kWidth);
          RESKMD_UNROLL
          for (int tap = 0; tap < kTaps; ++tap) {
            const int i = place - tap;
            if (i >= 0 && i < kBlocks) tile[i] += samples * x[k + tap * kWidth];
          }
        }
      }
    }
    for (Index k = whole; k < columns; ++k) {
      RESKMD_UNROLL
      for (int i = 0; i < kBlocks; ++i) tile[i] += load(a + row + k + i * kWidth) * x[k];
    }
    RESKMD_UNROLL
    for (int i = 0; i < kBlocks; ++i) store(y + row + i * kWidth, tile[i]);
  }
}

RESKMD_TARGET void product(const double* a, Index rows, Index columns, Index stride,
                           const double* x, double* y) {
  if (rows >= 8 * kWidth && stride == 1) {
    hankel_product(a, rows, columns, x, y);
  } else if (rows >= 8 * kWidth) {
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

// The product of a matrix with itself is symmetric, so half of it is copied.
RESKMD_TARGET void cross_product(const double* a, Index rows, Index a_columns, const double* b,
                                 Index b_columns, double* c) {
  constexpr int kLeft = kRegisters == 32 ? 6 : 3, kRight = kRegisters == 32 ? 4 : 3;
  if (a_columns < kLeft || b_columns < kRight) {
    for (Index j = 0; j < b_columns; ++j) {
      transposed_product(a, rows, a_columns, rows, b + j * rows, c + j * a_columns);
    }
    return;
  }
  const bool symmetric = a == b && a_columns == b_columns;
  const Index whole = rows - rows % kWidth;
  for (Index next_right = 0; next_right < b_columns; next_right += kRight) {
    const Index right = smaller(next_right, b_columns - kRight);
    for (Index next_left = symmetric ? right : 0; next_left < a_columns; next_left += kLeft) {
      const Index left = smaller(next_left, a_columns - kLeft);
      const double *x = a + left * rows, *y = b + right * rows;
      Lanes tile[kLeft][kRight] = {};
      for (Index k = 0; k < whole; k += kWidth) {
        RESKMD_UNROLL
        for (int i = 0; i < kLeft; ++i) {
          RESKMD_UNROLL
          for (int j = 0; j < kRight; ++j)
            tile[i][j] += load(x + i * rows + k) * load(y + j * rows + k);
        }
      }
      double sums[kLeft][kRight];
      RESKMD_UNROLL
      for (int i = 0; i < kLeft; ++i) {
        RESKMD_UNROLL
        for (int j = 0; j < kRight; ++j) sums[i][j] = total(tile[i][j]);
      }
      for (int i = 0; i < kLeft; ++i) {
        for (int j = 0; j < kRight; ++j) {
          for (Index k = whole; k < rows; ++k) sums[i][j] += x[i * rows + k] * y[j * rows + k];
          c[(right + j) * a_columns + left + i] = sums[i][j];
          if (symmetric) c[(left + i) * a_columns + right + j] = sums[i][j];
        }
      }
    }
  }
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

// A tile of rows at a time, so that it stays in cache. Turns mostly come in sweeps along the
// columns, and the column that two of them share then stays in registers.
RESKMD_TARGET void undo_turns(const Turn* turns, Index count, double* a, Index rows) {
  constexpr int kBlocks = 4;
  for (double* tile = a; tile < a + rows; tile += kBlocks * kWidth) {
    for (Index k = count - 1; k >= 0;) {
      Index column = turns[k].column + 1;
      Lanes held[kBlocks];
      RESKMD_UNROLL
      for (int i = 0; i < kBlocks; ++i) held[i] = load(tile + column * rows + i * kWidth);
      for (; k >= 0 && turns[k].column == column - 1; --k, --column) {
        const double cosine = turns[k].cosine, sine = turns[k].sine;
        RESKMD_UNROLL
        for (int i = 0; i < kBlocks; ++i) {
          const Lanes left = load(tile + (column - 1) * rows + i * kWidth);
          store(tile + column * rows + i * kWidth, cosine * held[i] - sine * left);
          held[i] = sine * held[i] + cosine * left;
        }
      }
      RESKMD_UNROLL
      for (int i = 0; i < kBlocks; ++i) store(tile + column * rows + i * kWidth, held[i]);
    }
  }
}

}  // namespace
}  // namespace reskmd
