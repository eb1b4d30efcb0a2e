#include "runner/runner.h"

#include <algorithm>

namespace reskmd {
namespace {

// A surrogate that falls short by no more than rounding error counts as reaching the series.
constexpr double kTie = 1e-12;
constexpr Index kLongestRound = 4096;

class Runner {
 public:
  Runner(const Job& job, const std::vector<Input>& inputs, const std::vector<Draws>& draws,
         Keep keep, Executor& executor)
      : job_(job),
        inputs_(inputs),
        draws_(draws),
        keep_(keep),
        executor_(executor),
        lanes_(executor.lanes()),
        outcomes_(inputs.size()) {}

  std::vector<Outcome> run() {
    const Index count = size_of(inputs_);
    if (count >= 4 * executor_.lanes() || executor_.lanes() == 1 || keep_.samples) {
      executor_.for_each(count, [&](Index series, Index lane) {
        observe(series, lanes_[lane]);
        draw_in_turn(series, lanes_[lane]);
      });
    } else {
      executor_.for_each(count, [&](Index series, Index lane) { observe(series, lanes_[lane]); });
      for (Index series = 0; series < count; ++series) draw_in_rounds(series);
    }
    return std::move(outcomes_);
  }

 private:
  struct alignas(128) Lane {
    std::unique_ptr<Road> road;
    Index series = -1;  // The one that the road remembers.
    Numbers numbers;
  };

  Road& road_for(Index series, Lane& lane) {
    if (!lane.road) lane.road = std::make_unique<Road>(job_, executor_);
    if (lane.series != series) {
      lane.series = -1;
      lane.numbers.resize(lane.road->size());
      lane.road->observe(inputs_[series], lane.numbers.data());
      lane.series = series;
    }
    return *lane.road;
  }

  void observe(Index series, Lane& lane) {
    Outcome& outcome = outcomes_[series];
    outcome.report.detailed = keep_.details;
    try {
      Road& road = road_for(series, lane);
      road.describe(outcome.report);
      for (const double number : lane.numbers) outcome.tallies.push_back({number});
      wanted_[series] = road.testable() ? draws_[series].count : 0;
    } catch (const Problem& problem) {
      outcome.problem = problem;
      outcome.tallies.resize(lane.road->size());
    }
    if (keep_.surrogates) outcome.surrogates.reserve(wanted_[series] * outcome.tallies.size());
    executor_.advance(1);
  }

  bool is_open(const Tally& tally, Index series) const {
    return !std::isnan(tally.observed) && tally.exceeded < draws_[series].stop_after;
  }

  bool goes_on(Index series, Index done) const {
    const std::vector<Tally>& tallies = outcomes_[series].tallies;
    const auto open = [&](const Tally& tally) { return is_open(tally, series); };
    return done < wanted_[series] &&
           (keep_.surrogates || std::any_of(tallies.begin(), tallies.end(), open));
  }

  void count(Index series, const double* numbers) {
    Outcome& outcome = outcomes_[series];
    for (Tally& tally : outcome.tallies) {
      const double number = *numbers++;
      if (keep_.surrogates) outcome.surrogates.push_back(number);
      if (std::isnan(number) || !is_open(tally, series)) continue;
      ++tally.drawn;
      tally.exceeded += number >= tally.observed - kTie;
    }
  }

  void draw_in_turn(Index series, Lane& lane) {
    Index done = 0;
    for (; goes_on(series, done); ++done) {
      lane.road->draw(draws_[series].first + done, lane.numbers.data());
      count(series, lane.numbers.data());
      if (keep_.samples) {
        const Numbers& drawn = lane.road->surrogate().values;
        outcomes_[series].samples.insert(outcomes_[series].samples.end(), drawn.begin(),
                                         drawn.end());
      }
      if (done % 16 == 15) executor_.advance(16);
    }
    executor_.advance(draws_[series].count - done / 16 * 16);
  }

  // With few series the threads share each one's surrogates. They are counted in order, and those
  // past the stop are thrown away, so the result is that of drawing in turn.
  void draw_in_rounds(Index series) {
    const Index size = size_of(outcomes_[series].tallies);
    Index done = 0, reported = 0;
    Index round = keep_.surrogates ? kLongestRound : 16 * executor_.lanes();
    for (; goes_on(series, done); round = std::min(2 * round, kLongestRound)) {
      round = std::min(round, wanted_[series] - done);
      round_.resize(round * size);
      executor_.for_each(round, [&](Index i, Index lane) {
        road_for(series, lanes_[lane]).draw(draws_[series].first + done + i, &round_[i * size]);
        executor_.advance(1);
      });
      reported += round;
      for (Index i = 0; i < round && goes_on(series, done); ++i, ++done) {
        count(series, &round_[i * size]);
      }
    }
    executor_.advance(draws_[series].count - reported);
  }

  const Job& job_;
  const std::vector<Input>& inputs_;
  const std::vector<Draws>& draws_;
  Keep keep_;
  Executor& executor_;
  std::vector<Lane> lanes_;
  std::vector<Outcome> outcomes_;
  std::vector<Index> wanted_ = std::vector<Index>(inputs_.size());
  Numbers round_;
};

}  // namespace

std::vector<Outcome> run_series(const Job& job, const std::vector<Input>& inputs,
                                const std::vector<Draws>& draws, Keep keep, Executor& executor) {
  return Runner(job, inputs, draws, keep, executor).run();
}

}  // namespace reskmd
