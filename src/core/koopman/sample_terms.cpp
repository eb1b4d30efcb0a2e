#include "koopman/sample_terms.h"

#include <algorithm>

namespace reskmd {
namespace {

constexpr Index kBlockRows = 32;

Index count_slots(const DelayLayout& layout) { return layout.delay * layout.lag + kBlockRows; }

}  // namespace

bool SampleTerms::suits(const DelayLayout& layout, Index width) {
  constexpr Index kMostTerms = Index{1} << 23;
  return layout.channels >= kManyChannels && count_slots(layout) * width <= kMostTerms;
}

SampleTerms::SampleTerms(const Hankel& hankel, Metric metric, Index first_sample, Span diagonals)
    : hankel_(hankel),
      metric_(metric),
      first_sample_(first_sample),
      diagonals_(diagonals),
      next_(first_sample + diagonals.start),
      slots_(count_slots(hankel.layout())),
      ring_(slots_ * diagonals.length) {}

void SampleTerms::advance_to(Index state) {
  const DelayLayout& layout = hankel_.layout();
  while (next_ <= state + (layout.delay - 1) * layout.lag) add_block();
}

void SampleTerms::add_block() {
  const DelayLayout& layout = hankel_.layout();
  const Index rows = std::min(kBlockRows, layout.channel_stride - next_);
  const auto oldest = [&](Index row) {
    return std::max(first_sample_, row - diagonals_.end() + 1);
  };
  const Index left = oldest(next_);
  const Index columns =
      (next_ + rows - diagonals_.start - left + kTermTile - 1) / kTermTile * kTermTile;
  block_.assign(kBlockRows * columns, 0);
  simd().add_terms(metric_, layout, hankel_.state(next_), rows, hankel_.state(left), columns,
                   block_.data());
  for (Index i = 0; i < rows; ++i, ++next_) {
    const double* from = &block_[i * columns] + (oldest(next_) - left);
    const Index count = next_ - diagonals_.start - oldest(next_) + 1;
    std::copy_n(from, count, &ring_[(next_ % slots_ + 1) * diagonals_.length - count]);
  }
}

}  // namespace reskmd
