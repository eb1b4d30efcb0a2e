#include "indicators/running_moments.h"

#include <algorithm>

namespace reskmd {

void RunningMoments::Sums::add(double sign, double place, double value) {
  n += sign;
  t += sign * place;
  tt += sign * place * place;
  y += sign * value;
  ty += sign * place * value;
  yy += sign * value * value;
}

std::optional<double> RunningMoments::at(Span window) {
  const bool near =
      window.start - window_.start < window_.length / 2 && window.start - origin_ < window.length;
  if (near) {
    move_to(window);
    if (const std::optional<double> value = result()) return value;
  }
  restart(window);
  return result();
}

void RunningMoments::restart(Span window) {
  window_ = {window.start, 0};
  line_ = fit_line(x_ + window.start, window.length, local_trend_);
  origin_ = window.start;
  factor_ = line_.reach > 1e-300 ? std::ldexp(1.0, -std::ilogb(line_.reach)) : 1;
  all_ = earlier_ = later_ = {};
  cross_ = 0;
  move_to(window);
  drift_ = all_.yy;
}

void RunningMoments::move_to(Span window) {
  for (Index i = window_.end(); i < window.end(); ++i) {
    add_sample(1, i);
    if (lag_ > 0 && i - lag_ >= window_.start) add_pair(1, i - lag_);
  }
  for (Index i = window_.start; i < window.start; ++i) {
    add_sample(-1, i);
    if (lag_ > 0) add_pair(-1, i);
  }
  window_ = window;
}

void RunningMoments::add_sample(double sign, Index sample) {
  if (std::isnan(x_[sample])) return;
  all_.add(sign, sample - origin_, residual(sample));
  drift_ += std::abs(all_.yy);
}

void RunningMoments::add_pair(double sign, Index earlier) {
  if (std::isnan(x_[earlier]) || std::isnan(x_[earlier + lag_])) return;
  const double first = residual(earlier), second = residual(earlier + lag_);
  earlier_.add(sign, earlier - origin_, first);
  later_.add(sign, earlier - origin_, second);
  cross_ += sign * first * second;
}

std::optional<double> RunningMoments::result() const {
  if (all_.n < 3 || (lag_ > 0 && earlier_.n < 3)) return std::nullopt;
  // A spread must stand clear of the sums' rounding error, and of that in the samples themselves.
  const double noise = 1e-13 * line_.size * factor_;
  const double least =
      std::max({drift_ / std::max(4096.0, 8 * all_.n), all_.yy / 64, all_.n * noise * noise});
  const double slope = local_trend_ ? all_.trend() / all_.place_spread() : 0;
  if (lag_ == 0) {
    const double spread = all_.spread(slope);
    if (!(spread > least)) return std::nullopt;
    return spread / (all_.n - 1) / factor_ / factor_;
  }
  const double first = earlier_.spread(slope), second = later_.spread(slope);
  if (!(first > least && second > least)) return std::nullopt;
  const double cross =
      cross_ - earlier_.y * later_.y / earlier_.n -
      slope * (earlier_.trend() + later_.trend() - slope * earlier_.place_spread());
  return std::clamp(cross / std::sqrt(first * second), -1.0, 1.0);
}

}  // namespace reskmd
