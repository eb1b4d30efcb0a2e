// A series with its windows, and the reasons why a window may have no value.
#pragma once

#include <cmath>
#include <string>

#include "simd/simd.h"

namespace reskmd {

// R/engine-status.R lists these in the same order.
enum class Status {
  kOk,
  kConstant,
  kGaps,
  kUndefined,
  kUnconverged,
  kDegenerate,
  kOverflow,
  kMemory,
  kDriven,
  kApproximate,
  kNoiseless
};

// Thrown to give up one window. The other windows go on.
struct Failure {
  Status status;
};

// Thrown to give up one series. `cause` becomes the class of R's condition.
struct Problem {
  std::string cause;
  std::string message;
};

struct Span {
  Index start;
  Index length;
  Index end() const { return start + length; }
};

// A view of column-major samples. A missing sample is NaN in every channel.
struct Series {
  const double* data;
  Index length;
  Index channels;
  // Measured forcings, column-major and row for row with the samples. They may hold NaN.
  const double* drivers = nullptr;
  Index driver_count = 0;
  // Rising times of the samples; null if they are evenly spaced.
  const double* times = nullptr;
  // The length of a season in samples, each of the mean spacing if `times` are uneven; or NaN.
  double period = NAN;
  // The samples as they were before detrending, in the shape of `data`; or null.
  const double* levels = nullptr;

  const double* channel(Index index) const { return data + index * length; }
  const double* driver(Index index) const { return drivers + index * length; }
  double time(Index sample) const { return times != nullptr ? times[sample] : sample; }
  bool missing(Index sample) const { return std::isnan(data[sample]); }

  bool varies(Span span, Index index) const {
    double seen = NAN;
    for (const double *x = channel(index) + span.start, *end = x + span.length; x < end; ++x) {
      if (std::isnan(*x)) continue;
      if (!std::isnan(seen) && *x != seen) return true;
      seen = *x;
    }
    return false;
  }

  bool varies(Span span) const {
    for (Index index = 0; index < channels; ++index) {
      if (varies(span, index)) return true;
    }
    return false;
  }

  Index present(Span span) const {
    Index count = 0;
    for (Index i = span.start; i < span.end(); ++i) count += !missing(i);
    return count;
  }
};

// Neither the first nor the last samples of the windows ever fall. Both count from 1, as in R.
struct WindowedSeries {
  Series series;
  const int* first;
  const int* last;
  Index windows;
  Index offset;  // Of its first window, among those of all series in the job.

  Span window(Index index) const { return {first[index] - 1, last[index] - first[index] + 1}; }
};

}  // namespace reskmd
