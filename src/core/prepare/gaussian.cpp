// detrend_gaussian(), with the conventions of ewstools.
#include <numeric>

#include "linalg/fourier.h"
#include "prepare/smoother.h"

namespace reskmd {
namespace {

// Beyond so many weights a transform is faster than the sums themselves.
constexpr Index kMostDirectTaps = 1024;

class Gaussian : public Smoother {
 public:
  explicit Gaussian(const Settings& settings) : bandwidth_(settings.number("bandwidth")) {}

 private:
  void lay_out(const Record&) override {
    const Index n = length();
    const double sigma = 0.25 / 0.675 * bandwidth_ * (bandwidth_ < 1 ? n : 1);
    const double radius = std::floor(4 * sigma + 0.5);
    if (radius < 1 || radius > 100.0 * n) {
      throw Problem{"argument", "A `bandwidth` of " + to_text(bandwidth_) + " is too " +
                                    (radius < 1 ? "narrow" : "wide") + " for " + to_text(n) +
                                    " samples."};
    }
    radius_ = static_cast<Index>(radius);
    weights_.resize(2 * radius_ + 1);
    for (Index k = -radius_; k <= radius_; ++k) {
      weights_[k + radius_] = std::exp(-0.5 * square(k / sigma));
    }
    padded_.assign(Fourier::fast_length(n + 2 * radius_), 0);
    if (size_of(weights_) > kMostDirectTaps) {
      std::copy(weights_.begin(), weights_.end(), padded_.begin());
      response_.resize(padded_.size() / 2 + 1);
      spectrum_.resize(response_.size());
      fourier_.forward(padded_.data(), size_of(padded_), response_.data());
    }
    sums_.assign(n, 0);
    mass_.assign(n, std::accumulate(weights_.begin(), weights_.end(), 0.0));
    if (size_of(present()) < n) {
      for (const Index i : present()) sums_[i] = 1;
      convolve(sums_.data(), mass_.data());
    }
  }

  void smooth(const double* x, double* trend) override {
    convolve(x, sums_.data());
    for (const Index i : present()) trend[i] = sums_[i] / mass_[i];
  }

  // The edges are reflected, with the edge sample repeated.
  void convolve(const double* x, double* out) {
    const Index n = length(), reach = n + 2 * radius_;
    for (Index i = 0, turn = (2 * n - radius_ % (2 * n)) % (2 * n); i < reach; ++i) {
      padded_[i] = x[turn < n ? turn : 2 * n - 1 - turn];
      if (++turn == 2 * n) turn = 0;
    }
    if (size_of(weights_) <= kMostDirectTaps) {
      return filter(padded_.data(), weights_.data(), size_of(weights_), n, out);
    }
    std::fill(padded_.begin() + reach, padded_.end(), 0);
    fourier_.forward(padded_.data(), size_of(padded_), spectrum_.data());
    for (Index k = 0; k < size_of(spectrum_); ++k) spectrum_[k] *= response_[k];
    fourier_.inverse(spectrum_.data(), size_of(padded_), padded_.data());
    std::copy_n(padded_.begin() + 2 * radius_, n, out);
  }

  double bandwidth_;
  Index radius_ = 0;
  Numbers weights_, padded_, mass_, sums_;
  Fourier fourier_;
  std::vector<std::complex<double>> response_, spectrum_;
};

const Registration<Step, Gaussian> registration("gaussian");

}  // namespace
}  // namespace reskmd
