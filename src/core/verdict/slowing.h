// The evidence that fluctuations die away ever more slowly.
//
// One autoregression is fitted to the whole record. If nothing changes, the shocks that it leaves
// are independent everywhere. If the system slows, it predicts too much of an echo early on and too
// little later, so each shock's product with the echo of the earlier ones rises through the record.
// That is Rao's score test for a growing peak of the spectrum, wherever the peak lies.
#pragma once

#include "base/series.h"
#include "prepare/autoregression.h"
#include "prepare/local_scale.h"

namespace reskmd {

// A rise from the start of the record to its end, with its standard error.
struct Rise {
  double size = NAN, error = NAN;

  double ratio() const { return error > 0 ? size / error : 0 * size; }
};

struct Evidence {
  Rise memory;  // Of the logarithm of the variance over the noise.
  Rise noise;   // Of the logarithm of the noise, which is the variance of the shocks.
};

class SlowingGauge {
 public:
  // Takes in the gaps and orders, which the surrogates share. Throws a Problem if it cannot.
  void start(const Series& series);
  // Channels weigh the same, whatever their units.
  Evidence measure(const Series& series);
  // Of the samples that are read, which are fewer than the record's if it is very smooth.
  const Presence& presence() const { return presence_; }

 private:
  void thin(const double* x);
  bool whiten(const double* x, Index most, double price);
  void level_shocks();
  void add_products();
  Rise fit_memory();
  Rise fit_noise();
  Index groups() const;
  Index first_block(Index group) const { return group * scales_.blocks() / groups(); }

  Index stride_ = 1, first_ = 0, length_ = 0;
  Presence presence_;
  LocalScale scales_;
  std::vector<Index> orders_;  // For each channel; 0 if it is constant.
  Autoregression dynamics_;
  // Time as a share of the record, less its mean: of each sample, and of each block.
  Numbers ramp_, block_ramp_;
  Numbers values_, shocks_, padded_, taps_, echoes_, products_, log_noises_;
};

}  // namespace reskmd
