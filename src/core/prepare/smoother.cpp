#include "prepare/smoother.h"

#include <algorithm>
#include <limits>

namespace reskmd {

void Smoother::fit(Record& record, Executor& executor) {
  executor_ = &executor;
  Samples& samples = record.samples;
  spare_.resize(samples.length);
  // A driver loses the same kind of trend, so that the system's response to it stays what it was.
  for (Index driver = 0; driver < record.drivers.channels; ++driver) {
    follow_gaps(record, record.drivers.channel(driver));
    subtract(record.drivers.channel(driver), spare_.data());
  }
  follow_gaps(record, samples.channel(0));
  trends_.reshape(samples.length, samples.channels);
  for (Index channel = 0; channel < samples.channels; ++channel) {
    subtract(samples.channel(channel), trends_.channel(channel));
    if (size_of(present_) < length_) bridge_gaps(trends_.channel(channel), length_);
  }
}

void Smoother::restore(Samples& samples) {
  for (Index i = 0; i < size_of(trends_.values); ++i) samples.values[i] += trends_.values[i];
}

void Smoother::repeat(Samples& samples) {
  for (Index channel = 0; channel < samples.channels; ++channel) {
    subtract(samples.channel(channel), spare_.data());
  }
}

void Smoother::follow_gaps(const Record& record, const double* x) {
  const Index length = record.samples.length;
  next_present_.clear();
  for (Index i = 0; i < length; ++i) {
    if (!std::isnan(x[i])) next_present_.push_back(i);
  }
  if (next_present_.empty()) throw Problem{"gaps", "No sample is left to detrend."};
  const bool same_period = period_ == record.period || std::isnan(period_ + record.period);
  if (length == length_ && next_present_ == present_ && times_ == record.times && same_period &&
      std::isnan(period_) == std::isnan(record.period)) {
    return;
  }
  present_.swap(next_present_);
  length_ = length;
  times_ = record.times;
  period_ = record.period;
  try {
    lay_out(record);
  } catch (...) {
    length_ = 0;
    throw;
  }
}

void Smoother::subtract(double* x, double* trend) {
  double lowest = x[present_[0]], highest = lowest;
  for (const Index i : present_) {
    lowest = std::min(lowest, x[i]);
    highest = std::max(highest, x[i]);
  }
  const double level = lowest / 2 + highest / 2, spread = highest / 2 - lowest / 2;
  if (!std::isfinite(2 * spread)) refuse_overflow();
  scaled_.assign(length_, 0);
  std::fill_n(trend, length_, NAN);
  const double unit = spread > 0 ? spread : 1;
  for (const Index i : present_) scaled_[i] = (x[i] - level) / unit;
  smooth(scaled_.data(), trend);

  double largest = 0;
  for (const Index i : present_) {
    x[i] = spread * (scaled_[i] - trend[i]);
    trend[i] = level + spread * trend[i];
    largest = std::max(largest, std::abs(x[i]));
  }
  if (!std::isfinite(largest)) refuse_overflow();
  // What a perfect fit leaves is rounding error, in which indicators would find patterns.
  const double size = std::max(std::abs(lowest), std::abs(highest));
  if (largest <= 64 * std::numeric_limits<double>::epsilon() * size) {
    for (const Index i : present_) x[i] = 0;
  }
}

}  // namespace reskmd
