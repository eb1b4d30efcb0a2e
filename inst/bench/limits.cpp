// The package's hot loops beside bare loops that do only their arithmetic or only their reading.
#include <Rcpp.h>

#include <chrono>

#define RESKMD_TARGET
#if defined(__AVX512F__)
#define RESKMD_VECTOR_BYTES 64
#elif defined(__AVX2__)
#define RESKMD_VECTOR_BYTES 32
#else
#define RESKMD_VECTOR_BYTES 16
#endif
#include "simd/simd_table.h"

using namespace reskmd;

// The least seconds that `job` takes in many tries.
template <typename Job>
double best_time(Job job) {
  double best = 1;
  for (int i = 0; i < 2000; ++i) {
    const auto start = std::chrono::steady_clock::now();
    job();
    asm volatile("" ::: "memory");
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

// Billions of operations or bytes a second, on the main benchmark's 600 states.
// [[Rcpp::export]]
Rcpp::NumericVector loop_rates() {
  constexpr Index kStates = 600, kStride = 624, kEntries = kStates * kStates / 2, kRank = 120;
  alignas(64) static double gram[kStates * kStride], x[kStride], y[kStride], out[kStates * kRank];
  std::fill_n(gram, kStates * kStride, 1e-3);
  std::fill_n(x, kStride, 1e-3);
  std::vector<const double*> rows;
  for (Index i = 0; i < kStates; ++i) rows.push_back(gram + i * kStride);
  const Simd loops = simd_table("native");
  bool backwards = false;

  const double arithmetic = best_time([&] {
    Lanes chains[12];
    RESKMD_UNROLL
    for (int k = 0; k < 12; ++k) chains[k] = load(x + k);
    const Lanes factor = load(x);
    for (int i = 0; i < 10000; ++i) {
      RESKMD_UNROLL
      for (int k = 0; k < 12; ++k) chains[k] = chains[k] * factor + factor;
    }
    RESKMD_UNROLL
    for (int k = 0; k < 12; ++k) store(y + k * kWidth, chains[k]);
  });
  const double reading = best_time([&] {
    Lanes sums[4] = {};
    backwards = !backwards;
    for (Index i = 0; i < kEntries; i += 4 * kWidth) {
      const double* from = gram + (backwards ? kEntries - 4 * kWidth - i : i);
      RESKMD_UNROLL
      for (int k = 0; k < 4; ++k) sums[k] += load(from + k * kWidth);
    }
    store(y, sums[0] + sums[1] + sums[2] + sums[3]);
  });
  const double product = best_time(
      [&] { loops.symmetric_product(rows.data(), kStates, backwards = !backwards, x, y); });
  const double exponentials = best_time([&] {
    for (Index i = 0; i < kStates; ++i) loops.decay(x, kStates, 10 + 0.1 * i, y);
  });
  const double matrices =
      best_time([&] { loops.matrix_product(gram, kStates, kRank, kStride, gram, kRank, out); });

  // At these exponents, which are usual, an exponential takes 10 multiply-adds.
  return Rcpp::NumericVector::create(
             Rcpp::Named("arithmetic") = 2 * 120000 * kWidth / arithmetic,
             Rcpp::Named("reading") = 8 * kEntries / reading,
             Rcpp::Named("gram_product") = 8 * kEntries / product,
             Rcpp::Named("exponential") = 2 * 10 * kStates * kStates / exponentials,
             Rcpp::Named("matrix_product") = 2 * kStates * kRank * kRank / matrices) /
         1e9;
}
