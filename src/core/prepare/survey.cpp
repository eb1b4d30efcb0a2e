// A step that changes nothing, and finds whether a record's values are too coarse to judge.
#include "prepare/readings.h"
#include "prepare/step.h"

namespace reskmd {
namespace {

class Survey : public Step {
 public:
  explicit Survey(const Settings&) {}

  void fit(Record& record, Executor&) override {
    const Samples& samples = record.samples;
    coarse_ = true;
    for (Index channel = 0; coarse_ && channel < samples.channels; ++channel) {
      coarse_ = is_coarse(samples.channel(channel), samples.length);
    }
  }
  void restore(Samples&) override {}
  void repeat(Samples&) override {}
  void describe(Report& report) const override { report.add("coarse", coarse_); }
  bool testable() const override { return !coarse_; }

 private:
  bool coarse_ = false;
};

const Registration<Step, Survey> registration("survey");

}  // namespace
}  // namespace reskmd
