// Chooses what detrend_auto() takes out of one channel.
#pragma once

#include "prepare/cycles.h"
#include "prepare/outliers.h"
#include "prepare/readings.h"
#include "prepare/shifts.h"
#include "prepare/skew.h"
#include "prepare/spread.h"
#include "prepare/swells.h"

namespace reskmd {

// R/screen.R names these in the same order.
enum class Kind { kTrend, kSeason, kSpread, kSkew, kShift, kOutlier, kFilled, kSensor, kFiner };

struct Finding {
  Kind kind;
  Index sample;  // -1 if it concerns the whole record.
  double size;
  double period = NAN;
};

// All that was chosen. A value is (bend(value / unit - centre) - mean) / factor, in units again.
struct Cleaning {
  double unit = 1, centre = 0;
  Bend bend;
  Terms terms;
  Presence presence;  // Of the samples that the mean was fitted to.
  Numbers mean, trend;
  Numbers factors;  // Empty if the spread is left as it is.
  std::vector<Finding> findings;
};

struct Searches {
  double period;  // Of a declared season, or NaN.
  bool cycles;    // Others may be looked for.
  bool spread;    // The spread may be evened out.
  bool sensor;
  bool filled;  // Stuck and interpolated samples become gaps.
};

class Cleaner {
 public:
  // `x` has NaN in its gaps. Afterwards the model holds its fluctuations.
  void clean(const double* x, const Searches& searches, Cleaning& cleaning, Executor& executor);

  MeanModel model;
  std::vector<Index> outliers;

 private:
  void load(const double* x, const Searches& searches, Cleaning& cleaning);
  void settle(const Bend& bend, Executor& executor);
  void search(const Searches& searches, const Bend& bend, Executor& executor);
  bool remove_outliers();
  void find_seasonal_spread(double period, Cleaning& cleaning, Executor& executor);
  void even_spread(const double* x, const Searches& searches, Cleaning& cleaning);
  void describe_mean(Cleaning& cleaning);

  Numbers scaled_, weights_, part_, rough_seasons_;
  std::vector<Index> edges_;
  Presence measured_;
  bool coarse_ = false;  // Then every value but the usual one would pass for an outlier.
  std::vector<Stretch> filled_;
  OutlierFinder outlier_finder_;
  CycleFinder cycle_finder_;
  ShiftFinder shift_finder_;
  SwellFinder swell_finder_;
  SkewFinder skew_finder_;
  SeasonalSpread seasonal_spread_;
  SensorLeveller sensor_leveller_;
};

}  // namespace reskmd
