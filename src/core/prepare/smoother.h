// The steps that subtract from each channel a trend that is linear in its samples.
#pragma once

#include "prepare/step.h"

namespace reskmd {

class Smoother : public Step {
 public:
  void fit(Record& record, Executor& executor) final;
  void restore(Samples& samples) final;
  void repeat(Samples& samples) final;

 protected:
  // The samples that are present, in order.
  const std::vector<Index>& present() const { return present_; }
  Index length() const { return length_; }
  // Works out all that depends only on the length, the gaps, the times and the period. Series that
  // share those, as surrogates and the cells of a map do, share the work.
  virtual void lay_out(const Record& record) = 0;
  // Writes the trend at the present samples. `x` is at most 1 in size, and 0 in the gaps.
  virtual void smooth(const double* x, double* trend) = 0;
  Executor& executor() const { return *executor_; }

 private:
  void follow_gaps(const Record& record, const double* x);
  // Leaves the trend in `trend`, and takes it off `x`.
  void subtract(double* x, double* trend);

  Executor* executor_ = nullptr;
  Index length_ = 0;
  std::vector<Index> present_, next_present_;
  Numbers times_;
  double period_ = NAN;
  Samples trends_;
  Numbers scaled_, spare_;
};

}  // namespace reskmd
