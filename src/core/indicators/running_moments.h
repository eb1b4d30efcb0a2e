// Variance and autocorrelation of one channel in O(1) a sample, from running sums.
#pragma once

#include <optional>

#include "indicators/window_data.h"

namespace reskmd {

// The sums are of residuals from the line of some recent window, which keeps them from cancelling.
// They start afresh when rounding error could show, as after an outlier has left. Where even fresh
// sums would lose digits there is no answer, and the caller reads the window itself.
class RunningMoments {
 public:
  // `lag` is 0 if only the variance is wanted.
  RunningMoments(const Series& series, bool local_trend, Index lag)
      : x_(series.data), local_trend_(local_trend), lag_(lag) {}

  // The variance, or with a lag the autocorrelation.
  std::optional<double> at(Span window);

 private:
  struct Sums {
    double n, t, tt, y, ty, yy;

    void add(double sign, double place, double value);
    double place_spread() const { return tt - t * t / n; }
    double trend() const { return ty - t * y / n; }
    // The sum of squares about a line of this slope.
    double spread(double slope) const {
      return yy - y * y / n - slope * (2 * trend() - slope * place_spread());
    }
  };

  void restart(Span window);
  void move_to(Span window);
  double residual(Index sample) const {
    return line_.residual(x_[sample], sample - origin_) * factor_;
  }
  void add_sample(double sign, Index sample);
  void add_pair(double sign, Index earlier);
  std::optional<double> result() const;

  const double* x_;
  bool local_trend_;
  Index lag_;
  Span window_{0, 0};
  Index origin_ = 0;
  Line line_{};
  double factor_ = 1;
  Sums all_{}, earlier_{}, later_{};
  double cross_ = 0;
  double drift_ = 0;
};

}  // namespace reskmd
