// The discrete Fourier transform of real samples, in O(n log n) at any length.
#pragma once

#include <complex>
#include <memory>

#include "simd/simd.h"

namespace reskmd {

// It keeps its tables and scratch space, so it allocates only at a new length.
class Fourier {
 public:
  Fourier();
  ~Fourier();

  // `spectrum` has length / 2 + 1 terms.
  void forward(const double* samples, Index length, std::complex<double>* spectrum);
  // Undoes `forward`, the division by the length included.
  void inverse(const std::complex<double>* spectrum, Index length, double* samples);

  // The least length from `least` on that transforms fastest.
  static Index fast_length(Index least);

 private:
  struct Plan;
  std::unique_ptr<Plan> plan_;
};

}  // namespace reskmd
