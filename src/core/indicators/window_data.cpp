#include "indicators/window_data.h"

#include <algorithm>
#include <limits>

namespace reskmd {
namespace {

// With more channels than samples, the products between samples are the smaller matrix.
Vector wide_loadings(const Matrix& x) {
  const Matrix transposed = x.transpose();
  const Matrix scores = symmetric_eigenpairs(multiply(x, transposed)).vectors.leftCols(1);
  const Vector loadings = multiply(transposed, scores);
  return loadings.norm() > 0 ? loadings.normalized() : Vector(Vector::Unit(x.cols(), 0));
}

}  // namespace

Line fit_line(const double* x, Index length, bool sloped) {
  Line line{};
  double first = NAN, sum = 0;
  for (Index i = 0; i < length; ++i) {
    if (std::isnan(x[i])) continue;
    if (line.count++ == 0) first = x[i];
    line.middle += i;
    sum += x[i] - first;
  }
  if (line.count < 3) throw Failure{Status::kGaps};
  line.middle /= line.count;
  line.mean = first + sum / line.count;
  double cross = 0, spread = 0;
  for (Index i = 0; i < length; ++i) {
    if (std::isnan(x[i])) continue;
    cross += (i - line.middle) * (x[i] - line.mean);
    spread += (i - line.middle) * (i - line.middle);
    line.reach = std::max(line.reach, std::abs(x[i] - line.mean));
  }
  line.size = std::abs(line.mean) + line.reach;
  if (sloped) line.slope = cross / spread;
  if (!std::isfinite(line.size + line.slope)) throw Failure{Status::kUndefined};
  return line;
}

WindowData::WindowData(const Series& series, Span window, bool local_trend)
    : series_(series),
      window_(window),
      means_(series.channels),
      residuals_(window.length, series.channels) {
  for (Index channel = 0; channel < series.channels; ++channel) {
    const double* x = series.channel(channel) + window.start;
    const Line line = fit_line(x, window.length, local_trend);
    count_ = line.count;
    means_[channel] = line.mean;
    for (Index i = 0; i < window.length; ++i) {
      residuals_(i, channel) = std::isnan(x[i]) ? 0 : line.residual(x[i], i);
    }
    const double largest = residuals_.col(channel).cwiseAbs().maxCoeff();
    if (largest <= 32 * std::numeric_limits<double>::epsilon() * line.size) {
      residuals_.col(channel).setZero();
    } else {
      unit_ = std::max(unit_, largest);
    }
  }
  if (unit_ > 0) residuals_ /= unit_;
}

Matrix WindowData::covariance() const {
  return multiply(Matrix(residuals_.transpose()), residuals_) / (count_ - 1);
}

WindowData::Component WindowData::leading() const {
  Component component{residuals_.col(0), means_[0], 0, {}};
  if (series_.channels > 1) {
    Vector loadings = series_.channels > window_.length
                          ? wide_loadings(residuals_)
                          : Vector(symmetric_eigenpairs(covariance()).vectors.col(0));
    Index largest;
    loadings.cwiseAbs().maxCoeff(&largest);
    if (loadings[largest] < 0) loadings = -loadings;
    component = {multiply(residuals_, loadings), means_.dot(loadings), 0, loadings};
  }
  component.variance = component.values.squaredNorm() / (count_ - 1);
  for (Index i = 0; count_ < window_.length && i < window_.length; ++i) {
    if (series_.missing(window_.start + i)) component.values[i] = NAN;
  }
  return component;
}

}  // namespace reskmd
