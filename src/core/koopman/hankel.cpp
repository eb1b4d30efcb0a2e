#include "koopman/hankel.h"

namespace reskmd {

Hankel::Hankel(const Series& series, Span span, const Scaling& scaling, Index delay, Index lag)
    : series_(series),
      origin_(span.start),
      layout_{series.channels, span.length, delay, lag},
      samples_(span.length * series.channels + kTermTile) {
  bool any_missing = false;
  for (Index channel = 0; channel < series.channels; ++channel) {
    const double* from = series.channel(channel) + span.start;
    double* to = samples_.data() + channel * span.length;
    const double centre = scaling.centre[channel];
    const double scale = scaling.scale[channel] > 0 ? scaling.scale[channel] : 1;
    // A gap repeats the value before it so that sums stay finite. Its states get no weight.
    double value = 0;
    for (Index i = 0; i < span.length; ++i) {
      if (std::isnan(from[i])) {
        any_missing = true;
      } else {
        value = (from[i] - centre) / scale;
      }
      to[i] = value;
    }
  }
  if (any_missing) count_gaps(span);
}

void Hankel::count_gaps(Span span) {
  const Index lag = layout_.lag;
  gaps_.assign(span.length - reach(), 0);
  for (Index i = 0; i < static_cast<Index>(gaps_.size()); ++i) {
    const Index sample = span.start + i;
    if (i >= lag) {
      gaps_[i] = gaps_[i - lag] - series_.missing(sample - lag) + series_.missing(sample + reach());
    } else {
      for (Index k = 0; k < layout_.delay; ++k) gaps_[i] += series_.missing(sample + k * lag);
    }
  }
}

}  // namespace reskmd
