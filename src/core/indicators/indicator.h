// An indicator gives one number for each window of a series.
#pragma once

#include <vector>

#include "base/executor.h"
#include "base/registry.h"
#include "base/series.h"

namespace reskmd {

// One object serves one thread for series after series, so it may keep scratch space.
class Indicator {
 public:
  virtual ~Indicator() = default;
  // Forgets what the last series fixed for all its windows, such as a kernel.
  virtual void reset() {}
  // Fills in the windows from `input.offset` on, and leaves `values` untouched where there is none.
  virtual void roll(const WindowedSeries& input, double* values, int* statuses,
                    Executor& executor) = 0;
};

// The usual kind, which takes the windows one by one and in order.
class WindowIndicator : public Indicator {
 public:
  void roll(const WindowedSeries& input, double* values, int* statuses, Executor& executor) final;

 protected:
  const Series& series() const { return input_->series; }
  // A window that takes long calls its `checkpoint()` a few times a second.
  Executor& executor() const { return *executor_; }
  // Called before a stretch of windows, to set up running sums.
  virtual void start() {}
  // Throws a Failure where there is no value.
  virtual double at(Span window) = 0;

 private:
  const WindowedSeries* input_ = nullptr;
  Executor* executor_ = nullptr;
};

// Spreads the windows of many series over the threads, for the indicator that `settings` names.
void roll_windows(const std::vector<WindowedSeries>& batch, const Settings& settings,
                  double* values, int* statuses, Executor& executor);

}  // namespace reskmd
