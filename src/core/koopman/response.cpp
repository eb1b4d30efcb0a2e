#include "koopman/response.h"

#include <algorithm>
#include <vector>

#include "linalg/basis.h"

namespace reskmd {
namespace {

// Two lags hold an oscillation, and a third takes up some observation noise or a coupled channel.
constexpr Index kHighestOrder = 3;

bool is_measured(const Series& series, Index sample) {
  bool measured = !series.missing(sample);
  for (Index k = 0; k < series.driver_count; ++k) measured &= !std::isnan(series.driver(k)[sample]);
  return measured;
}

// The samples that follow `order` others without a gap.
std::vector<Index> samples_with_history(const Series& series, Span window, Index order) {
  std::vector<Index> samples;
  for (Index i = window.start, unbroken = 0; i < window.end(); ++i) {
    unbroken = is_measured(series, i) ? unbroken + 1 : 0;
    if (unbroken > order) samples.push_back(i);
  }
  return samples;
}

Vector lagged(const double* x, const std::vector<Index>& samples, Index lag, double level) {
  Vector values(samples.size());
  for (Index i = 0; i < values.size(); ++i) values[i] = x[samples[i] - lag] - level;
  return values;
}

// Taken about the first value, so that a constant comes out exactly.
double mean_at(const double* x, const std::vector<Index>& samples) {
  const double first = x[samples.front()];
  return first + (lagged(x, samples, 0, first) / samples.size()).sum();
}

// Dividing the coefficient of lag k by radius^k divides every root by radius.
Vector shrunk(Vector memory, double radius) {
  for (Index k = 0; k < memory.size(); ++k) memory.tail(memory.size() - k) /= radius;
  return memory;
}

// Levinson's recursion backwards: all partial autocorrelations must lie within (-1, 1).
bool is_stable(Vector memory) {
  for (Index k = memory.size() - 1; k >= 0; --k) {
    const double last = memory[k];
    if (!(std::abs(last) < 1)) return false;
    memory = ((memory.head(k) + last * memory.head(k).reverse()) / (1 - last * last)).eval();
  }
  return true;
}

// With a root outside the unit circle, the response and the own motion would both blow up.
Vector stabilised(const Vector& memory) {
  double low = 1, high = 1 + memory.cwiseAbs().sum();
  for (int i = 0; i < 50; ++i) {
    const double middle = (low + high) / 2;
    (is_stable(shrunk(memory, middle)) ? high : low) = middle;
  }
  return shrunk(memory, high);
}

// One channel's own motion at `samples`, about 0. Before each unbroken stretch it is unknown, and
// starts from its expected value: its share of the channel's departure from the mean.
Vector filter_errors(const Series& series, const std::vector<Index>& samples,
                     const Response& response, Index channel, double share) {
  const double* x = series.channel(channel);
  const double level = response.level[channel];
  const Index order = response.order();
  Vector own(samples.size());
  double past[kHighestOrder] = {};
  for (Index i = 0; i < own.size(); ++i) {
    const Index now = samples[i];
    const bool fresh = i == 0 || samples[i - 1] != now - 1;
    const double* gain = &response.gain(0, channel);
    double value = x[now] - level - *gain++;
    for (Index lag = 0; lag <= order; ++lag) {
      for (Index k = 0; k < series.driver_count; ++k) {
        value -= *gain++ * (series.driver(k)[now - lag] - response.driver_level[k]);
      }
    }
    for (Index k = 0; k < order; ++k) {
      const double departure = x[now - 1 - k] - level;
      if (fresh) past[k] = share * departure;
      value += response.memory(k, channel) * (past[k] - departure);
    }
    std::copy_backward(past, past + kHighestOrder - 1, past + kHighestOrder);
    own[i] = past[0] = value;
  }
  return own;
}

// `basis` holds the columns of the gain, and does so again afterwards.
void fit_channel(const Series& series, const std::vector<Index>& samples, const Vector& weights,
                 Index channel, Basis& basis, Response& response) {
  const double* x = series.channel(channel);
  const double level = response.level[channel] = mean_at(x, samples);
  const Index order = response.order(), inputs = response.gain.rows();
  const auto weighted = [&](Index lag) -> Vector {
    return lagged(x, samples, lag, level).cwiseProduct(weights);
  };
  for (Index lag = 1; lag <= order; ++lag) basis.offer(weighted(lag));
  Vector coefficients = basis.coefficients(weighted(0));
  basis.keep_first(inputs);
  if (!coefficients.allFinite()) throw Failure{Status::kUndefined};
  Vector memory = coefficients.tail(order);
  if (!is_stable(memory)) {
    memory = stabilised(memory);
    Vector rest = weighted(0);
    for (Index k = 0; k < order; ++k) rest -= memory[k] * weighted(k + 1);
    coefficients = basis.coefficients(rest);
  }
  response.memory.col(channel) = memory;
  response.gain.col(channel) = coefficients.head(inputs);

  const Vector whole = lagged(x, samples, 0, level);
  const double unit = whole.cwiseAbs().maxCoeff();
  const double share = (filter_errors(series, samples, response, channel, 0) / unit).squaredNorm() /
                       (whole / unit).squaredNorm();
  response.share[channel] = share > 1e-18 ? std::min(share, 1.0) : 0;
}

}  // namespace

Response fit_response(const Series& series, Span window, const Vector& root_weights,
                      Executor& executor) {
  const Index drivers = series.driver_count;
  const Index order = std::clamp<Index>(window.length / (20 * (1 + drivers)), 1, kHighestOrder);
  const Index inputs = 1 + (order + 1) * drivers;
  const std::vector<Index> samples = samples_with_history(series, window, order);
  const Index count = samples.size();
  if (count < 2 * (inputs + order)) {
    throw Failure{count + order < window.length ? Status::kGaps : Status::kDriven};
  }
  Vector weights(count);
  for (Index i = 0; i < count; ++i) weights[i] = root_weights[samples[i] - window.start];

  Response response{Vector(series.channels), Vector(drivers), Matrix(order, series.channels),
                    Matrix(inputs, series.channels), Vector(series.channels)};
  for (Index k = 0; k < drivers; ++k) response.driver_level[k] = mean_at(series.driver(k), samples);
  Basis basis(count, inputs + order);
  basis.offer(weights);
  for (Index lag = 0; lag <= order; ++lag) {
    for (Index k = 0; k < drivers; ++k) {
      basis.offer(
          lagged(series.driver(k), samples, lag, response.driver_level[k]).cwiseProduct(weights));
    }
  }
  for (Index channel = 0; channel < series.channels; ++channel) {
    if (channel % 16 == 15) executor.checkpoint();
    fit_channel(series, samples, weights, channel, basis, response);
  }
  return response;
}

Matrix own_motion(const Series& series, Span window, const Response& response) {
  const std::vector<Index> samples = samples_with_history(series, window, response.order());
  Matrix motion = Matrix::Constant(window.length, series.channels, NAN);
  for (Index channel = 0; channel < series.channels; ++channel) {
    const double share = response.share[channel];
    Vector own = Vector::Zero(samples.size());
    if (share > 0) own = filter_errors(series, samples, response, channel, share);
    if (!own.allFinite()) throw Failure{Status::kUndefined};
    for (Index i = 0; i < own.size(); ++i) {
      motion(samples[i] - window.start, channel) = response.level[channel] + own[i];
    }
  }
  return motion;
}

}  // namespace reskmd
