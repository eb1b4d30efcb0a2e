#include "statespace/record.h"

#include <algorithm>

#include "statespace/channels.h"
#include "statespace/drivers.h"

namespace reskmd::statespace {
namespace {

double median_gap(const double* times, Index length) {
  if (!times) return 1;
  Column gaps(length - 1);
  for (Index i = 1; i < length; ++i) gaps[i - 1] = times[i] - times[i - 1];
  const auto middle = gaps.begin() + gaps.size() / 2;
  std::nth_element(gaps.begin(), middle, gaps.end());
  return *middle;
}

// Brings a channel to fluctuations of unit variance. Returns their size, or 0 if it has none.
double standardise(const Record& record, Column& channel) {
  double largest = 0;
  for (const double x : channel) largest = std::fmax(largest, std::abs(x));
  if (largest == 0) return 0;
  for (double& x : channel) x /= largest;
  channel = remove_rough_trend(record, std::move(channel));
  const double spread = std::sqrt(mean_product(channel, channel));
  if (!(spread > 1e-13)) return 0;
  for (double& x : channel) x /= spread;
  return largest * spread;
}

// Whether the samples obey a short linear recurrence, as waves and lines do, to a tiny share of the
// `size` of their fluctuations. The likelihood then has no maximum, and rounding would pick the
// fit.
bool is_noiseless(const double* x, Index length, double size) {
  constexpr Index kOrder = 6;
  std::vector<Column> lags(kOrder + 1);
  for (Index i = 0, run = 0; i < length; ++i) {
    run = std::isnan(x[i]) ? 0 : run + 1;
    for (Index lag = 0; run > kOrder && lag <= kOrder; ++lag)
      lags[lag].push_back(x[i - lag] / size);
  }
  if (lags[0].size() < 3 * lags.size()) return false;
  for (auto lag = lags.begin(); lag != lags.end(); ++lag) {
    for (auto earlier = lags.begin(); earlier != lag; ++earlier) {
      const double share = mean_product(*lag, *earlier) / mean_product(*earlier, *earlier);
      for (size_t i = 0; i < lag->size(); ++i) (*lag)[i] -= share * (*earlier)[i];
    }
    if (mean_product(*lag, *lag) < 1e-18) return true;
  }
  return false;
}

Record lay_out(const double* times, Index length, double step) {
  Record record;
  record.step = step;
  record.time.resize(length);
  record.gap.assign(length, INFINITY);
  for (Index i = 0; i < length; ++i) {
    record.time[i] = times ? (times[i] - times[0]) / step : i;
    if (i > 0) record.gap[i] = times ? (times[i] - times[i - 1]) / step : 1;
  }
  record.basis.assign(length, legendre(-1));
  for (Index i = 1; i < length; ++i) {
    record.basis[i] = legendre((record.place(i - 1) + record.place(i)) / 2);
  }
  return record;
}

}  // namespace

Record make_record(const Series& series) {
  Index present = 0;
  for (Index i = 0; i < series.length; ++i) {
    bool whole = true;
    for (Index k = 0; k < series.channels; ++k) whole = whole && !std::isnan(series.channel(k)[i]);
    present += whole;
  }
  if (present < kFewestSamples) {
    throw Problem{"too_short", "The recovery rate needs at least " +
                                   std::to_string(kFewestSamples) +
                                   " samples, and the series has " + std::to_string(present) + "."};
  }
  Record record = lay_out(series.times, series.length, median_gap(series.times, series.length));
  record.present = present;

  std::vector<Column> fluctuations;
  std::vector<std::pair<Index, double>> sizes;
  bool noiseless = false;
  for (Index index = 0; index < series.channels; ++index) {
    Column channel(series.channel(index), series.channel(index) + series.length);
    const double size = standardise(record, channel);
    if (size == 0) continue;
    if (is_noiseless(series.channel(index), series.length, size)) {
      noiseless = true;
      continue;
    }
    sizes.emplace_back(index, size);
    fluctuations.push_back(std::move(channel));
  }
  if (fluctuations.empty() && noiseless) {
    throw Problem{"unconverged",
                  "The fit cannot converge, as the series has no noise: each sample follows "
                  "exactly from those before it."};
  }
  if (fluctuations.empty()) {
    throw Problem{"constant", "The series is constant or a smooth curve, with no fluctuations."};
  }
  const Column weights = slowest_combination(fluctuations);
  record.fluctuations = combine_channels(fluctuations, weights);
  record.weights = record.loadings = Column(series.channels, 0);
  for (size_t k = 0; k < sizes.size(); ++k) {
    const auto [index, size] = sizes[k];
    record.weights[index] = weights[k] / size;
    record.loadings[index] = mean_product(fluctuations[k], record.fluctuations) * size;
  }
  read_values(series, record);
  if (series.driver_count > 0) add_inputs(record, series.drivers, series.driver_count);
  return record;
}

void read_values(const Series& series, Record& record) {
  record.values.assign(series.length, 0);
  for (Index index = 0; index < series.channels; ++index) {
    for (Index i = 0; i < series.length; ++i) {
      record.values[i] += record.weights[index] * series.channel(index)[i];
    }
  }
  // The slope stays, as a model may do without one. The mean would only cost digits.
  record.values = remove_polynomial(record, std::move(record.values), 0);
}

// Each orthonormal polynomial is the last one times u, less its parts along the two before.
Column remove_polynomial(const Record& record, Column x, int degree) {
  const Index length = x.size();
  Column place(length), current(length), last(length, 0);
  for (Index i = 0; i < length; ++i) {
    place[i] = record.place(i);
    current[i] = !std::isnan(x[i]);
  }
  for (int k = 0; k <= degree; ++k) {
    double norm = 0, along = 0, centre = 0;
    for (Index i = 0; i < length; ++i) {
      if (current[i] == 0) continue;
      norm += current[i] * current[i];
      along += current[i] * x[i];
      centre += current[i] * current[i] * place[i];
    }
    if (norm < 1e-20) break;
    const double size = std::sqrt(norm), inverse = 1 / size;
    along /= norm;
    centre /= norm;
    for (Index i = 0; i < length; ++i) {
      x[i] -= along * current[i];
      const double unit = current[i] * inverse;
      current[i] = (place[i] - centre) * unit - size * last[i];
      last[i] = unit;
    }
  }
  return x;
}

Column remove_rough_trend(const Record& record, Column x) {
  return remove_polynomial(record, std::move(x), std::clamp<Index>(record.present / 30, 2, 8));
}

double mean_product(const Column& x, const Column& y, Index lag) {
  double sum = 0;
  Index count = 0;
  for (Index i = lag; i < static_cast<Index>(x.size()); ++i) {
    const double product = x[i] * y[i - lag];
    if (std::isnan(product)) continue;
    sum += product;
    ++count;
  }
  return count > 0 ? sum / count : 0;
}

}  // namespace reskmd::statespace
