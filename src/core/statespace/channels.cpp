#include "statespace/channels.h"

#include "linalg/matrix.h"

namespace reskmd::statespace {

Column slowest_combination(const std::vector<Column>& fluctuations) {
  const Index count = fluctuations.size();
  if (count == 1) return {1};
  Matrix covariance(count, count), lagged(count, count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) {
      const Column &x = fluctuations[i], &y = fluctuations[j];
      covariance(i, j) = covariance(j, i) = mean_product(x, y);
      lagged(i, j) = lagged(j, i) = (mean_product(x, y, 1) + mean_product(y, x, 1)) / 2;
    }
  }
  // Among many weak components, one would seem slow by chance.
  const Eigenpairs components = symmetric_eigenpairs(covariance);
  const Index most = std::min<Index>(count, std::max<Index>(2, fluctuations[0].size() / 50));
  Index rank = 1;
  while (rank < most && components.values[rank] > 0.01 * components.values[0]) ++rank;
  const Matrix whiten = components.vectors.leftCols(rank) *
                        components.values.head(rank).cwiseSqrt().cwiseInverse().asDiagonal();
  const Eigenpairs factors =
      symmetric_eigenpairs(multiply(Matrix(whiten.transpose()), multiply(lagged, whiten)));
  const Index slowest = factors.values[0] >= -factors.values[rank - 1] ? 0 : rank - 1;
  const Matrix weights = multiply(whiten, factors.vectors.col(slowest));
  return Column(weights.data(), weights.data() + count);
}

Column combine_channels(const std::vector<Column>& channels, const Column& weights) {
  Column sum(channels[0].size(), 0);
  for (size_t channel = 0; channel < channels.size(); ++channel) {
    for (size_t i = 0; i < sum.size(); ++i) sum[i] += weights[channel] * channels[channel][i];
  }
  return sum;
}

}  // namespace reskmd::statespace
