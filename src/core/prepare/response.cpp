// The response of each channel to the measured drivers. A null keeps it as it keeps a trend, so a
// surrogate is forced as the series was, and only its own shocks are drawn.
#include <algorithm>

#include "linalg/matrix.h"
#include "prepare/step.h"

namespace reskmd {
namespace {

// Of the channel's own past, and of each driver's beside its present value.
constexpr Index kLags = 2;

class Response : public Step {
 public:
  explicit Response(const Settings&) {}

  void fit(Record& record, Executor& executor) override {
    Samples& samples = record.samples;
    drivers_ = record.drivers;
    for (Index driver = 0; driver < drivers_.channels; ++driver) {
      double* u = drivers_.channel(driver);
      bridge_gaps(u, drivers_.length);
      standardise(u, drivers_.length);
    }
    responses_.reshape(samples.length, samples.channels);
    for (Index channel = 0; channel < samples.channels; ++channel) {
      executor.checkpoint();
      respond(samples.channel(channel), responses_.channel(channel));
    }
    repeat(samples);
  }

  void restore(Samples& samples) override {
    for (Index i = 0; i < size_of(samples.values); ++i) samples.values[i] += responses_.values[i];
  }

  void repeat(Samples& samples) override {
    for (Index i = 0; i < size_of(samples.values); ++i) samples.values[i] -= responses_.values[i];
  }

 private:
  // Returns the unit that it divided by.
  static double standardise(double* x, Index length) {
    double unit = 0;
    for (Index i = 0; i < length; ++i) unit = std::max(unit, std::abs(x[i]));
    for (Index i = 0; unit > 0 && i < length; ++i) x[i] /= unit;
    return unit;
  }

  void fill_row(const double* x, Index sample, Vector& row) const {
    const auto at = [&](const double* from, Index lag) {
      return sample >= lag ? from[sample - lag] : 0;
    };
    Index term = 0;
    for (Index lag = 1; lag <= kLags; ++lag) row[term++] = at(x, lag);
    for (Index driver = 0; driver < drivers_.channels; ++driver) {
      for (Index lag = 0; lag <= kLags; ++lag) row[term++] = at(drivers_.channel(driver), lag);
    }
  }

  // Regresses on the past and the drivers, then runs that model on the drivers alone.
  void respond(const double* x, double* response) {
    const Index length = drivers_.length, terms = kLags + (kLags + 1) * drivers_.channels;
    scaled_.assign(x, x + length);
    const double unit = standardise(scaled_.data(), length);
    Matrix gram = Matrix::Zero(terms, terms);
    Vector cross = Vector::Zero(terms), row(terms);
    for (Index i = kLags; i < length; ++i) {
      fill_row(scaled_.data(), i, row);
      if (std::isnan(scaled_[i] + row.sum())) continue;
      for (Index k = 0; k < terms; ++k) gram.col(k) += row[k] * row;
      cross += scaled_[i] * row;
    }
    const auto pairs = symmetric_eigenpairs(gram);
    Vector weights = Vector::Zero(terms);
    for (Index k = 0; k < terms && pairs.values[k] > 1e-10 * pairs.values[0]; ++k) {
      weights += pairs.vectors.col(k) * (pairs.vectors.col(k).dot(cross) / pairs.values[k]);
    }
    // A fit that would grow without bound is damped until it does not.
    while (std::abs(weights[1]) >= 1 || std::abs(weights[0]) + weights[1] >= 1) {
      weights.head(kLags) *= 0.99;
    }
    for (Index i = 0; i < length; ++i) {
      fill_row(response, i, row);
      response[i] = row.dot(weights);
    }
    for (Index i = 0; i < length; ++i) response[i] *= unit;
  }

  Samples drivers_, responses_;
  Numbers scaled_;
};

const Registration<Step, Response> registration("response");

}  // namespace
}  // namespace reskmd
