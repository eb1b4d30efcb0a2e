#include "indicators/classifier.h"

#include <algorithm>
#include <array>
#include <map>

#include "indicators/window_data.h"

namespace reskmd {
namespace {

using Probabilities = Eigen::Array<double, Network::kClasses, 1>;
using WindowState = std::array<float, TileState::kRows>;
// Each network's state after so many steps of nothing but padding.
using PaddingStates = std::map<Index, std::vector<WindowState>>;

struct Window {
  const Series* series;
  Span span;
};

// TensorFlow stores a row-major kernel with a column a gate and unit, and after it the bias.
template <Index kInputs, Index kUnits>
void read_lstm(const double* stored, LstmWeights<kInputs, kUnits>& weights) {
  constexpr Index kRows = kInputs + kUnits + 1;
  for (Index row = 0; row < kRows; ++row) {
    for (Index gate = 0; gate < 4; ++gate) {
      for (Index u = 0; u < kUnits; ++u) weights.unit[u][(row + 1) % kRows][gate] = *stored++;
    }
  }
}

template <Index kOutputs, Index kRows>
void read_layer(const double* stored, float (&weights)[kOutputs][kRows]) {
  for (Index row = 0; row < kRows; ++row) {
    for (Index out = 0; out < kOutputs; ++out) weights[out][(row + 1) % kRows] = *stored++;
  }
}

// The convolution looks beyond both ends of the input, and finds zeros there.
std::vector<TileRow> zero_samples(Index length) {
  return std::vector<TileRow>(length + Network::kTaps - 1, TileRow{});
}

// The steps that read only padding in every one of these windows.
Index padding_steps(const Window* windows, Index count, Index length) {
  Index longest = 0;
  for (Index i = 0; i < count; ++i) longest = std::max(longest, windows[i].span.length);
  constexpr Index kTapsAfter = Network::kTaps - 1 - Network::kTapsBefore;
  return std::max<Index>(0, length - longest - kTapsAfter) / 2;
}

void fill_padding_states(const std::vector<Network>& networks, Index length, PaddingStates& states,
                         Executor& executor) {
  const std::vector<TileRow> zeros = zero_samples(length);
  executor.for_each(networks.size(), [&](Index network, Index) {
    TileState state{};
    Index done = 0;
    for (auto& [steps, saved] : states) {
      simd().advance_network(networks[network], zeros.data(), steps - done, 1, state);
      done = steps;
      for (Index i = 0; i < TileState::kRows; ++i) saved[network][i] = state.row[i].window[0];
    }
  });
}

// The window as one channel whose mean absolute value is 1, before or after padding.
Vector scaled_input(const Window& window, const ClassifierSettings& settings) {
  if (window.series->present(window.span) < window.span.length) throw Failure{Status::kGaps};
  const WindowData data(*window.series, window.span, settings.local_trend);
  if (data.unit() == 0) throw Failure{Status::kConstant};
  WindowData::Component x = data.leading();
  if (!settings.local_trend) x.values.array() += x.mean / data.unit();
  const double size = x.values.cwiseAbs().sum();
  if (!std::isfinite(size)) throw Failure{Status::kUndefined};
  return x.values * ((settings.scale_after_padding ? settings.length : window.span.length) / size);
}

Probabilities softmax(const Network& network, const TileState& state, Index lane) {
  Probabilities scores;
  for (Index c = 0; c < Network::kClasses; ++c) {
    scores[c] = network.dense[c][0];
    for (Index u = 0; u < Network::kSecondUnits; ++u) {
      scores[c] += static_cast<double>(network.dense[c][1 + u]) *
                   state.row[TileState::kSecondOutputs + u].window[lane];
    }
  }
  scores = (scores - scores.maxCoeff()).exp();
  return scores / scores.sum();
}

// The ensemble's mean for each of `count` windows, whose first `skipped` steps end in `start`.
std::vector<Probabilities> classify_tile(const std::vector<Network>& networks,
                                         const std::vector<TileRow>& samples, Index count,
                                         Index length, Index skipped,
                                         const std::vector<WindowState>& start,
                                         Executor& executor) {
  std::vector<Probabilities> votes(networks.size() * count);
  // A lone tile spreads its networks over the threads.
  executor.for_each(networks.size(), [&](Index network, Index) {
    TileState state;
    for (Index i = 0; i < TileState::kRows; ++i) {
      std::fill_n(state.row[i].window, kTile, start[network][i]);
    }
    simd().advance_network(networks[network], samples.data() + 2 * skipped, length / 2 - skipped,
                           count, state);
    for (Index lane = 0; lane < count; ++lane) {
      votes[network * count + lane] = softmax(networks[network], state, lane);
    }
  });
  std::vector<Probabilities> means(count, Probabilities::Zero());
  for (std::size_t i = 0; i < votes.size(); ++i) means[i % count] += votes[i] / networks.size();
  return means;
}

}  // namespace

Network read_network(const double* stored) {
  Network network;
  read_layer(stored, network.filter);
  read_layer(stored + 650, network.dense);
  // Six numbers that are not weights lie between the dense layer and the first LSTM.
  read_lstm(stored + 700, network.first);
  read_lstm(stored + 20900, network.second);
  return network;
}

void roll_classifier(const std::vector<WindowedSeries>& batch, const std::vector<Network>& networks,
                     const ClassifierSettings& settings, double* probabilities, int* statuses,
                     Executor& executor) {
  const Index length = settings.length;
  std::vector<Window> windows;
  for (const WindowedSeries& input : batch) {
    for (Index i = 0; i < input.windows; ++i) {
      const Span whole = input.window(i);
      const Index kept = std::min(whole.length, length);
      windows.push_back({&input.series, {whole.end() - kept, kept}});
    }
  }
  const Index total = windows.size();
  std::vector<Index> skipped;
  PaddingStates padding;
  for (Index first = 0; first < total; first += kTile) {
    skipped.push_back(padding_steps(&windows[first], std::min(kTile, total - first), length));
    padding[skipped.back()].resize(networks.size());
  }
  fill_padding_states(networks, length, padding, executor);

  executor.for_each(skipped.size(), [&](Index tile, Index) {
    const Index first = tile * kTile, count = std::min(kTile, total - first);
    std::vector<TileRow> samples = zero_samples(length);
    std::vector<Index> rows;
    for (Index row = first; row < first + count; ++row) {
      try {
        const Vector input = scaled_input(windows[row], settings);
        TileRow* to = &samples[Network::kTapsBefore + length - input.size()];
        for (Index i = 0; i < input.size(); ++i) to[i].window[rows.size()] = input[i];
        rows.push_back(row);
      } catch (const Failure& failure) {
        statuses[row] = static_cast<int>(failure.status);
      }
      executor.checkpoint();
    }
    const std::vector<Probabilities> means = classify_tile(
        networks, samples, rows.size(), length, skipped[tile], padding.at(skipped[tile]), executor);
    for (std::size_t lane = 0; lane < rows.size(); ++lane) {
      for (Index c = 0; c < Network::kClasses; ++c) {
        probabilities[c * total + rows[lane]] = means[lane][c];
      }
    }
    executor.advance(count);
  });
}

}  // namespace reskmd
