// Finds a passing rise or dip of the mean, too narrow for the curve to follow at a fair price.
#pragma once

#include "prepare/mean_model.h"

namespace reskmd {

class SwellFinder {
 public:
  // Adds one to the model if it pays, and says whether it did.
  bool find(MeanModel& model, Executor& executor);

 private:
  Swell furthest_stretch(const MeanModel& model);

  Numbers sums_;
};

}  // namespace reskmd
