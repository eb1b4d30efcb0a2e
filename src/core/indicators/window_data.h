// One window's samples with their mean or line removed, for indicators that read all of them.
#pragma once

#include "base/series.h"
#include "linalg/matrix.h"

namespace reskmd {

struct Line {
  double middle;  // The mean place of the samples that are present.
  double mean;
  double slope;
  double reach;  // The largest distance of a sample from the mean.
  double size;   // The largest magnitude of a sample.
  Index count;

  double residual(double value, Index place) const {
    return (value - mean) - slope * (place - middle);
  }
};

// Least squares over the samples that are present; flat unless `sloped`.
Line fit_line(const double* x, Index length, bool sloped);

class WindowData {
 public:
  // Fails unless at least three samples are present.
  WindowData(const Series& series, Span window, bool local_trend);

  Index count() const { return count_; }
  // Residuals are in this unit, so that their powers neither overflow nor underflow.
  double unit() const { return unit_; }
  // A column a channel, 0 in the gaps. One that is only rounding error is all 0.
  const Matrix& residuals() const { return residuals_; }
  Matrix covariance() const;
  const Vector& means() const { return means_; }

  struct Component {
    Vector values;  // NaN in the gaps.
    double mean;    // Of the samples themselves, in the data's unit.
    double variance;
    Vector loadings;  // Empty for one channel.
  };
  // The only channel, or the leading principal component of several.
  Component leading() const;

 private:
  Series series_;
  Span window_;
  Index count_ = 0;
  double unit_ = 0;
  Vector means_;
  Matrix residuals_;
};

}  // namespace reskmd
