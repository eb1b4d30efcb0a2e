// The nulls that keep the power spectrum: "fourier", and "iaaft", which keeps the values too.
#include <algorithm>
#include <numeric>

#include "linalg/fourier.h"
#include "surrogates/null.h"

namespace reskmd {
namespace {

using Term = std::complex<double>;

class RandomPhases : public Null {
 public:
  explicit RandomPhases(const Settings&) {}

  void fit(const Series& fluctuations, const Settings&, Executor& executor) override {
    executor_ = &executor;
    bridge_and_centre(fluctuations, scaled_);
    terms_ = scaled_.length / 2 + 1;
    units_.assign(scaled_.channels, 0);
    spectra_.resize(terms_ * scaled_.channels);
    turns_.resize(terms_);
    turned_.resize(terms_);
    for (Index channel = 0; channel < scaled_.channels; ++channel) {
      double *x = scaled_.channel(channel), &unit = units_[channel];
      for (Index i = 0; i < scaled_.length; ++i) unit = std::max(unit, std::abs(x[i]));
      for (Index i = 0; unit > 0 && i < scaled_.length; ++i) x[i] /= unit;
      fourier_.forward(x, scaled_.length, &spectra_[channel * terms_]);
    }
  }

  void draw(Random& random, Samples& out) final {
    turns_[0] = 1;
    for (Index k = 1; k < terms_; ++k) {
      // Squaring a point of the disc doubles its angle, and needs no root.
      double x, y;
      const double radius = random.in_disc(x, y);
      turns_[k] = {(x * x - y * y) / radius, 2 * x * y / radius};
      if (2 * k == out.length) turns_[k] = x < 0 ? -1 : 1;
    }
    turn(out);
    refine(out);
    for (Index channel = 0; channel < out.channels; ++channel) {
      for (Index i = 0; i < out.length; ++i) out.channel(channel)[i] *= units_[channel];
    }
  }

 protected:
  virtual void refine(Samples&) {}

  // All channels turn by the same phases, which keeps their cross-spectra.
  void turn(Samples& out) {
    for (Index channel = 0; channel < out.channels; ++channel) {
      for (Index k = 0; k < terms_; ++k) turned_[k] = spectra_[channel * terms_ + k] * turns_[k];
      fourier_.inverse(turned_.data(), out.length, out.channel(channel));
    }
  }

  Executor* executor_ = nullptr;
  Samples scaled_;
  Index terms_ = 0;
  Numbers units_;
  Fourier fourier_;
  std::vector<Term> spectra_, turns_, turned_;
};

// Schreiber and Schmitz's iteration: the data's values in turn with the data's spectrum.
class AdjustedPhases : public RandomPhases {
 public:
  using RandomPhases::RandomPhases;

  void fit(const Series& fluctuations, const Settings& own, Executor& executor) override {
    RandomPhases::fit(fluctuations, own, executor);
    for (Index channel = 0; channel < scaled_.channels; ++channel) {
      std::sort(scaled_.channel(channel), scaled_.channel(channel) + scaled_.length);
    }
    order_.resize(scaled_.length);
  }

 private:
  static constexpr int kMostRounds = 50;

  void refine(Samples& out) override {
    for (int round = 1;; ++round) {
      executor_->checkpoint();
      take_values(out);
      if (round == kMostRounds || (round > 1 && out.values == previous_)) return;
      previous_ = out.values;
      take_phases(out);
      turn(out);
    }
  }

  void take_values(Samples& out) {
    for (Index channel = 0; channel < out.channels; ++channel) {
      double* x = out.channel(channel);
      std::iota(order_.begin(), order_.end(), 0);
      std::sort(order_.begin(), order_.end(),
                [&](Index a, Index b) { return x[a] < x[b] || (x[a] == x[b] && a < b); });
      for (Index i = 0; i < out.length; ++i) x[order_[i]] = scaled_.channel(channel)[i];
    }
  }

  void take_phases(const Samples& out) {
    std::fill(turns_.begin(), turns_.end(), 0);
    for (Index channel = 0; channel < out.channels; ++channel) {
      fourier_.forward(out.channel(channel), out.length, turned_.data());
      for (Index k = 0; k < terms_; ++k) {
        turns_[k] += turned_[k] * std::conj(spectra_[channel * terms_ + k]);
      }
    }
    for (Term& turn : turns_) {
      const double size = std::sqrt(square(turn.real()) + square(turn.imag()));
      turn = size > 0 ? turn / size : 1;
    }
  }

  std::vector<Index> order_;
  Numbers previous_;
};

const Registration<Null, RandomPhases> fourier("fourier");
const Registration<Null, AdjustedPhases> iaaft("iaaft");

}  // namespace
}  // namespace reskmd
