// Changes in a channel's spread that say nothing of its stability: a season, growing counts and a
// new sensor.
#pragma once

#include "prepare/local_scale.h"
#include "prepare/skew.h"

namespace reskmd {

class SeasonalSpread {
 public:
  // The factor by which the season multiplies the fluctuations at each sample; empty if it does
  // not.
  void find(const MeanModel& model, double period, Numbers& factors);

 private:
  void fit_roots(const Numbers& x);

  MeanDesign design_;
  Numbers roots_, rest_;
};

// As counts grow, the error of counting hides ever less of their memory, as a better sensor would.
// Relative to the level that shows as shocks that shrink, which the verdict allows for. This gives
// the `factors` for such counts, and is false for any other values. Those of the model are
// bend(x / unit - centre).
bool relate_to_counts(const double* x, const Bend& bend, double unit, double centre,
                      const MeanModel& model, Numbers& factors);

struct SensorChange {
  Index sample = 0;  // The first of the new sensor, or 0 if there is none.
  double ratio = 1;  // The size of the shocks after it, over that before.
};

// Noise from a sensor adds the same to every frequency, and so hides memory. A better sensor then
// looks like slowing. The cure gives the quieter part the other's floor of noise, by a filter,
// which loses nothing.
class SensorLeveller {
 public:
  SensorChange level(Remainder& left, const Presence& presence);

 private:
  struct Side {
    Index first;
    Numbers values;
    Presence presence;
    Autoregression dynamics;

    void take(const Numbers& x, const Presence& whole, Index from, Index to);
  };

  Index find_step(const Numbers& shocks, const Presence& presence);

  LocalScale scales_;
  Side before_, after_;
  Autoregression floored_;
  Numbers logs_, covariances_, shocks_;
};

}  // namespace reskmd
