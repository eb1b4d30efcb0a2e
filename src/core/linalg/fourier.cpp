#include "linalg/fourier.h"

#include "base/vectors.h"
#include "linalg/eigen_fft.h"

namespace reskmd {
namespace {

using Term = std::complex<double>;

bool has_only_factors_to(Index length, Index largest) {
  for (Index factor = 2; factor <= largest; ++factor) {
    while (length % factor == 0) length /= factor;
  }
  return length == 1;
}

}  // namespace

// Eigen takes O(n p) for a prime factor p, so awkward lengths go by Bluestein's convolution with a
// chirp.
struct Fourier::Plan {
  Eigen::FFT<double> fft;
  std::vector<Term> chirp, response, work, transformed;

  Plan() { fft.SetFlag(fft.HalfSpectrum); }

  void tune(Index length) {
    const Index size = fast_length(2 * length - 1);
    transformed.resize(size);
    work.assign(size, 0);
    if (size_of(chirp) == length) return;
    chirp.resize(length);
    response.resize(size);
    for (Index k = 0; k < length; ++k) {
      chirp[k] = std::polar(1.0, -kPi * (k * k % (2 * length)) / length);
      work[k] = work[(size - k) % size] = std::conj(chirp[k]);
    }
    fft.fwd(response.data(), work.data(), size);
    work.assign(size, 0);
  }

  // Transforms the start of `work` in place.
  void convolve() {
    for (Index k = 0; k < size_of(chirp); ++k) work[k] *= chirp[k];
    fft.fwd(transformed.data(), work.data(), size_of(work));
    for (Index k = 0; k < size_of(work); ++k) transformed[k] *= response[k];
    fft.inv(work.data(), transformed.data(), size_of(work));
    for (Index k = 0; k < size_of(chirp); ++k) work[k] *= chirp[k];
  }
};

Fourier::Fourier() : plan_(std::make_unique<Plan>()) {}
Fourier::~Fourier() = default;

void Fourier::forward(const double* samples, Index length, Term* spectrum) {
  if (length > 1 && has_only_factors_to(length, 31)) {
    return plan_->fft.fwd(spectrum, samples, length);
  }
  plan_->tune(length);
  std::copy_n(samples, length, plan_->work.begin());
  plan_->convolve();
  std::copy_n(plan_->work.begin(), length / 2 + 1, spectrum);
}

void Fourier::inverse(const Term* spectrum, Index length, double* samples) {
  if (length > 1 && has_only_factors_to(length, 31)) {
    return plan_->fft.inv(samples, spectrum, length);
  }
  plan_->tune(length);
  for (Index k = 0; k < length; ++k) {
    plan_->work[k] = 2 * k <= length ? std::conj(spectrum[k]) : spectrum[length - k];
  }
  plan_->convolve();
  for (Index k = 0; k < length; ++k) samples[k] = plan_->work[k].real() / length;
}

Index Fourier::fast_length(Index least) {
  Index quarter = std::max<Index>(1, (least + 3) / 4);
  while (!has_only_factors_to(quarter, 5)) ++quarter;
  return 4 * quarter;
}

}  // namespace reskmd
