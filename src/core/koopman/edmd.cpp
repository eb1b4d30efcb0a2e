#include "koopman/edmd.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "koopman/distance.h"

namespace reskmd {
namespace {

// Calls `use` on each sample of a channel that is not missing.
template <typename Use>
void each_sample(const Series& series, Span window, Index channel, Use use) {
  for (Index i = window.start; i < window.end(); ++i) {
    if (!series.missing(i)) use(series.channel(channel)[i]);
  }
}

// The smallest ResKMD wins. Degenerate fits come last, in order of rank.
Kernel search_grid(const Hankel& hankel, const Snapshots& snapshots,
                   const std::vector<Kernel>& candidates, DictionaryBuilder& builder,
                   Executor& executor) {
  std::optional<Kernel> best;
  std::pair<bool, double> best_score;
  Failure last_failure{Status::kUndefined};
  for (const Kernel& kernel : candidates) {
    try {
      builder.restart(hankel, kernel, 0, snapshots.states.length, 1);
      const Matrix on_states = builder.build(snapshots, false).on_states;
      std::pair<bool, double> score{is_degenerate(on_states.cols(), snapshots), on_states.cols()};
      if (!score.first) {
        score.second = fit_koopman(hankel, snapshots, on_states, false, executor).reskmd();
      }
      if (!best || score < best_score) {
        best = kernel;
        best_score = score;
      }
    } catch (const Failure& failure) {
      last_failure = failure;
    }
  }
  if (!best) throw last_failure;
  return *best;
}

}  // namespace

Vector EdmdSettings::root_weights(Index pairs) const {
  Vector roots = Vector::Ones(pairs);
  if (!weights.empty()) roots = Vector::Map(weights.data(), pairs).cwiseSqrt();
  if (forgetting < 1) {
    const double ratio = std::sqrt(forgetting);
    double factor = 1;
    // Weights too small to count stop at 0, short of the slow subnormal numbers.
    for (Index i = pairs - 1; i >= 0; --i, factor = factor > 1e-60 ? factor * ratio : 0) {
      roots[i] *= factor;
    }
  }
  return roots;
}

Snapshots EdmdSettings::snapshots(const Hankel& hankel, Span window, Executor& executor) const {
  const Span states = hankel.states(window);
  const Index pairs = successors > 0 ? states.length / (successors + 1) : states.length - 1;
  Snapshots made = make_snapshots(hankel, states, successors > 0 ? pairs : 1, root_weights(pairs));
  // The other kernels have the constant in their dictionaries.
  if (hankel.drivers() > 0) add_inputs(hankel, linear(), dictionary.memory_limit, executor, made);
  return made;
}

WindowView::WindowView(const Series& series, Span window, const EdmdSettings& settings,
                       Executor& executor)
    : series_(series), window_(window) {
  require_variation(series, window);
  if (!differs(series, settings)) return;
  // A sample weighs as much as the pair that it ends.
  const Vector of_pairs = settings.root_weights(settings.count_states(window) - 1);
  Vector weights = Vector::Constant(window.length, of_pairs[0]);
  weights.tail(of_pairs.size()) = of_pairs;
  Response response = fit_response(series, window, weights / weights.maxCoeff(), executor);
  if (response.share.maxCoeff() == 0) return;
  motion_ = own_motion(series, window, response);
  response_ = std::move(response);
  series_ = {motion_.data(), window.length, series.channels};
  window_ = {0, window.length};
  require_variation(series_, window_);
}

Status fit_status(const EdmdSettings& settings, const Snapshots& snapshots,
                  const Dictionary& dictionary, const Koopman& fit) {
  if (is_degenerate(fit.rank(), snapshots)) return Status::kDegenerate;
  // Such a kernel gets inputs only where the system has no motion of its own.
  if (!settings.linear() && snapshots.inputs.cols() > 0) return Status::kNoiseless;
  return dictionary.doubtful ? Status::kApproximate : Status::kOk;
}

void require_variation(const Series& series, Span window) {
  if (series.varies(window)) return;
  throw Failure{series.present(window) < 2 ? Status::kGaps : Status::kConstant};
}

Scaling common_scaling(const Series& series, Span window) {
  double largest = 0;
  for (Index channel = 0; channel < series.channels; ++channel) {
    each_sample(series, window, channel,
                [&](double x) { largest = std::max(largest, std::abs(x)); });
  }
  return {
      std::vector<double>(series.channels, 0),
      std::vector<double>(series.channels, largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1)};
}

void scale_new_channels(const Series& series, Span window, Scaling& scaling) {
  for (Index channel = 0; channel < series.channels; ++channel) {
    if (scaling.scale[channel] > 0 || !series.varies(window, channel)) continue;
    const double count = series.present(window);
    double mean = 0, reach = 0, squares = 0;
    each_sample(series, window, channel, [&](double x) { mean += x / count; });
    each_sample(series, window, channel,
                [&](double x) { reach = std::max(reach, std::abs(x - mean)); });
    each_sample(series, window, channel, [&](double x) {
      const double share = (x - mean) / reach;
      squares += share * share;
    });
    if (std::isnan(scaling.centre[channel])) scaling.centre[channel] = mean;
    scaling.scale[channel] = reach * std::sqrt(squares / (count - 1));
  }
}

void calibrate(const WindowView& view, const EdmdSettings& settings, DictionaryBuilder& builder,
               Executor& executor, Calibration& calibration) {
  const Series& series = view.series();
  const Span window = view.window();
  std::vector<Kernel> candidates = settings.candidates;
  Scaling scaling{std::vector<double>(series.channels, 0), std::vector<double>(series.channels, 1)};
  // With pairs, the states are the first rows and their successors follow.
  const Span states_part{window.start, window.length / (settings.successors + 1)};
  if (settings.linear()) {
    scaling = common_scaling(series, window);
  } else if (settings.unit_free > 0) {
    scaling = {std::vector<double>(series.channels, NAN), std::vector<double>(series.channels, 0)};
    scale_new_channels(series, states_part, scaling);
    for (Index channel = 0; channel < series.channels; ++channel) {
      if (scaling.scale[channel] > 0) continue;
      each_sample(series, states_part, channel, [&](double x) { scaling.centre[channel] = x; });
    }
  }

  Index rank = 0;
  if (settings.unit_free > 0 || candidates.size() > 1 || settings.steady_rank) {
    const Hankel hankel = settings.embed(series, window, scaling);
    const Snapshots snapshots = settings.snapshots(hankel, window, executor);
    if (settings.unit_free > 0) {
      const Metric metric =
          candidates.front().metric == Metric::kAbsolute ? Metric::kAbsolute : Metric::kSquared;
      const double median = median_distance(hankel, metric, hankel.states(states_part), executor);
      for (Kernel& kernel : candidates) kernel.gamma = settings.unit_free / median;
    }
    if (candidates.size() > 1) {
      candidates = {search_grid(hankel, snapshots, candidates, builder, executor)};
    }
    if (settings.steady_rank) {
      builder.restart(hankel, candidates.front(), 0, snapshots.states.length, 1);
      rank = builder.build(snapshots, false).on_states.cols();
    }
  }
  calibration = {true, candidates.front(), std::move(scaling), rank};
}

}  // namespace reskmd
