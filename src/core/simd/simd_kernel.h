// The loops that turn samples into kernel values. simd.h documents them.
#pragma once

#include "simd/simd_vector.h"

namespace reskmd {
namespace {

template <Metric metric, typename T>
RESKMD_INLINE T term(double a, T b) {
  if constexpr (metric == Metric::kAbsolute) return magnitude(a - b);
  if constexpr (metric == Metric::kSquared) return (a - b) * (a - b);
  return a * b;
}

template <Metric metric, typename T, int kBlocks>
RESKMD_INLINE void pair_sum_block(const DelayLayout& layout, const double* a, const double* b,
                                  double* sums) {
  constexpr Index kStep = sizeof(T) / sizeof(double);
  T block[kBlocks] = {};
  for (Index channel = 0; channel < layout.channels; ++channel) {
    for (Index k = 0, at = channel * layout.channel_stride; k < layout.delay;
         ++k, at += layout.lag) {
      RESKMD_UNROLL
      for (int i = 0; i < kBlocks; ++i)
        block[i] += term<metric>(a[at], load<T>(b + at + i * kStep));
    }
  }
  RESKMD_UNROLL
  for (int i = 0; i < kBlocks; ++i) store(sums + i * kStep, block[i]);
}

// Here and below, the last block steps back to overlap the one before, which saves a scalar loop.
template <Metric metric>
RESKMD_TARGET void pair_sums_of(const DelayLayout& layout, const double* a, const double* b,
                                Index count, double* sums) {
  if (count < 4 * kWidth) {
    Index j = 0;
    for (; j + kWidth <= count; j += kWidth) {
      pair_sum_block<metric, Lanes, 1>(layout, a, b + j, sums + j);
    }
    for (; j < count; ++j) pair_sum_block<metric, double, 1>(layout, a, b + j, sums + j);
    return;
  }
  for (Index next = 0; next < count; next += 4 * kWidth) {
    const Index j = smaller(next, count - 4 * kWidth);
    pair_sum_block<metric, Lanes, 4>(layout, a, b + j, sums + j);
  }
}

RESKMD_TARGET void pair_sums(Metric metric, const DelayLayout& layout, const double* a,
                             const double* b, Index count, double* sums) {
  if (metric == Metric::kAbsolute) {
    pair_sums_of<Metric::kAbsolute>(layout, a, b, count, sums);
  } else if (metric == Metric::kSquared) {
    pair_sums_of<Metric::kSquared>(layout, a, b, count, sums);
  } else {
    pair_sums_of<Metric::kProduct>(layout, a, b, count, sums);
  }
}

template <Metric metric, int kRows, int kBlocks>
RESKMD_INLINE void add_term_tile(Index channels, Index stride, const double* a, const double* b,
                                 Index columns, double* sums) {
  Lanes tile[kRows][kBlocks] = {};
  for (Index channel = 0; channel < channels; ++channel, a += stride, b += stride) {
    RESKMD_UNROLL
    for (int j = 0; j < kBlocks; ++j) {
      const Lanes samples = load(b + j * kWidth);
      RESKMD_UNROLL
      for (int i = 0; i < kRows; ++i) tile[i][j] += term<metric>(a[i], samples);
    }
  }
  RESKMD_UNROLL
  for (int i = 0; i < kRows; ++i) {
    RESKMD_UNROLL
    for (int j = 0; j < kBlocks; ++j) {
      double* to = sums + i * columns + j * kWidth;
      store(to, load(to) + tile[i][j]);
    }
  }
}

// A few channels at a time, so that their samples stay in cache for all the rows.
template <Metric metric>
RESKMD_TARGET void add_terms_of(const DelayLayout& layout, const double* a, Index rows,
                                const double* b, Index columns, double* sums) {
  constexpr Index kChannels = 48;
  constexpr int kRows = 4, kBlocks = kWidth == 8 ? 4 : 2;
  const Index stride = layout.channel_stride;
  for (Index first = 0; first < layout.channels; first += kChannels) {
    const Index channels = smaller(kChannels, layout.channels - first);
    for (Index j = 0; j < columns; j += kBlocks * kWidth) {
      for (Index i = 0; i < rows; i += kRows) {
        add_term_tile<metric, kRows, kBlocks>(channels, stride, a + first * stride + i,
                                              b + first * stride + j, columns,
                                              sums + i * columns + j);
      }
    }
  }
}

RESKMD_TARGET void add_terms(Metric metric, const DelayLayout& layout, const double* a, Index rows,
                             const double* b, Index columns, double* sums) {
  if (metric == Metric::kAbsolute) {
    add_terms_of<Metric::kAbsolute>(layout, a, rows, b, columns, sums);
  } else if (metric == Metric::kSquared) {
    add_terms_of<Metric::kSquared>(layout, a, rows, b, columns, sums);
  } else {
    add_terms_of<Metric::kProduct>(layout, a, rows, b, columns, sums);
  }
}

// Returns `failures`, marked where the sum is past its limit; a NaN or an overflow always is.
template <Metric metric, typename T>
RESKMD_INLINE T slide_block(const DelayLayout layout, const double* a, const double* b,
                            DriftLimit limit, double* __restrict sums, double* __restrict drift,
                            T failures) {
  const Index out = -layout.lag;
  const Index in = (layout.delay - 1) * layout.lag;
  T change = term<metric>(a[in], load<T>(b + in)) - term<metric>(a[out], load<T>(b + out));
  for (Index channel = 1; channel < layout.channels; ++channel) {
    a += layout.channel_stride;
    b += layout.channel_stride;
    change += term<metric>(a[in], load<T>(b + in)) - term<metric>(a[out], load<T>(b + out));
  }
  const T sum = load<T>(sums) + change;
  const T passed = load<T>(drift) + magnitude(sum);
  store(sums, sum);
  store(drift, passed);
  return passed < limit.ratio * (magnitude(sum) + limit.floor) ? failures : T{} + 1.0;
}

template <Metric metric>
RESKMD_TARGET bool slide_sums_of(const DelayLayout layout, const double* a, const double* b,
                                 Index count, DriftLimit limit, double* __restrict sums,
                                 double* __restrict drift) {
  Lanes failures = {};
  Index j = 0;
  for (; j + kWidth <= count; j += kWidth) {
    failures = slide_block<metric>(layout, a, b + j, limit, sums + j, drift + j, failures);
  }
  double failed = total(failures);
  for (; j < count; ++j) {
    failed = slide_block<metric>(layout, a, b + j, limit, sums + j, drift + j, failed);
  }
  return failed == 0;
}

RESKMD_TARGET bool slide_sums(Metric metric, const DelayLayout& layout, const double* a,
                              const double* b, Index count, DriftLimit limit, double* sums,
                              double* drift) {
  if (metric == Metric::kAbsolute) {
    return slide_sums_of<Metric::kAbsolute>(layout, a, b, count, limit, sums, drift);
  }
  if (metric == Metric::kSquared) {
    return slide_sums_of<Metric::kSquared>(layout, a, b, count, limit, sums, drift);
  }
  return slide_sums_of<Metric::kProduct>(layout, a, b, count, limit, sums, drift);
}

constexpr double inverse_factorial(int n) {
  double factorial = 1;
  for (int i = 2; i <= n; ++i) factorial *= i;
  return 1 / factorial;
}

// The sum of square^i / (kFirst + 2 i)!, as far as kLast!.
template <int kFirst, int kLast>
RESKMD_INLINE Lanes alternate_terms(Lanes square) {
  constexpr double kCoefficient = inverse_factorial(kFirst);
  if constexpr (kFirst == kLast) {
    return Lanes{} + kCoefficient;
  } else {
    return alternate_terms<kFirst + 2, kLast>(square) * square + kCoefficient;
  }
}

// exp(x) to an odd power. Even and odd terms go apart, for two short chains of operations.
template <int kDegree>
RESKMD_INLINE Lanes exponential_series(Lanes x) {
  const Lanes square = x * x;
  const Lanes even = alternate_terms<2, kDegree - 1>(square);
  const Lanes odd = alternate_terms<3, kDegree>(square);
  return ((odd * x + even) * square + x) + 1.0;
}

// exp(x) = 2^k exp(r) with |r| <= log(2) / 2, where 13 terms of the series reach rounding error.
// Results stop at exp(-300), which is nothing beside a diagonal of ones and avoids subnormals.
RESKMD_INLINE Lanes exponential(Lanes x) {
  constexpr double kRounder = 0x1.8p52;  // Adding it leaves the nearest integer in the low bits.
  constexpr double kLog2High = 0x1.62e42feep-1;
  constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
  x = x > -300.0 ? x : Lanes{} - 300.0;
  const Lanes rounded = x * 0x1.71547652b82fep0 + kRounder;
  const Lanes k = rounded - kRounder;
  const Lanes series = exponential_series<13>((x - k * kLog2High) - k * kLog2Low);
  return reinterpret_cast<Lanes>(reinterpret_cast<LaneBits>(series) +
                                 (reinterpret_cast<LaneBits>(rounded) << 52));
}

// Small exponents are the rule. Below these a series of so many terms leaves out under 2e-17.
constexpr double kReachOf3 = 1.4e-4, kReachOf5 = 0.0049, kReachOf9 = 0.096;

// For `count` of at least one vector, here and in decay_by().
RESKMD_INLINE double largest(const double* values, Index count) {
  // Four chains, as each comparison waits for the one before.
  Lanes most[4] = {load(values + count - kWidth)};
  Index j = 0;
  for (; j + 4 * kWidth <= count; j += 4 * kWidth) {
    RESKMD_UNROLL
    for (int i = 0; i < 4; ++i) most[i] = larger(most[i], load(values + j + i * kWidth));
  }
  for (; j + kWidth <= count; j += kWidth) most[0] = larger(most[0], load(values + j));
  const Lanes lanes = larger(larger(most[0], most[1]), larger(most[2], most[3]));
  double result = lanes[0];
  RESKMD_UNROLL
  for (Index i = 1; i < kWidth; ++i) result = larger(result, lanes[i]);
  return result;
}

template <Lanes (*kExponential)(Lanes)>
RESKMD_INLINE void decay_by(const double* sums, Index count, double gamma, double* out) {
  const Index last = count - kWidth;
  // A store that straddles two cache lines costs double, so all but the ends are aligned.
  store(out, kExponential(-gamma * load(sums)));
  const Index aligned = kWidth - reinterpret_cast<std::uintptr_t>(out) / sizeof(double) % kWidth;
  for (Index j = aligned; j < last; j += kWidth)
    store(out + j, kExponential(-gamma * load(sums + j)));
  store(out + last, kExponential(-gamma * load(sums + last)));
}

RESKMD_TARGET void decay(const double* sums, Index count, double gamma, double* out) {
  if (count < kWidth) {
    double few[kWidth] = {};
    std::memcpy(few, sums, count * sizeof(double));
    store(few, exponential(-gamma * load(few)));
    std::memcpy(out, few, count * sizeof(double));
    return;
  }
  const double exponent = gamma * largest(sums, count);
  if (exponent < kReachOf5) {
    decay_by<exponential_series<5>>(sums, count, gamma, out);
  } else if (exponent < kReachOf9) {
    decay_by<exponential_series<9>>(sums, count, gamma, out);
  } else {
    decay_by<exponential>(sums, count, gamma, out);
  }
}

// One pass, so that the arithmetic hides the wait for memory.
template <Lanes (*kExponential)(Lanes)>
RESKMD_INLINE double deficits_by(const double* sums, Index begin, Index end, double gamma,
                                 double* out, float* deficits, double* totals) {
  static constexpr double kPlaces[] = {0, 1, 2, 3, 4, 5, 6, 7};
  Lanes sum = {};
  for (Index j = 0, whole = (end + kPadding - 1) / kPadding * kPadding; j < whole; j += kWidth) {
    Lanes entry = kExponential(-gamma * load(sums + j));
    Lanes deficit = 1.0 - entry;
    if (__builtin_expect(j < begin || j + kWidth > end, 0)) {
      const Lanes place = load(kPlaces) + static_cast<double>(j);
      entry = place >= static_cast<double>(begin) ? entry : Lanes{};
      entry = place < static_cast<double>(end) ? entry : Lanes{};
      deficit = entry > 0.0 ? deficit : Lanes{};
    }
    sum += deficit;
    store(out + j, entry);
    store(deficits + j, __builtin_convertvector(deficit, HalfSingles));
    store(totals + j, load(totals + j) + deficit);
  }
  return total(sum);
}

RESKMD_TARGET double decay_with_deficits(const double* sums, Index begin, Index end, double gamma,
                                         double* out, float* deficits, double* totals) {
  const double exponent = end - begin < kWidth ? 1 : gamma * largest(sums + begin, end - begin);
  if (exponent < kReachOf3) {
    return deficits_by<exponential_series<3>>(sums, begin, end, gamma, out, deficits, totals);
  }
  if (exponent < kReachOf5) {
    return deficits_by<exponential_series<5>>(sums, begin, end, gamma, out, deficits, totals);
  }
  if (exponent < kReachOf9) {
    return deficits_by<exponential_series<9>>(sums, begin, end, gamma, out, deficits, totals);
  }
  return deficits_by<exponential>(sums, begin, end, gamma, out, deficits, totals);
}

template <typename T>
RESKMD_INLINE T raised(T base, int degree) {
  T result = T{} + 1.0;
  for (; degree > 0; degree /= 2, base *= base) {
    if (degree % 2 == 1) result *= base;
  }
  return result;
}

RESKMD_TARGET void power(const double* sums, Index count, double gamma, int degree, double* out) {
  Index j = 0;
  for (; j + kWidth <= count; j += kWidth) {
    store(out + j, raised(gamma * load(sums + j) + 1.0, degree));
  }
  for (; j < count; ++j) out[j] = raised(gamma * sums[j] + 1.0, degree);
}

}  // namespace
}  // namespace reskmd
