// The settings of a fit, and what its first window fixes for all later ones.
#pragma once

#include <optional>
#include <vector>

#include "koopman/dictionary.h"
#include "koopman/resdmd.h"
#include "koopman/response.h"

namespace reskmd {

struct EdmdSettings {
  std::vector<Kernel> candidates;  // Several are a grid to search.
  double unit_free;                // Above 0, gamma is this over the median distance.
  Index delay;
  Index lag;
  Index successors;             // 0 in a series; else the states are X, then so many copies of Y.
  std::vector<double> weights;  // One for each pair, or none.
  double forgetting;
  bool steady_rank;  // The first window fixes the rank.
  DictionarySettings dictionary;

  Hankel embed(const Series& series, Span span, const Scaling& scaling) const {
    return Hankel(series, span, scaling, delay, lag);
  }
  Index count_states(Span window) const { return window.length - (delay - 1) * lag; }
  bool linear() const { return candidates.front().linear(); }
  Vector root_weights(Index pairs) const;
  Snapshots snapshots(const Hankel& hankel, Span window, Executor& executor) const;
};

// One window as its dictionary sees it. A regression on the drivers cannot take their effect out
// of a nonlinear kernel's functions, so such a kernel sees the system's own motion instead of the
// series. If there is none, as without noise, the regression has to serve.
class WindowView {
 public:
  WindowView(const Series& series, Span window, const EdmdSettings& settings, Executor& executor);
  WindowView(const WindowView&) = delete;

  static bool differs(const Series& series, const EdmdSettings& settings) {
    return series.driver_count > 0 && !settings.linear();
  }
  const Series& series() const { return series_; }
  Span window() const { return window_; }
  // Empty unless the view is of the own motion.
  const std::optional<Response>& response() const { return response_; }

 private:
  Series series_;
  Span window_;
  std::optional<Response> response_;
  Matrix motion_;
};

struct Calibration {
  bool known = false;
  Kernel kernel{};
  Scaling scaling;
  Index rank = 0;  // Above 0, that of every window.
};

Status fit_status(const EdmdSettings& settings, const Snapshots& snapshots,
                  const Dictionary& dictionary, const Koopman& fit);

// Fills in what `calibration` lacks from one window. Throws a Failure if the window cannot serve.
void calibrate(const WindowView& view, const EdmdSettings& settings, DictionaryBuilder& builder,
               Executor& executor, Calibration& calibration);

// A power of two, which changes no digit of a linear fit and keeps its squares in range.
Scaling common_scaling(const Series& series, Span window);

// A channel that has been constant so far gets its scale from the first window where it varies.
// Until then it adds nothing to any distance, so earlier results stand.
void scale_new_channels(const Series& series, Span window, Scaling& scaling);

// Fails unless the window has something to fit.
void require_variation(const Series& series, Span window);

}  // namespace reskmd
