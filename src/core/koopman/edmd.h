// The settings of a fit, and what its first window fixes for all later ones.
#pragma once

#include <vector>

#include "koopman/dictionary.h"
#include "koopman/resdmd.h"

namespace reskmd {

struct EdmdSettings {
  std::vector<Kernel> candidates;  // Several are a grid to search.
  double unit_free;                // Above 0, gamma is this over the median distance.
  Index delay;
  Index lag;
  Index successors;             // 0 in a series; else the states are X, then so many copies of Y.
  std::vector<double> weights;  // One for each pair, or none.
  double forgetting;
  DictionarySettings dictionary;

  Hankel embed(const Series& series, Span span, const Scaling& scaling) const {
    return Hankel(series, span, scaling, delay, lag);
  }
  Index count_states(Span window) const { return window.length - (delay - 1) * lag; }
  Snapshots snapshots(const Hankel& hankel, Span window) const;
};

struct Calibration {
  bool known = false;
  Kernel kernel{};
  Scaling scaling;
};

// Fills in what `calibration` lacks from one window. Throws a Failure if the window cannot serve.
void calibrate(const Series& series, Span window, const EdmdSettings& settings,
               DictionaryBuilder& builder, Executor& executor, Calibration& calibration);

// A channel that has been constant so far gets its scale from the first window where it varies.
// Until then it adds nothing to any distance, so earlier results stand.
void scale_new_channels(const Series& series, Span window, Scaling& scaling);

// Fails unless the window has something to fit.
void require_variation(const Series& series, Span window);

}  // namespace reskmd
