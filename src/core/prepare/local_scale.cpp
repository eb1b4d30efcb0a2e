#include "prepare/local_scale.h"

namespace reskmd {
namespace {

// A normal variable's standard deviation over its mean magnitude.
constexpr double kNormal = 1.2533141373155;
constexpr double kClip = 3;

}  // namespace

void LocalScale::start(const Presence& presence, Index size) {
  const Index count = presence.count(), wanted = std::max<Index>(count / size, 1);
  edges_.assign(1, 0);
  counts_.assign(1, 0);
  for (Index i = 0, seen = 0; i < presence.length(); ++i) {
    if (!presence.has(i)) continue;
    if (seen++ * wanted >= blocks() * count) {
      edges_.push_back(i);
      counts_.push_back(0);
    }
    ++counts_.back();
  }
  edges_.push_back(presence.length());
}

void LocalScale::measure(const Numbers& shocks, double reach) {
  sums_.resize(blocks());
  scales_.assign(blocks(), INFINITY);
  // The first pass says where to clip the second.
  for (int pass = 0; pass < 2; ++pass) {
    for (Index block = 0; block < blocks(); ++block) {
      sums_[block] = kNormal * part(shocks, block).abs().min(kClip * scales_[block]).sum();
    }
    smooth(reach);
  }
}

void LocalScale::smooth(double reach) {
  weights_.resize(blocks());
  double sum = 0, weight = 0, total = 0, count = 0;
  for (Index block = 0; block < blocks(); ++block) {
    scales_[block] = sum = reach * sum + sums_[block];
    weights_[block] = weight = reach * weight + counts_[block];
    total += sums_[block];
    count += counts_[block];
  }
  const double least = 0.01 * total / std::max(count, 1.0) + 1e-300;
  sum = weight = 0;
  for (Index block = blocks() - 1; block >= 0; --block) {
    scales_[block] = std::max(least, (scales_[block] + sum) / (weights_[block] + weight));
    sum = reach * (sum + sums_[block]);
    weight = reach * (weight + counts_[block]);
  }
}

}  // namespace reskmd
