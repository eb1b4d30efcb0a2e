// A series that owns its samples, so that a preparation can change them.
#pragma once

#include "base/series.h"
#include "base/vectors.h"

namespace reskmd {

// Column-major, with NaN in the gaps. Its buffer only grows, so reuse allocates nothing.
struct Samples {
  Numbers values;
  Index length = 0;
  Index channels = 0;

  double* channel(Index index) { return values.data() + index * length; }
  const double* channel(Index index) const { return values.data() + index * length; }

  void reshape(Index rows, Index columns) {
    length = rows;
    channels = columns;
    values.resize(rows * columns);
  }
  void assign(const double* from, Index rows, Index columns) {
    length = rows;
    channels = columns;
    values.assign(from, from + rows * columns);
  }
};

struct Record {
  Samples samples;
  Samples drivers;
  Numbers times;  // Empty if they are even.
  double period = NAN;

  void assign(const Series& series) {
    samples.assign(series.data, series.length, series.channels);
    drivers.assign(series.drivers, series.length, series.driver_count);
    times.assign(series.times, series.times + (series.times != nullptr ? series.length : 0));
    period = series.period;
  }

  // This record's drivers and times around `own`: its samples, or a surrogate's.
  Series around(const Samples& own) const {
    Series series{own.values.data(), own.length, own.channels};
    series.drivers = drivers.values.data();
    series.driver_count = drivers.channels;
    series.times = times.empty() ? nullptr : times.data();
    series.period = period;
    return series;
  }
  Series view() const { return around(samples); }

  // Where each sample lies, counted from 0 in steps of the mean spacing.
  void places(Numbers& out) const {
    out.resize(samples.length);
    for (Index i = 0; i < samples.length; ++i) {
      out[i] = times.empty()
                   ? i
                   : (times[i] - times[0]) / (times.back() - times[0]) * (samples.length - 1);
    }
  }
};

// An indicator cannot use a sample whose driver is missing.
inline void blank_undriven(const Samples& drivers, Samples& samples) {
  for (Index i = 0; i < size_of(drivers.values); ++i) {
    if (!std::isnan(drivers.values[i])) continue;
    for (Index k = 0; k < samples.channels; ++k) samples.channel(k)[i % samples.length] = NAN;
  }
}

// Bridges gaps by straight lines, and open ends by the nearest value; 0 if there is none.
inline void bridge_gaps(double* x, Index length) {
  Index known = -1;
  for (Index i = 0; i <= length; ++i) {
    if (i < length && std::isnan(x[i])) continue;
    for (Index gap = known + 1; gap < i; ++gap) {
      const double before = known >= 0 ? x[known] : i < length ? x[i] : 0;
      const double after = i < length ? x[i] : before;
      x[gap] = before + (after - before) * (gap - known) / (i - known);
    }
    known = i;
  }
}

}  // namespace reskmd
