// Samples that are not the system's own: spikes, dropouts, and stretches that were filled in.
#pragma once

#include "prepare/local_scale.h"
#include "prepare/mean_model.h"

namespace reskmd {

// A large shock moves the system, and the next samples relax from there. After an outlier they go
// on as if it had not happened. So each large error is tried both ways.
class OutlierFinder {
 public:
  // Makes gaps of a fitted model's outliers, and adds them to `found`. If there were any, the model
  // must be fitted again.
  // `factors` is the season of the spread, or empty.
  bool remove(MeanModel& model, const Numbers& factors, std::vector<Index>& found);

 private:
  double surprise(const MeanModel& model, Index first, Index removed, double scale);

  LocalScale scales_;
  Numbers mended_, path_, response_;
};

// Gives each outlier the value that its neighbours make likeliest.
void fill_outliers(const std::vector<Index>& outliers, const Autoregression& dynamics, Numbers& x);

}  // namespace reskmd
