// The cycles in a channel's mean: a declared season, and strong ones that nobody declared.
#pragma once

#include <complex>

#include "linalg/fourier.h"
#include "prepare/mean_model.h"

namespace reskmd {

// A steady cycle with as many harmonics as it takes to begin with.
Cycle plain_cycle(double period, Index count);

// Each function works on a fitted model, leaves it fitted, and says whether its terms changed.
class CycleFinder {
 public:
  // Gives the cycles the further harmonics and the slow changes that pay for themselves.
  bool refine(MeanModel& model, Executor& executor);
  bool find(MeanModel& model, Executor& executor);
  // Drops a cycle that the fluctuations could have made by chance.
  bool drop_weak(MeanModel& model, Executor& executor);

 private:
  bool add_harmonics(MeanModel& model, Index which);
  bool add_changes(MeanModel& model, Index which);
  void weigh_harmonics(const MeanModel& model, Index which);
  double strongest_angle(const MeanModel& model);
  bool is_own_mode(MeanModel& model, const Cycle& cycle);
  double power_at(const MeanModel& model, const Numbers& x, double angle);

  Fourier fourier_;
  std::vector<std::complex<double>> spectrum_;
  Numbers padded_, rest_, cosine_, sine_, weights_, evidence_;
};

}  // namespace reskmd
