#include "verdict/slowing.h"

namespace reskmd {
namespace {

// Shocks are clipped at so many standard deviations, so that no loud spell decides. An earlier
// shock may be larger, as the response to it is evidence.
constexpr double kLatestClip = 2, kEarlierClip = 4;
// Keeps the logarithm of a block that is all but still from running away.
constexpr double kStillness = 0.1;

constexpr Index kFewestThinned = 30;

// Whether every so many samples still bend the same way from one to the next. Random shocks make
// the bends of any measured series unrelated, or opposite.
bool is_smooth(const double* x, Index length, Index stride) {
  const auto bend = [&](Index i) { return x[i - stride] - 2 * x[i] + x[i + stride]; };
  double unit = 1e-300, products = 0, squares = 0;
  for (Index i = 0; i < length; ++i) unit = std::max(unit, std::abs(x[i]));
  for (Index i = stride; i + 2 * stride < length; ++i) {
    const double here = bend(i) / unit, next = bend(i + stride) / unit;
    if (std::isnan(here + next)) continue;
    products += here * next;
    squares += here * here;
  }
  return products > 0.4 * squares;
}

// A record that was smoothed or interpolated has no shocks of its own from one sample to the next.
Index choose_stride(const Series& series) {
  const Index count = series.present({0, series.length});
  Index stride = 1;
  for (Index next = 2; count / next >= kFewestThinned; next += 1 + next / 4) {
    for (Index channel = 0; channel < series.channels; ++channel) {
      if (!series.varies({0, series.length}, channel)) continue;
      if (!is_smooth(series.channel(channel), series.length, stride)) return stride;
    }
    stride = next;
  }
  return stride;
}

}  // namespace

void SlowingGauge::thin(const double* x) {
  values_.resize(length_);
  for (Index i = 0; i < length_; ++i) values_[i] = x[first_ + i * stride_];
}

// False if the channel is constant.
bool SlowingGauge::whiten(const double* x, Index most, double price) {
  thin(x);
  presence_.fill_gaps(values_.data(), 0);
  auto values = as_array(values_);
  const double unit = values.abs().maxCoeff();
  if (!(unit > 1e-300) || std::isinf(unit)) return false;
  values *= 1 / unit;
  dynamics_.fit(values_, presence_, most, price);
  dynamics_.whiten(values_, presence_, shocks_);
  return dynamics_.order() > 0;
}

void SlowingGauge::start(const Series& series) {
  stride_ = choose_stride(series);
  length_ = (series.length - 1) / stride_ + 1;
  first_ = (series.length - 1) % stride_ / 2;
  thin(series.data);
  presence_.read(values_.data(), length_);
  const Index count = presence_.count();
  orders_.clear();
  for (Index channel = 0; channel < series.channels; ++channel) {
    const bool usable = whiten(series.channel(channel), affordable_order(count), 2);
    orders_.push_back(usable ? dynamics_.order() : 0);
  }
  if (!series.varies({0, series.length})) {
    throw Problem{
        "constant",
        "The series is constant or a smooth curve, which leaves no fluctuations to assess."};
  }
  if (*std::max_element(orders_.begin(), orders_.end()) == 0 || count < 12) {
    throw Problem{"gaps", "Too few samples follow one another without a gap."};
  }

  const auto weights = as_array(presence_.weights);
  ramp_.resize(length_);
  as_array(ramp_) = Eigen::ArrayXd::LinSpaced(length_, 0, 1) * weights;
  as_array(ramp_) -= weights * (as_array(ramp_).sum() / count);
  scales_.start(presence_, std::clamp<Index>(count / 8, 3, 12));
  block_ramp_.resize(scales_.blocks());
  for (Index block = 0; block < scales_.blocks(); ++block) {
    block_ramp_[block] = scales_.part(ramp_, block).sum() / scales_.count(block);
  }
  as_array(block_ramp_) -= as_array(block_ramp_).mean();
}

// Measures each shock against its neighbours, so that stronger noise changes nothing.
void SlowingGauge::level_shocks() {
  scales_.measure(shocks_, 0.6);
  for (Index block = 0; block < scales_.blocks(); ++block) {
    const double scale = scales_.scale(block);
    scales_.part(shocks_, block) *= 1 / scale;
    log_noises_[block] +=
        2 * (1 + kStillness) * std::log(scales_.own_scale(block) + kStillness * scale);
  }
}

// The echo weighs each earlier shock by the autocorrelation at its lag.
void SlowingGauge::add_products() {
  const Index length = presence_.length(), count = presence_.count();
  Index lags = std::clamp<Index>(count / 8, 4, 256);
  dynamics_.autocorrelations(lags, taps_);
  double largest = 0;
  for (Index lag = 1; lag <= lags; ++lag) {
    taps_[lag] *= 1 - (lag - 1.0) / lags;
    largest = std::max(largest, std::abs(taps_[lag]));
  }
  while (lags > 1 && std::abs(taps_[lags]) < 0.03 * largest) --lags;
  std::reverse(taps_.begin() + 1, taps_.begin() + 1 + lags);

  const auto weights = as_array(presence_.weights);
  auto shocks = as_array(shocks_);
  padded_.assign(lags + length, 0);
  auto earlier = as_array(padded_).tail(length);
  earlier = shocks.min(kEarlierClip).max(-kEarlierClip);
  earlier -= weights * (earlier.sum() / count);
  echoes_.resize(length);
  filter(padded_.data(), taps_.data() + 1, lags, length, echoes_.data());
  shocks = shocks.min(kLatestClip).max(-kLatestClip);
  as_array(products_) += (shocks - weights * (shocks.sum() / count)) * as_array(echoes_);
}

Index SlowingGauge::groups() const { return std::min<Index>(10, scales_.blocks()); }

// A real record's memory may wander to and fro. If long stretches stray further from the line than
// independent products would, half of that excess is added to the error.
Rise SlowingGauge::fit_memory() {
  const Index length = presence_.length();
  auto products = as_array(products_);
  const double lever = dot(ramp_.data(), ramp_.data(), length);
  const double slope = dot(ramp_.data(), products_.data(), length) / lever;
  products -=
      as_array(presence_.weights) * (products.sum() / presence_.count()) + slope * as_array(ramp_);
  const double squares = dot(products_.data(), products_.data(), length);
  double strayed = 0;
  for (Index group = 0; group < groups(); ++group) {
    const Index first = scales_.first(first_block(group));
    strayed += square(products.segment(first, scales_.first(first_block(group + 1)) - first).sum());
  }
  const double excess = std::max(strayed * groups() / (groups() - 2) - squares, 0.0);
  return {2 * slope, 2 * std::sqrt((squares + excess / 2) / presence_.count() / lever)};
}

Rise SlowingGauge::fit_noise() {
  auto logs = as_array(log_noises_);
  const auto ramp = as_array(block_ramp_);
  const double lever = ramp.square().sum(), slope = (ramp * logs).sum() / lever;
  logs -= logs.mean() + slope * ramp;
  double strayed = 0;
  for (Index group = 0; group < groups(); ++group) {
    strayed +=
        square(logs.segment(first_block(group), first_block(group + 1) - first_block(group)).sum());
  }
  const double scatter = std::max(logs.square().sum() / (logs.size() - 2),
                                  strayed / logs.size() * groups() / (groups() - 2));
  return {slope, std::sqrt(scatter / lever)};
}

Evidence SlowingGauge::measure(const Series& series) {
  products_.assign(length_, 0);
  log_noises_.assign(scales_.blocks(), 0);
  double used = 0;
  for (Index channel = 0; channel < series.channels; ++channel) {
    // A negative price keeps the series' own order.
    if (orders_[channel] == 0 || !whiten(series.channel(channel), orders_[channel], -1)) continue;
    level_shocks();
    add_products();
    ++used;
  }
  if (used == 0) return {};
  const Rise memory = fit_memory(), noise = fit_noise();
  return {{memory.size / used, memory.error / used}, {noise.size / used, noise.error / used}};
}

}  // namespace reskmd
