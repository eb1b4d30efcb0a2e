// A Kalman filter, and the smoother's backward recursion, which is its adjoint (Durbin and Koopman
// 2012, sections 4.4 and 7.3). The state is the mode, then the trend's level and slope.
#include "statespace/likelihood.h"

#include <variant>

#include "linalg/eigen.h"
#include "statespace/modes.h"

namespace reskmd::statespace {
namespace {

constexpr double kLogTwoPi = 1.8378770664093454836;

template <class ModeStep>
class Filter {
  static constexpr int M = ModeStep::kStates, D = M + 2, kLevel = M, kSlope = M + 1;
  using State = Eigen::Matrix<double, D, 1>;
  using Square = Eigen::Matrix<double, D, D>;

 public:
  // What the backward pass needs of each sample.
  struct Entry {
    ModeStep step;
    Eigen::Matrix<double, M, 1> before;  // The mode's estimate at the sample before.
    Eigen::Matrix<double, D, M> moved;   // Its covariance with the predicted state.
    State gain;
    double precision, weighted_error;  // 1 / F and v / F, or 0 where nothing is scored.
    double noise, error, bend, push;
    Dual<1> weight;
  };

  Filter(const Record& record, const Model& model, const Parameters& values, Entry* tape)
      : record_(record), model_(model), values_(values), tape_(tape) {}

  double forward() {
    // The level and the slope each use up a sample, with gains that no parameter affects.
    int unknown = std::min(static_cast<int>(model_.trend), 2);
    double first_time = NAN, sum = 0;
    for (Index i = 0; i < record_.length(); ++i) {
      Entry& entry = tape_[i];
      set_step(i, entry);
      predict(i, entry);
      entry.precision = entry.weighted_error = 0;
      entry.gain.setZero();
      if (std::isnan(record_.values[i])) continue;

      const State shared = covariance_.col(0) + covariance_.col(kLevel);
      const double variance = shared[0] + shared[kLevel] + entry.error;
      const double error = record_.values[i] - mean_[0] - mean_[kLevel];
      if (unknown > 0) {
        --unknown;
        entry.gain[kLevel] = 1;
        if (std::isnan(first_time)) {
          first_time = record_.time[i];
        } else {
          entry.gain[kSlope] = 1 / (record_.time[i] - first_time);
          sum -= 2 * std::log(entry.gain[kSlope]);
        }
        covariance_ += entry.gain * (variance * entry.gain - shared).transpose() -
                       shared * entry.gain.transpose();
      } else {
        entry.precision = 1 / variance;
        entry.weighted_error = error * entry.precision;
        entry.gain = shared * entry.precision;
        covariance_.noalias() -= entry.gain * shared.transpose();
        sum += kLogTwoPi + std::log(variance) + error * entry.weighted_error;
      }
      mean_ += entry.gain * error;
    }
    return -sum / 2;
  }

  // The derivative by a predicted mean is r, and by its covariance (r r' - n) / 2.
  void backward(Parameters& gradient) const {
    State r = State::Zero();
    Square n = Square::Zero();
    for (Index i = record_.length() - 1; i >= 0; --i) {
      const Entry& entry = tape_[i];
      const State spread = n * entry.gain;
      const double surprise = entry.weighted_error - entry.gain.dot(r);
      const double information = entry.precision + entry.gain.dot(spread);
      for (const int seen : {0, kLevel}) {
        r[seen] += surprise;
        n.row(seen) -= spread.transpose();
        n.col(seen) -= spread;
        n(seen, 0) += information;
        n(seen, kLevel) += information;
      }
      if (model_.observation_noise) {
        add(gradient, kError, i, entry.error * (surprise * surprise - information) / 2);
      }
      add_step(gradient, i, r, r * r.transpose() - n);
      if (i == 0) break;
      r = moved_back(i, r.transpose().eval()).transpose();
      n = moved_back(i, moved_back(i, n).transpose().eval());
    }
  }

  Innovations innovations() const {
    Innovations found{Column(record_.length(), NAN), Column(record_.length(), NAN)};
    for (Index i = 0; i < record_.length(); ++i) {
      const Entry& entry = tape_[i];
      if (entry.precision == 0) continue;
      const double scale = std::sqrt(entry.precision);
      found.error[i] = entry.weighted_error / scale;
      found.carried[i] = entry.before[0] * scale;
    }
    found.slope_ratio = mean_[kSlope] / std::sqrt(covariance_(kSlope, kSlope));
    return found;
  }

  // The gains do not depend on the samples, so those of the forward pass serve for any.
  void replay(const Column& factors, Column& samples) const {
    Eigen::Matrix<double, 1, D> mean = State::Zero();
    samples.resize(record_.length());
    for (Index i = 0; i < record_.length(); ++i) {
      const Entry& entry = tape_[i];
      mean = moved_on(i, mean);
      if (!record_.inputs.empty()) mean[0] += entry.weight.value * entry.push;
      const double error =
          entry.precision > 0 ? factors[i] * entry.weighted_error / entry.precision : 0;
      samples[i] = std::isnan(record_.values[i]) ? NAN : mean[0] + mean[kLevel] + error;
      mean += entry.gain.transpose() * error;
    }
  }

 private:
  void set_step(Index i, Entry& entry) const {
    const Basis& basis = record_.basis[i];
    const auto size = [&](Curve curve) { return std::exp(evaluate(curve, values_, basis)); };
    const Local local{rate_at(model_, values_, tilt_, basis), M > 1 ? size(kSecond) : 0, shape_};
    entry.step.set(local, record_.gap[i]);
    entry.noise = size(kNoise);
    entry.error = model_.observation_noise ? size(kError) : 0;
    entry.bend = model_.trend == Trend::kCurve && i > 0 ? size(kBend) : 0;
    if (record_.inputs.empty()) return;
    entry.weight = input_weight(local.rate, record_.gap[i]);
    entry.push = 0;
    for (size_t j = 0; j < record_.inputs.size(); ++j) {
      entry.push += evaluate(gain(j), values_, basis) * record_.inputs[j].values[i];
    }
  }

  // x T', for the transition T that leads to sample i.
  template <class Rows>
  Rows moved_on(Index i, const Rows& x) const {
    const auto& t = tape_[i].step.transition;
    Rows y;
    y.col(0) = x.col(0) * t[0][0].value;
    if constexpr (M > 1) {
      y.col(0) += x.col(1) * t[0][1].value;
      y.col(1) = x.col(0) * t[1][0].value + x.col(1) * t[1][1].value;
    }
    y.col(kLevel) = x.col(kLevel) + x.col(kSlope) * (i > 0 ? record_.gap[i] : 0);
    y.col(kSlope) = x.col(kSlope);
    return y;
  }

  // x T.
  template <class Rows>
  Rows moved_back(Index i, const Rows& x) const {
    const auto& t = tape_[i].step.transition;
    Rows y;
    y.col(0) = x.col(0) * t[0][0].value;
    if constexpr (M > 1) {
      y.col(0) += x.col(1) * t[1][0].value;
      y.col(1) = x.col(0) * t[0][1].value + x.col(1) * t[1][1].value;
    }
    y.col(kLevel) = x.col(kLevel);
    y.col(kSlope) = x.col(kSlope) + x.col(kLevel) * record_.gap[i];
    return y;
  }

  void predict(Index i, Entry& entry) {
    const Square moved = moved_on(i, covariance_).transpose();
    entry.before = mean_.template head<M>();
    entry.moved = moved.template leftCols<M>();
    mean_ = moved_on(i, mean_.transpose().eval()).transpose();
    covariance_ = moved_on(i, moved);
    for (int a = 0; a < M; ++a) {
      for (int b = 0; b < M; ++b) covariance_(a, b) += entry.noise * entry.step.shock[a][b].value;
    }
    if (entry.bend > 0) {
      const double gap = record_.gap[i], slope = entry.bend * gap;
      covariance_(kSlope, kSlope) += slope;
      covariance_(kLevel, kSlope) += slope * gap / 2;
      covariance_(kSlope, kLevel) += slope * gap / 2;
      covariance_(kLevel, kLevel) += slope * gap * gap * (1.0 / 3);
    }
    if (record_.inputs.empty()) return;
    mean_[0] += entry.weight.value * entry.push;
    if (record_.blind[i]) covariance_(0, 0) += kBlindVariance;
  }

  void add(Parameters& gradient, Curve curve, Index i, double slope) const {
    const Basis& basis = record_.basis[i];
#pragma GCC unroll 9
    for (int k = 0; k < curve.terms; ++k) gradient[curve[k]] += slope * basis[k];
  }

  // `twice` is twice the derivative by the predicted covariance.
  void add_step(Parameters& gradient, Index i, const State& r, const Square& twice) const {
    const Entry& entry = tape_[i];
    typename ModeStep::Number by_transition, by_shock;
    for (int a = 0; a < M; ++a) {
      for (int b = 0; b < M; ++b) {
        const double pull = r[a] * entry.before[b] + twice.col(a).dot(entry.moved.col(b));
        by_transition = by_transition + pull * entry.step.transition[a][b];
        by_shock = by_shock + (twice(a, b) * entry.noise / 2) * entry.step.shock[a][b];
      }
    }
    auto slope = (by_transition + by_shock).slope;
    add(gradient, kNoise, i, by_shock.value);
    if constexpr (ModeStep::kSlopes > 1) add(gradient, kSecond, i, slope[1]);
    if constexpr (ModeStep::kSlopes > 2) gradient[kShape] += slope[2];
    if (entry.bend > 0) {
      const double gap = record_.gap[i];
      const double sum = twice(kSlope, kSlope) + gap * twice(kLevel, kSlope) +
                         gap * gap * (1.0 / 3) * twice(kLevel, kLevel);
      add(gradient, kBend, i, entry.bend * gap * sum / 2);
    }
    for (size_t j = 0; j < record_.inputs.size(); ++j) {
      add(gradient, gain(j), i, r[0] * entry.weight.value * record_.inputs[j].values[i]);
    }
    if (!record_.inputs.empty()) slope[0] += r[0] * entry.push * entry.weight.slope[0];
    if (model_.law == 0) return add(gradient, kRate, i, slope[0]);
    const double u = record_.basis[i][1];
    gradient[kRate[0]] += slope[0];
    gradient[kRate[1]] += slope[0] * u * (1 - tilt_ * tilt_) / (1 + tilt_ * u);
  }

  const Record& record_;
  const Model& model_;
  const Parameters& values_;
  Entry* const tape_;
  const double tilt_ = law_tilt(model_, values_), shape_ = std::tanh(values_[kShape]);
  State mean_ = State::Zero();
  Square covariance_ = Square::Zero();
};

template <class ModeStep>
using Tape = std::vector<typename Filter<ModeStep>::Entry>;

}  // namespace

// Passes of one kind of mode share their storage.
struct Likelihood::Tapes {
  std::variant<Tape<RealMode>, Tape<RedMode>, Tape<OscillatingMode>, Tape<AlternatingMode>> tape;

  template <class ModeStep>
  Filter<ModeStep> filter(const Record& record, const Model& model, const Parameters& values) {
    if (!std::holds_alternative<Tape<ModeStep>>(tape)) tape = Tape<ModeStep>();
    Tape<ModeStep>& entries = *std::get_if<Tape<ModeStep>>(&tape);
    entries.resize(record.length());
    return {record, model, values, entries.data()};
  }
};

Likelihood::Likelihood(const Record& record, std::function<void()> checkpoint)
    : record_(record), checkpoint_(std::move(checkpoint)), tapes_(std::make_unique<Tapes>()) {}

Likelihood::~Likelihood() = default;

double Likelihood::operator()(const Model& model, const Parameters& values, Parameters& gradient) {
  if (checkpoint_) checkpoint_();
  ++passes_;
  gradient.assign(values.size(), 0);
  return with_mode(model.mode, [&](auto step) {
    auto filter = tapes_->filter<decltype(step)>(record_, model, values);
    const double value = filter.forward();
    if (std::isfinite(value)) filter.backward(gradient);
    return value;
  });
}

Innovations Likelihood::innovations(const Model& model, const Parameters& values) {
  return with_mode(model.mode, [&](auto step) {
    auto filter = tapes_->filter<decltype(step)>(record_, model, values);
    filter.forward();
    return filter.innovations();
  });
}

void Likelihood::replay(const Model& model, const Parameters& values, const Column& factors,
                        Column& samples) {
  with_mode(model.mode, [&](auto step) {
    auto filter = tapes_->filter<decltype(step)>(record_, model, values);
    filter.forward();
    filter.replay(factors, samples);
  });
}

}  // namespace reskmd::statespace
