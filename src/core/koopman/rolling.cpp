#include "koopman/rolling.h"

#include <algorithm>

namespace reskmd {
namespace {

// Windows that share one band of Gram entries. Runs are cut without regard to the number of
// threads, and nothing passes between them, so threads change no digit.
struct Run {
  Index series;
  Span windows;
};

// A run's first window costs most: the more so with a short step, or with many channels.
Index most_windows(const Series& series, Index states, Index step) {
  const Index least = series.channels >= kManyChannels ? 36 : 12;
  return std::clamp<Index>(states / (8 * std::max<Index>(step, 1)), least, 64);
}

class Roller {
 public:
  Roller(const std::vector<WindowedSeries>& batch, const EdmdSettings& settings, bool mode_weighted,
         std::vector<Calibration>& calibrations, const WindowSink& sink, Executor& executor)
      : batch_(batch),
        settings_(settings),
        mode_weighted_(mode_weighted),
        calibrations_(calibrations),
        sink_(sink),
        executor_(executor),
        builders_(executor.lanes(), DictionaryBuilder(settings.dictionary, executor)) {}

  void roll() {
    std::vector<Index> first_fit(batch_.size());
    executor_.for_each(batch_.size(), [&](Index series, Index lane) {
      first_fit[series] = prepare(series, builders_[lane]);
    });
    for (Index series = 0; series < static_cast<Index>(batch_.size()); ++series) {
      cut_runs(series, first_fit[series]);
    }
    executor_.for_each(runs_.size(),
                       [&](Index run, Index lane) { fit(runs_[run], builders_[lane]); });
    for (const Run& run : long_runs_) fit(run, builders_[0]);
  }

 private:
  // Calibrates a series, and returns its first window that can be fitted.
  Index prepare(Index index, DictionaryBuilder& builder) {
    const WindowedSeries& input = batch_[index];
    Calibration& calibration = calibrations_[index];
    Index first = 0;
    while (!calibration.known && first < input.windows) {
      try {
        const WindowView view(input.series, input.window(first), settings_, executor_);
        calibrate(view, settings_, builder, executor_, calibration);
      } catch (const Failure& failure) {
        finish(input.offset + first++, failure.status, nullptr);
      }
    }
    for (Index i = first; i < input.windows; ++i) {
      scale_new_channels(input.series, input.window(i), calibration.scaling);
    }
    return first;
  }

  // Windows too long to store go one at a time, with the threads inside each product.
  void cut_runs(Index series, Index first) {
    const WindowedSeries& input = batch_[series];
    const DelayLayout layout{input.series.channels, 0, settings_.delay, settings_.lag};
    const bool shares = !WindowView::differs(input.series, settings_);
    Route previous = Route::kLinear;
    bool open = false;
    for (Index i = first; i < input.windows; ++i) {
      const Span window = input.window(i);
      const Index states = settings_.count_states(window);
      const Route route =
          choose_route(calibrations_[series].kernel, layout, states, settings_.dictionary);
      if ((route == Route::kStreamed || route == Route::kNystrom) && states > 4096) {
        long_runs_.push_back({series, {i, 1}});
        open = false;
        continue;
      }
      const bool overlaps =
          open && previous == route && 2 * (window.start - input.window(i - 1).start) < states;
      if (overlaps &&
          runs_.back().windows.length <
              most_windows(input.series, states, window.end() - input.window(i - 1).end())) {
        ++runs_.back().windows.length;
      } else {
        runs_.push_back({series, {i, 1}});
      }
      open = shares;
      previous = route;
    }
  }

  void fit(const Run& run, DictionaryBuilder& builder) {
    const WindowedSeries& input = batch_[run.series];
    const Calibration& calibration = calibrations_[run.series];
    const Span first = input.window(run.windows.start), last = input.window(run.windows.end() - 1);
    std::optional<Hankel> hankel;
    const auto start = [&](const Series& series, Span span) {
      hankel = settings_.embed(series, span, calibration.scaling);
      builder.restart(*hankel, calibration.kernel, calibration.rank, settings_.count_states(last),
                      run.windows.length);
    };
    const bool shares = !WindowView::differs(input.series, settings_);
    if (shares) start(input.series, {first.start, last.end() - first.start});

    for (Index i = run.windows.start; i < run.windows.end(); ++i) {
      try {
        const WindowView view(input.series, input.window(i), settings_, executor_);
        if (!shares) start(view.series(), view.window());
        const Snapshots snapshots = settings_.snapshots(*hankel, view.window(), executor_);
        const Dictionary dictionary = builder.build(snapshots, false);
        const Koopman koopman =
            fit_koopman(*hankel, snapshots, dictionary.on_states, mode_weighted_, executor_);
        finish(input.offset + i, fit_status(settings_, snapshots, dictionary, koopman), &koopman);
      } catch (const Failure& failure) {
        finish(input.offset + i, failure.status, nullptr);
      }
    }
  }

  void finish(Index window, Status status, const Koopman* koopman) {
    sink_(window, status, koopman);
    executor_.advance(1);
    executor_.checkpoint();
  }

  const std::vector<WindowedSeries>& batch_;
  const EdmdSettings& settings_;
  bool mode_weighted_;
  std::vector<Calibration>& calibrations_;
  const WindowSink& sink_;
  Executor& executor_;
  std::vector<DictionaryBuilder> builders_;
  std::vector<Run> runs_;
  std::vector<Run> long_runs_;
};

}  // namespace

void roll_koopman(const std::vector<WindowedSeries>& batch, const EdmdSettings& settings,
                  bool mode_weighted, std::vector<Calibration>& calibrations,
                  const WindowSink& sink, Executor& executor) {
  Roller(batch, settings, mode_weighted, calibrations, sink, executor).roll();
}

}  // namespace reskmd
