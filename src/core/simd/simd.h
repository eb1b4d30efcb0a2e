// The hot loops, compiled once for each instruction set and chosen at run time.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#ifdef __x86_64__
#define RESKMD_HAS_AVX 1
#endif

namespace reskmd {

using Index = std::ptrdiff_t;

// What one pair of coordinates adds to a sum: |a - b|, (a - b)^2 or a b.
enum class Metric { kAbsolute, kSquared, kProduct };

// Where the coordinates of a delay vector lie, counted from its first sample.
struct DelayLayout {
  Index channels;
  Index channel_stride;
  Index delay;
  Index lag;
};

// A sliding sum is trusted while its drift, the total of the magnitudes that it has passed
// through, stays below `ratio` times its own magnitude plus `floor`.
struct DriftLimit {
  double ratio;
  double floor;

  bool holds(double sum, double drift) const {
    return drift < ratio * ((sum < 0 ? -sum : sum) + floor);
  }
};

// Zeros that must follow the rows and vectors given to `symmetric_product`.
constexpr Index kPadding = 16;

// `add_terms` works on whole tiles of so many columns, and reads as far past its last row.
constexpr Index kTermTile = 32;

// A rotation in the plane of `column` and the next.
struct Turn {
  double cosine;
  double sine;
  Index column;
};

// `undo_turns` works on whole tiles of so many rows.
constexpr Index kTurnTile = 32;

// network.h defines these.
struct Network;
struct TileRow;
struct TileState;

// Matrices are column-major, and `stride` is the distance between columns.
struct Simd {
  const char* name;

  // sums[j] = the metric between the delay vectors at `a` and at `b + j`.
  void (*pair_sums)(Metric metric, const DelayLayout& layout, const double* a, const double* b,
                    Index count, double* sums);
  // The same, from the sums one lag earlier. False if any has passed its drift limit.
  bool (*slide_sums)(Metric metric, const DelayLayout& layout, const double* a, const double* b,
                     Index count, DriftLimit limit, double* sums, double* drift);
  // sums[i * columns + j] += the metric between the samples at `a + i` and `b + j`. `sums` has
  // room for a multiple of four rows.
  void (*add_terms)(Metric metric, const DelayLayout& layout, const double* a, Index rows,
                    const double* b, Index columns, double* sums);
  // out = exp(-gamma sums), for sums that are not negative.
  void (*decay)(const double* sums, Index count, double gamma, double* out);
  // The same from `begin` to `end`, with deficits = 1 - out, which are added to `totals`. Returns
  // their sum. Outside that range, up to a multiple of kPadding, it reads `sums` and writes zeros.
  double (*decay_with_deficits)(const double* sums, Index begin, Index end, double gamma,
                                double* out, float* deficits, double* totals);
  // out = (gamma sums + 1)^degree.
  void (*power)(const double* sums, Index count, double gamma, int degree, double* out);

  // y += (L + L') x, where rows[i] holds row i of the lower triangle L.
  void (*symmetric_product)(const double* const* rows, Index size, bool backwards, const double* x,
                            double* y);
  // The same in single precision.
  void (*single_symmetric_product)(const float* const* rows, Index size, bool backwards,
                                   const float* x, float* y);
  // y += factor row; returns the inner product of row and x.
  double (*row_product)(const double* row, Index count, double factor, const double* x, double* y);
  // y = A x. With a stride of 1, A is a Hankel matrix.
  void (*product)(const double* a, Index rows, Index columns, Index stride, const double* x,
                  double* y);
  // y = A' x.
  void (*transposed_product)(const double* a, Index rows, Index columns, Index stride,
                             const double* x, double* y);
  // C = A B, where B and C have no gaps between columns.
  void (*matrix_product)(const double* a, Index rows, Index inner, Index stride, const double* b,
                         Index columns, double* c);
  // C = A' B, where none has gaps between columns.
  void (*cross_product)(const double* a, Index rows, Index a_columns, const double* b,
                        Index b_columns, double* c);
  // (x, y) = (cosine x - sine y, sine x + cosine y).
  void (*rotate)(double* x, double* y, Index count, double cosine, double sine);
  // Applies `count` rotations to `rows` of A, the last first: as rotate(), on the turn's column and
  // the next, the other way round.
  void (*undo_turns)(const Turn* turns, Index count, double* a, Index rows);

  // Takes a tile's first `windows` through `steps` of the classifier. Step i reads the 13 samples
  // from 2 i on.
  void (*advance_network)(const Network& network, const TileRow* samples, Index steps,
                          Index windows, TileState& state);
};

extern const Simd kPortableSimd;
#ifdef RESKMD_HAS_AVX
extern const Simd kAvx2Simd;
extern const Simd kAvx512Simd;
#endif

// The instruction sets that this processor can run, widest first.
std::vector<const Simd*> supported_simd();

// The set in use: the widest, unless `use_simd` has chosen another.
const Simd& simd();
void use_simd(const std::string& name);

}  // namespace reskmd
