#include "koopman/gram.h"

#include <algorithm>

namespace reskmd {

double kernel_trace(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots) {
  if (kernel.metric != Metric::kProduct) return snapshots.root_weights.squaredNorm();

  // Squared norms are sums of squares over the delays: a Hankel product with a vector of ones.
  const DelayLayout& layout = hankel.layout();
  const Index states = snapshots.states.length;
  const Index samples = states + (layout.delay - 1) * layout.lag;
  Vector squares = Vector::Zero(samples);
  for (Index channel = 0; channel < layout.channels; ++channel) {
    const double* x = hankel.state(snapshots.states.start) + channel * layout.channel_stride;
    squares += Vector::Map(x, samples).cwiseAbs2();
  }
  const Vector ones = Vector::Ones(layout.delay);
  Vector norms(states);
  simd().product(squares.data(), states, layout.delay, layout.lag, ones.data(), norms.data());
  Vector diagonal(states);
  kernel.apply(norms.data(), states, diagonal.data());

  // No entry exceeds the largest on the diagonal, and the solver squares them.
  if (!(diagonal.array() < 1e140).all()) throw Failure{Status::kOverflow};
  return diagonal.head(snapshots.pairs()).dot(snapshots.root_weights.cwiseAbs2());
}

LinearGram::LinearGram(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots)
    : Gram(snapshots), hankel_(hankel), scratch_(states()) {
  trace_ = kernel_trace(hankel, kernel, snapshots);
  const DelayLayout& layout = hankel.layout();
  const Index side = std::min(layout.delay, snapshots.pairs());
  // A split mixes neighbouring pairs, which would lose the digits of those with small weights.
  if (layout.lag > 1 || side < SplitHankel::kLeastSide || snapshots.root_weights.minCoeff() < 1)
    return;
  for (Index channel = 0; channel < layout.channels; ++channel) {
    const double* samples = hankel.state(snapshots.states.start) + channel * layout.channel_stride;
    splits_.emplace_back(Vector::Map(samples, states() + layout.delay - 1), side);
  }
}

Vector LinearGram::first_guess() const { return Vector::Ones(size()); }

void LinearGram::lift(const double* vector, double* on_states) {
  const DelayLayout& layout = hankel_.layout();
  const double* samples = hankel_.state(snapshots_.states.start);
  if (layout.delay == 1) {
    simd().product(samples, states(), layout.channels, layout.channel_stride, vector, on_states);
    return;
  }
  auto sum = Vector::Map(on_states, states());
  sum.setZero();
  for (Index channel = 0; channel < layout.channels; ++channel) {
    const double* part = vector + channel * layout.delay;
    if (splits_.empty()) {
      simd().product(samples + channel * layout.channel_stride, states(), layout.delay, layout.lag,
                     part, scratch_.data());
    } else {
      splits_[channel].multiply(states(), layout.delay, part, scratch_.data());
    }
    sum += scratch_;
  }
}

void LinearGram::project(const double* on_states, double* vector) {
  const DelayLayout& layout = hankel_.layout();
  const double* samples = hankel_.state(snapshots_.states.start);
  const Index pairs = snapshots_.pairs();
  scratch_.head(pairs) =
      Vector::Map(on_states, pairs).cwiseProduct(snapshots_.root_weights.cwiseAbs2());
  for (Index channel = 0; channel < layout.channels; ++channel) {
    const double* x = samples + channel * layout.channel_stride;
    double* part = vector + channel * layout.delay;
    if (!splits_.empty()) {
      splits_[channel].multiply(layout.delay, pairs, scratch_.data(), part);
    } else if (layout.lag == 1 && layout.delay >= 64) {
      // The transpose of a Hankel matrix is another, and those products are the quicker.
      simd().product(x, layout.delay, pairs, 1, scratch_.data(), part);
    } else {
      simd().transposed_product(x, pairs, layout.delay, layout.lag, scratch_.data(), part);
    }
  }
}

KernelGram::KernelGram(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots,
                       Index lead)
    : Gram(snapshots), lead_(lead), input_(lead + states() + kPadding), output_(input_.size()) {
  std::fill_n(input_.data(), input_.size(), 0.0);
  trace_ = kernel_trace(hankel, kernel, snapshots);
}

void KernelGram::lift(const double* vector, double* on_states) {
  Vector::Map(input_.data() + lead_, size()) =
      Vector::Map(vector, size()).cwiseProduct(snapshots_.root_weights);
  std::fill_n(output_.data(), output_.size(), 0.0);
  add_product(input_.data(), output_.data());
  std::copy_n(output_.data() + lead_, states(), on_states);
}

void KernelGram::project(const double* on_states, double* vector) {
  Vector::Map(vector, size()) =
      Vector::Map(on_states, size()).cwiseProduct(snapshots_.root_weights);
}

void StreamedGram::add_product(const double* x, double* y) {
  constexpr Index kStripWidth = 512;
  constexpr Index kMostShares = 32;
  // The shares are fixed and summed in order, so the number of threads changes no digit.
  const Index strips = (states() + kStripWidth - 1) / kStripWidth;
  Matrix shares = Matrix::Zero(states(), std::min(strips, kMostShares));
  executor_.for_each(shares.cols(), [&](Index share, Index) {
    for (Index strip = share; strip < strips; strip += shares.cols()) {
      const Index first = strip * kStripWidth;
      add_strip({first, std::min(kStripWidth, states() - first)}, x, &shares(0, share));
    }
  });
  for (Index share = 0; share < shares.cols(); ++share)
    Vector::Map(y, states()) += shares.col(share);
}

void StreamedGram::add_strip(Span diagonals, const double* x, double* y) const {
  const Index origin = snapshots_.states.start;
  GramRows rows(hankel_, kernel_, origin, diagonals);
  Vector entries(diagonals.length);
  double* end = entries.data() + diagonals.length;
  for (Index i = diagonals.start; i < states(); ++i) {
    if (i % 256 == 0) executor_.checkpoint();
    const Span columns = rows.write_row(end);
    if (diagonals.start == 0) end[-1] /= 2;
    const Index j = columns.start - origin;
    const double inner =
        simd().row_product(end - columns.length, columns.length, x[i], x + j, y + j);
    y[i] += inner;
  }
}

}  // namespace reskmd
