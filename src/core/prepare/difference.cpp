// detrend_difference(): each sample's change from the one before.
#include "prepare/step.h"

namespace reskmd {
namespace {

class Difference : public Step {
 public:
  explicit Difference(const Settings&) {}

  void fit(Record& record, Executor&) override {
    starts_.clear();
    for (Index channel = 0; channel < record.samples.channels; ++channel) {
      const double start = record.samples.channel(channel)[0];
      starts_.push_back(std::isnan(start) ? 0 : start);
    }
    repeat(record.samples);
    repeat(record.drivers);
    if (!record.times.empty()) record.times.erase(record.times.begin());
    for (const double value : record.samples.values) {
      if (std::isinf(value)) refuse_overflow();
    }
  }

  void restore(Samples& samples) override {
    changes_ = samples;
    samples.reshape(changes_.length + 1, changes_.channels);
    for (Index channel = 0; channel < samples.channels; ++channel) {
      double* x = samples.channel(channel);
      x[0] = starts_[channel];
      for (Index i = 0; i < changes_.length; ++i) x[i + 1] = x[i] + changes_.channel(channel)[i];
    }
  }

  void repeat(Samples& samples) override {
    double* out = samples.values.data();
    for (Index channel = 0; channel < samples.channels; ++channel) {
      const double* x = samples.channel(channel);
      for (Index i = 1; i < samples.length; ++i) *out++ = x[i] - x[i - 1];
    }
    samples.reshape(samples.length - 1, samples.channels);
  }

 private:
  Numbers starts_;
  Samples changes_;
};

const Registration<Step, Difference> registration("difference");

}  // namespace
}  // namespace reskmd
