// The loop over windows that every indicator of one number shares.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "base/executor.h"
#include "base/series.h"

namespace reskmd {

// The value of one window; throws a Failure where there is none. One indicator is given a stretch
// of consecutive windows in order, so it may keep running sums and scratch space.
using Indicator = std::function<double(Span window)>;
using IndicatorFactory = std::function<Indicator(const Series& series)>;

// Leaves `values` untouched where a window has none.
inline void roll_windows(const std::vector<WindowedSeries>& batch,
                         const IndicatorFactory& make_indicator, double* values, int* statuses,
                         Executor& executor) {
  // A stretch moves by at least one window's length, which pays for starting its running sums.
  struct Stretch {
    const WindowedSeries* input;
    Span windows;
  };
  std::vector<Stretch> stretches;
  for (const WindowedSeries& input : batch) {
    for (Index first = 0, end = 0; first < input.windows; first = end) {
      while (end < input.windows &&
             (end < first + 32 || input.window(end).start < input.window(first).end())) {
        ++end;
      }
      stretches.push_back({&input, {first, end - first}});
    }
  }
  executor.for_each(stretches.size(), [&](Index task, Index) {
    const auto& [input, windows] = stretches[task];
    const Indicator indicator = make_indicator(input->series);
    for (Index i = windows.start; i < windows.end(); ++i) {
      Status status = Status::kOk;
      try {
        const double value = indicator(input->window(i));
        if (std::isfinite(value)) {
          values[input->offset + i] = value;
        } else {
          status = Status::kUndefined;
        }
      } catch (const Failure& failure) {
        status = failure.status;
      }
      statuses[input->offset + i] = static_cast<int>(status);
      if (i % 8 == 0) executor.checkpoint();
    }
    executor.advance(windows.length);
  });
}

}  // namespace reskmd
