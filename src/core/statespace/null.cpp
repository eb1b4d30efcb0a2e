// The null "recovery": the record's own model with a constant rate, at its times and under its
// measured drivers.
//
// Each error of prediction keeps its size and its place, and gets a random sign (the wild
// bootstrap). So heavy tails, bursts and noise that grows are as they were in the record.
#include "surrogates/null.h"

#include "statespace/choose.h"
#include "statespace/recovery.h"

namespace reskmd::statespace {
namespace {

class SteadyRate : public Null {
 public:
  explicit SteadyRate(const Settings& settings) : wishes_(settings) {}

  void fit(const Series& fluctuations, const Settings&, Executor& executor) override {
    series_ = fluctuations;
    record_ = make_record(fluctuations);
    likelihood_.emplace(record_, [&executor] { executor.checkpoint(); });
    steady_ = fit_steady(*likelihood_, choose_model(*likelihood_, wishes_));
  }

  void draw(Random& random, Samples& out) override {
    signs_.resize(record_.length());
    for (double& sign : signs_) sign = random.bits() >> 63 ? 1 : -1;
    likelihood_->replay(steady_.model, steady_.values, signs_, change_);
    for (Index i = 0; i < record_.length(); ++i) change_[i] -= record_.values[i];
    // The record keeps the level and slope that the model leaves unknown.
    change_ = remove_polynomial(record_, std::move(change_), steady_.model.trend > Trend::kLevel);
    for (Index k = 0; k < out.channels; ++k) {
      for (Index i = 0; i < out.length; ++i) {
        out.channel(k)[i] = series_.channel(k)[i] + record_.loadings[k] * change_[i];
      }
    }
  }

 private:
  const Wishes wishes_;
  Series series_{};
  Record record_;
  std::optional<Likelihood> likelihood_;
  Fit steady_;
  Column signs_, change_;
};

const Registration<Null, SteadyRate> registration("recovery");

}  // namespace
}  // namespace reskmd::statespace
