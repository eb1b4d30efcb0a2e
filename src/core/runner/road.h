// The road that a series and each of its surrogates take: preparation, indicators, statistic.
#pragma once

#include <optional>

#include "indicators/indicator.h"
#include "prepare/step.h"
#include "runner/statistic.h"
#include "surrogates/null.h"

namespace reskmd {

// One series of a job.
struct Input {
  WindowedSeries windowed;  // The windows count in the prepared series.
  const Settings* own;      // What the null and the statistic need for this series alone.
  std::uint64_t id;         // Picks its random streams.
};

struct Job {
  // The parts, each with the `name` under which it is registered: any number under `preparation`
  // and `indicators`, one `statistic`, and one `null` if surrogates are drawn. The steps under
  // `kept` take out what else the null must not redraw, such as a line when nothing is detrended.
  Settings parts;
  std::uint64_t seed = 0;
  // Computes the indicator at this place in the list if its name is "foreign". `stream` tells the
  // series and surrogates apart.
  std::function<void(Index indicator, const WindowedSeries&, std::uint64_t stream, double* values,
                     int* statuses)>
      foreign;
};

// One thread's parts and scratch space. Buffers only grow, so surrogates reuse the series' own.
class Road {
 public:
  Road(const Job& job, Executor& executor);

  Index size() const { return statistic_->size(size_of(indicators_)); }
  // Takes the series itself along, and remembers it for `draw`. Throws a Problem if it cannot.
  void observe(const Input& input, double* out);
  void describe(Report& report);
  bool testable() const { return preparation_.testable() && statistic_->testable(); }
  // Takes that series' surrogate of this number along.
  void draw(Index surrogate, double* out);
  // The last surrogate as it was before its preparation.
  const Samples& surrogate() const { return raw_; }

 private:
  // Parts run on their caller's thread, and the runner counts the progress.
  class Inline : public Executor {
   public:
    explicit Inline(Executor& outer) : outer_(outer) {}
    Index lanes() const override { return 1; }
    void for_each(Index count, const Task& task) override {
      for (Index i = 0; i < count; ++i) task(i, 0);
    }
    void checkpoint() override { outer_.checkpoint(); }
    void advance(Index) override {}

   private:
    Executor& outer_;
  };

  void fit_null();
  void roll(const Samples& prepared, const Series& raw, Index surrogate);
  Curves curves() const { return {values_.data(), input_->windowed.windows, size_of(indicators_)}; }

  const Job& job_;
  Inline executor_;
  Preparation preparation_, kept_;
  std::vector<std::unique_ptr<Indicator>> indicators_;  // Null where foreign.
  std::unique_ptr<Statistic> statistic_;
  std::unique_ptr<Null> null_;

  const Input* input_ = nullptr;
  bool null_fitted_ = false;
  Record prepared_, fluctuations_;
  Samples raw_, drawn_, levels_, blanked_;
  Series view_{};
  std::vector<Index> gaps_;
  Numbers values_;
  std::vector<int> statuses_;
};

}  // namespace reskmd
