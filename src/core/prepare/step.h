// A preparation is a list of steps, each of which takes something out of a record.
#pragma once

#include <algorithm>

#include "base/executor.h"
#include "base/registry.h"
#include "base/report.h"
#include "prepare/record.h"

namespace reskmd {

// A surrogate is made by `restore` from drawn fluctuations, and is then prepared by `repeat`. Both
// refer to the record of the last `fit`, whose length and gaps the surrogate shares.
class Step {
 public:
  virtual ~Step() = default;
  // Prepares a record, its drivers included. Throws a Problem if it cannot.
  virtual void fit(Record& record, Executor& executor) = 0;
  // Puts back what `fit` took out.
  virtual void restore(Samples& samples) = 0;
  // Estimates and removes it afresh.
  virtual void repeat(Samples& samples) = 0;
  virtual void describe(Report&) const {}
  // Whether the record of the last `fit` is worth drawing surrogates for.
  virtual bool testable() const { return true; }
};

class Preparation {
 public:
  explicit Preparation(const std::vector<Settings>& steps) {
    for (const Settings& step : steps) steps_.push_back(Registry<Step>::make(step));
  }

  bool empty() const { return steps_.empty(); }

  void fit(Record& record, Executor& executor) {
    for (const auto& step : steps_) {
      if (record.samples.length < 3) {
        throw Problem{"too_short", "Detrending needs at least 3 samples, not " +
                                       std::to_string(record.samples.length) + "."};
      }
      step->fit(record, executor);
    }
  }
  void restore(Samples& samples) {
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) (*step)->restore(samples);
  }
  void repeat(Samples& samples) {
    for (const auto& step : steps_) step->repeat(samples);
  }
  void describe(Report& report) const {
    for (const auto& step : steps_) step->describe(report);
  }
  bool testable() const {
    return std::all_of(steps_.begin(), steps_.end(), [](auto& step) { return step->testable(); });
  }

 private:
  std::vector<std::unique_ptr<Step>> steps_;
};

// A number as a message shows it.
std::string to_text(double number);

[[noreturn]] void refuse_overflow();

}  // namespace reskmd
