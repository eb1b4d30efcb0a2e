// Lasting jumps in a channel's mean.
#pragma once

#include "prepare/mean_model.h"

namespace reskmd {

class ShiftFinder {
 public:
  // Adds the likeliest shift to a fitted model if it pays its price, and says whether it did.
  bool find(MeanModel& model, Executor& executor);

 private:
  void match_steps(const MeanModel& model);

  Numbers match_;
};

}  // namespace reskmd
