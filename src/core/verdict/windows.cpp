#include "verdict/windows.h"

#include "indicators/fluctuations.h"

namespace reskmd {
namespace {

using Complex = std::complex<double>;

constexpr Index kWindows = 20;

// The eigenvalues of an autoregression, by Weierstrass's iteration.
std::vector<Complex> eigenvalues(const Autoregression& dynamics) {
  std::vector<Complex> roots(dynamics.order());
  for (Index k = 0; k < dynamics.order(); ++k) {
    roots[k] = std::polar(0.8, 0.4 + 2 * kPi * k / dynamics.order());
  }
  double moved = 1;
  for (int round = 0; round < 200 && moved > 1e-20; ++round) {
    moved = 0;
    for (Complex& root : roots) {
      Complex value = 1, others = 1;
      for (Index lag = 1; lag <= dynamics.order(); ++lag)
        value = value * root - dynamics.weight(lag);
      for (const Complex& other : roots) others *= &other == &root ? 1.0 : root - other;
      const Complex step = value * std::conj(others) / (std::norm(others) + 1e-300);
      root -= step;
      moved += std::norm(step);
    }
  }
  return roots;
}

}  // namespace

// Channels weigh the same whatever their units.
Series WindowSummary::equalise(const Series& series) {
  equalised_.assign(series.data, series.length, series.channels);
  for (Index channel = 0; channel < series.channels; ++channel) {
    presence_.copy(series.channel(channel), values_);
    const double size = as_array(values_).matrix().stableNorm();
    if (size > 0) Eigen::Map<Eigen::ArrayXd>(equalised_.channel(channel), series.length) /= size;
  }
  return {equalised_.values.data(), series.length, series.channels};
}

std::optional<WindowSummary::Window> WindowSummary::read(const Series& series, Span span) const {
  try {
    const Fluctuations fluctuations(series, span, true);
    const Vector correlations = fluctuations.autocorrelations(lags_);
    Window window{span, fluctuations.log_variance(), fluctuations.log_noise(noise_order_),
                  std::log(memory_time(correlations)), Numbers(2 * lags_)};
    simd().product(cosines_.data(), 2 * lags_, lags_ + 1, 2 * lags_, correlations.data(),
                   window.shape.data());
    // Gaps can make the estimate negative where there is next to no power.
    as_array(window.shape) = as_array(window.shape).max(1e-3);
    return window;
  } catch (const Failure&) {
    return std::nullopt;
  }
}

std::array<double, 4> WindowSummary::logarithms(const Window& window) const {
  const double shape = (as_array(weights_) * as_array(window.shape).log()).sum();
  return {window.variance, window.noise, window.memory, window.variance + shape};
}

// Of the last window's eigenvalues, the one nearest to the point of the unit circle where the
// spectrum gained most. The largest could belong to a steady tone instead. With several channels it
// is that of the one with the highest peak there.
Complex WindowSummary::critical_eigenvalue(const Series& series, Span span, double angle) {
  presence_.read(series.data + span.start, span.length);
  const Index most = std::min(Autoregression::kHighestOrder, span.length / 5);
  Autoregression best;
  double highest = 0;
  for (Index channel = 0; channel < series.channels; ++channel) {
    const double* x = series.channel(channel) + span.start;
    const Line line = fit_line(x, span.length, true);
    values_.resize(span.length);
    for (Index i = 0; i < span.length; ++i)
      values_[i] = presence_.has(i) ? line.residual(x[i], i) : 0;
    // Observation noise calls for more delays than BIC grants, so long windows get them regardless.
    dynamics_.fit(values_, presence_, most, std::log(presence_.count()));
    const Index least = std::min<Index>(8, presence_.count() / 60);
    if (dynamics_.order() < least) dynamics_.fit(values_, presence_, least, -1);
    if (dynamics_.order() == 0 || dynamics_.spectrum(angle) <= highest) continue;
    highest = dynamics_.spectrum(angle);
    best = dynamics_;
  }
  Complex nearest(NAN, NAN);
  const Complex target = std::polar(1.0, angle);
  for (const Complex root : eigenvalues(best)) {
    if (!(std::norm(nearest - target) < std::norm(root - target))) nearest = root;
  }
  return {nearest.real(), std::abs(nearest.imag()) < 1e-9 ? 0 : std::abs(nearest.imag())};
}

void WindowSummary::describe(const Series& given, Index size, bool curves, Report& report) {
  presence_.read(given.data, given.length);
  const Series series = equalise(given);
  noise_order_ = std::clamp<Index>((size - 2) / 3, 1, 4);
  while (noise_order_ > 1 && 3 * presence_.unbroken(noise_order_) < presence_.count())
    --noise_order_;

  // Takes autocorrelations to Bartlett's spectrum.
  const Index lags = static_cast<Index>(std::sqrt(size)), angles = 2 * lags;
  const auto angle = [&](Index k) { return kPi * (k + 0.5) / angles; };
  if (std::exchange(lags_, lags) != lags) {
    cosines_.assign(angles * (lags + 1), 1);
    for (Index i = angles; i < size_of(cosines_); ++i) {
      const Index lag = i / angles;
      cosines_[i] = 2 * (1 - lag / (lags + 1.0)) * std::cos(angle(i % angles) * lag);
    }
  }

  const Index travel = series.length - size, count = std::min(kWindows, travel + 1);
  const auto at = [&](Index k) {
    return read(series, {(2 * travel * k + count - 1) / (2 * count - 2), size});
  };
  std::optional<Window> first, last;
  Index from = 0, to = count - 1;
  while (from < to && !(first = at(from))) ++from;
  while (from < to && !(last = at(to))) --to;
  if (!first || !last) return;

  // Weighing frequencies by their change keeps a steady tone or a floor of noise from diluting it.
  const double larger = std::max(first->variance, last->variance);
  weights_.resize(angles);
  auto gains = as_array(weights_);
  gains = as_array(last->shape) * std::exp(last->variance - larger) -
          as_array(first->shape) * std::exp(first->variance - larger);
  Index peak;
  gains.maxCoeff(&peak);
  gains = gains.abs() + 1e-300;
  gains /= gains.sum();

  const auto before = logarithms(*first), after = logarithms(*last);
  const char* const names[] = {"variance_change", "noise_change", "memory_change", "power_change"};
  for (int k = 0; k < 4; ++k) report.add(names[k], after[k] - before[k]);
  const Complex eigenvalue = critical_eigenvalue(series, last->span, angle(peak));
  report.add("modulus", std::abs(eigenvalue));
  report.add("angle", std::arg(eigenvalue));
  if (!curves) return;

  // For each window: how far its end is from the series', and the four logarithms.
  Numbers table;
  for (Index k = from; k <= to; ++k) {
    const std::optional<Window> window = at(k);
    if (!window) continue;
    table.push_back(series.length - window->span.end());
    for (const double logarithm : logarithms(*window)) table.push_back(logarithm);
  }
  report.add("curves", table);
}

}  // namespace reskmd
