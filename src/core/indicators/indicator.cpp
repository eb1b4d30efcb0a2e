#include "indicators/indicator.h"

namespace reskmd {

void WindowIndicator::roll(const WindowedSeries& input, double* values, int* statuses,
                           Executor& executor) {
  input_ = &input;
  executor_ = &executor;
  start();
  for (Index i = 0; i < input.windows; ++i) {
    Status status = Status::kOk;
    try {
      const double value = at(input.window(i));
      if (std::isfinite(value)) {
        values[input.offset + i] = value;
      } else {
        status = Status::kUndefined;
      }
    } catch (const Failure& failure) {
      status = failure.status;
    }
    statuses[input.offset + i] = static_cast<int>(status);
    // Reading the clock costs as much as a short window does.
    if (i % 64 == 63 || input.window(i).length * input.series.channels > 4096) {
      executor.checkpoint();
    }
  }
  executor.advance(input.windows);
}

void roll_windows(const std::vector<WindowedSeries>& batch, const Settings& settings,
                  double* values, int* statuses, Executor& executor) {
  // A stretch moves by at least one window's length, which pays for starting its running sums.
  std::vector<WindowedSeries> stretches;
  for (const WindowedSeries& input : batch) {
    for (Index first = 0, end = 0; first < input.windows; first = end) {
      while (end < input.windows &&
             (end < first + 32 || input.window(end).start < input.window(first).end())) {
        ++end;
      }
      stretches.push_back({input.series, input.first + first, input.last + first, end - first,
                           input.offset + first});
    }
  }
  std::vector<std::unique_ptr<Indicator>> indicators(executor.lanes());
  executor.for_each(stretches.size(), [&](Index task, Index lane) {
    if (!indicators[lane]) indicators[lane] = Registry<Indicator>::make(settings);
    indicators[lane]->reset();
    indicators[lane]->roll(stretches[task], values, statuses, executor);
  });
}

}  // namespace reskmd
