#include "statespace/drivers.h"

#include <algorithm>

namespace reskmd::statespace {
namespace {

constexpr Index kLongestLag = 24;
constexpr size_t kMostLags = 8;

// Lag 0 is the driver at the sample, and lag 1 at the sample before. Longer lags go back from
// there in typical steps, which at uneven times may end between two samples.
Column at_lag(const Record& record, const Column& driver, int lag) {
  if (lag == 0) return driver;
  Column lagged(driver.size(), NAN);
  for (Index i = 1, next = 0; i < record.length(); ++i) {
    const double time = record.time[i - 1] - (lag - 1);
    if (time < -1e-6) continue;
    while (record.time[next] < time - 1e-6) ++next;
    const double back = record.time[next] - time;
    lagged[i] = driver[next];
    if (back > 1e-6) lagged[i] += (driver[next - 1] - driver[next]) * back / record.gap[next];
  }
  return lagged;
}

double dot(const Column& x, const Column& y) {
  double sum = 0;
  for (size_t i = 0; i < x.size(); ++i) sum += x[i] * y[i];
  return sum;
}

void remove_part(Column& x, const Column& along, double share) {
  for (size_t i = 0; i < x.size(); ++i) x[i] -= share * along[i];
}

// Least squares of the fluctuations, one predictor at a time.
class Stepwise {
 public:
  Stepwise(const Column& fluctuations, std::vector<Column> predictors)
      : rest_(fluctuations), predictors_(std::move(predictors)), shares_(predictors_.size(), 0) {
    for (size_t i = 0; i < rest_.size(); ++i) {
      for (Column& x : predictors_) {
        if (std::isnan(x[i]) || std::isnan(fluctuations[i])) x[i] = 0;
      }
      if (std::isnan(rest_[i])) rest_[i] = 0;
    }
  }

  // The squared t statistic of a predictor, allowing for noise that changes in size.
  double evidence(size_t index) const {
    const Column& x = predictors_[index];
    const double norm = dot(x, x);
    if (norm < 1e-6 * x.size()) return 0;
    const double along = dot(x, rest_);
    double variance = 1e-12;
    for (size_t i = 0; i < x.size(); ++i) {
      const double term = x[i] * (rest_[i] - along / norm * x[i]);
      variance += term * term;
    }
    return along * along / variance;
  }

  void take(size_t index) {
    const Column x = predictors_[index];
    const double norm = dot(x, x);
    if (norm < 1e-6 * x.size()) return;
    const double share = dot(x, rest_) / norm;
    remove_part(rest_, x, share);
    shares_[index] = share;
    for (Column& other : predictors_) remove_part(other, x, dot(other, x) / norm);
  }

  double share(size_t index) const { return shares_[index]; }

 private:
  Column rest_;
  std::vector<Column> predictors_;
  Column shares_;
};

Index count_known(const Column& x) {
  return std::count_if(x.begin(), x.end(), [](double value) { return !std::isnan(value); });
}

// After a gap, old values of a driver would stand in for the missing sample, and seem to act. So
// the search goes back across gaps only if the series is sampled more rarely than its driver. The
// fit then finds the needless lags to have no gain.
Column samples_before(const Record& record) {
  Column before = at_lag(record, record.fluctuations, 1);
  Index pairs = 0;
  for (Index i = 0; i < record.length(); ++i) {
    pairs += !std::isnan(before[i] + record.fluctuations[i]);
  }
  if (3 * pairs >= record.present && pairs >= kFewestSamples) return before;
  for (Index i = 1; i < record.length(); ++i) {
    if (std::isnan(before[i])) before[i] = before[i - 1];
  }
  return before;
}

Problem broken_driver() {
  return {"driver",
          "The `driver` is too seldom known at two times in a row for its effect to be found. Keep "
          "only the times at which it is known, or fill its gaps."};
}

// The drivers about their lines, with fluctuations of unit variance. One that has none is all 0.
void standardise(const Record& record, Column& driver, Column& fluctuations) {
  double largest = 0;
  for (const double x : driver) largest = std::fmax(largest, std::abs(x));
  for (double& x : driver) x /= largest > 0 ? largest : 1;
  fluctuations = remove_rough_trend(record, driver);
  driver = remove_polynomial(record, driver, 1);
  const double spread = std::sqrt(mean_product(fluctuations, fluctuations));
  const double scale = spread > 1e-13 ? 1 / spread : 0;
  for (double& x : driver) x *= scale;
  for (double& x : fluctuations) x *= scale;
}

void add_input(Record& record, const Column& driver, int index, int lag, double first_gain) {
  Input input{index, lag, first_gain, at_lag(record, driver, lag)};
  record.blind.resize(record.length(), false);
  record.blind[0] = true;
  for (Index i = 0; i < record.length(); ++i) {
    if (!std::isnan(input.values[i])) continue;
    input.values[i] = 0;
    record.blind[i] = true;
  }
  record.inputs.push_back(std::move(input));
}

// The filter restarts at a sample that is present. Variance added in a gap would decay on the way
// there, so that every gap would favour a faster rate.
void defer_blindness(Record& record) {
  for (size_t i = 0; i + 1 < record.blind.size(); ++i) {
    if (!record.blind[i] || !std::isnan(record.values[i])) continue;
    record.blind[i] = false;
    record.blind[i + 1] = true;
  }
}

}  // namespace

void add_inputs(Record& record, const double* drivers, Index count) {
  const int lags = std::min(kLongestLag, record.present / 10) + 1;
  const size_t candidates = count * lags;
  std::vector<Column> standard, predictors;
  for (Index index = 0; index < count; ++index) {
    Column driver(drivers + index * record.length(), drivers + (index + 1) * record.length()), rest;
    standardise(record, driver, rest);
    for (int lag = 0; lag < lags; ++lag) predictors.push_back(at_lag(record, rest, lag));
    standard.push_back(std::move(driver));
  }
  const Column before = samples_before(record);
  Column response = record.fluctuations;
  for (Index i = 0; i < record.length(); ++i) {
    if (std::isnan(before[i])) response[i] = NAN;
    for (size_t first = 0; first < candidates; first += lags) {
      if (std::isnan(predictors[first][i] + predictors[first + 1][i])) response[i] = NAN;
    }
  }
  if (count_known(response) < kFewestSamples / 2) throw broken_driver();
  predictors.push_back(before);
  Stepwise regression(response, std::move(predictors));
  regression.take(candidates);

  // By chance about one record in 15 gains an input, which costs it little. No lag is likelier
  // beforehand than none at all.
  const auto threshold = [&](size_t index) {
    return index % lags == 0 ? 5 : 4 + 2 * std::log(candidates);
  };
  std::vector<char> acts(candidates, false);
  for (size_t taken = 0; taken < std::min<size_t>(kMostLags, record.present / 20); ++taken) {
    size_t best = candidates;
    double strongest = 0;
    for (size_t index = 0; index < candidates; ++index) {
      const double excess = regression.evidence(index) - threshold(index);
      if (excess <= strongest) continue;
      strongest = excess;
      best = index;
    }
    if (best == candidates) break;
    acts[best] = true;
    regression.take(best);
  }
  for (Index index = 0; index < count; ++index) {
    for (int lag = 0; lag <= lags; ++lag) {
      const size_t at = index * lags + lag;
      const bool found = lag < lags && acts[at];
      if (!found && !(lag > 0 && acts[at - 1])) continue;
      add_input(record, standard[index], index, lag, found ? regression.share(at) : 0);
    }
  }
  defer_blindness(record);
}

}  // namespace reskmd::statespace
