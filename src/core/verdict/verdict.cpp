// The statistic of ews_assess() and ews_map(). R/assess-job.R reads its report.
#include "prepare/step.h"
#include "runner/statistic.h"
#include "verdict/slowing.h"
#include "verdict/windows.h"

namespace reskmd {
namespace {

// A record gets a score from the first number of samples, and a p-value from the second.
constexpr Index kFewestToScore = 25, kFewestToTest = 35;
constexpr double kLeastPresent = 1.0 / 3;

// Slowing leaves the shocks as large as they were. If they clearly shrink as the memory grows, the
// noise is reddening or the sensor improving, which gives memory about this many times the fall.
constexpr double kMemoryPerFall = 3.1;
// A fall starts to count at the first number of standard errors, and counts fully at the second.
constexpr double kDoubtful = 1.6, kClear = 3.1;

// The share of a change in memory that the noise does not excuse. The rule is the same for a loss
// of memory, so that a stable record scores around 0.
double unexcused(const Evidence& evidence) {
  const double against = -std::copysign(1.0, evidence.memory.size) * evidence.noise.ratio();
  const double belief = std::clamp((against - kDoubtful) / (kClear - kDoubtful), 0.0, 1.0);
  if (belief == 0 || evidence.memory.size == 0) return 1;
  const double excuse = kMemoryPerFall * belief * evidence.noise.size / evidence.memory.size;
  return 1 / (1 + square(square(excuse)));
}

class Verdict : public Statistic {
 public:
  explicit Verdict(const Settings& settings)
      : window_(settings.number("window")), curves_(settings.flag("curves")) {}

  void start(const Series& series, const Settings&, Executor&) override {
    if (series.length < kFewestToScore) {
      throw Problem{"too_short", "The series has " + to_text(series.length) +
                                     " samples, but a score needs at least " +
                                     to_text(kFewestToScore) + "."};
    }
    size_ = static_cast<Index>(window_ < 1 ? window_ * series.length + 1e-9 : window_);
    if (size_ < 10 || size_ > series.length - 5) {
      throw Problem{"too_short",
                    "`window` is " + to_text(size_) + " samples, and " +
                        (size_ < 10 ? "must be at least 10" : "leaves no room to move") +
                        " in a series of " + to_text(series.length) + "."};
    }
    gauge_.start(series);
    too_short_ = series.length < kFewestToTest;
  }

  // The ratio of a rise to its error grows with the root of the length, which the score takes out.
  void evaluate(const Series& series, const Curves&, double* out) override {
    evidence_ = gauge_.measure(series);
    *out = evidence_.memory.ratio() * unexcused(evidence_) * score_error();
  }

  void describe(const Series& series, Report& report) override {
    report.add("score_error", score_error());
    report.add("memory_ratio", evidence_.memory.ratio());
    report.add("noise_ratio", evidence_.noise.ratio());
    report.add("too_short", too_short_);
    report.add("too_broken", is_broken());
    report.add("window", size_);
    windows_.describe(series, size_, curves_, report);
  }

  bool testable() const override { return !too_short_ && !is_broken(); }

 private:
  double score_error() const { return std::sqrt(12.0 / gauge_.presence().count()); }

  bool is_broken() const {
    const Presence& presence = gauge_.presence();
    return presence.unbroken(1) < kFewestToScore ||
           presence.count() < kLeastPresent * presence.length();
  }

  double window_;
  bool curves_, too_short_ = false;
  Index size_ = 0;
  SlowingGauge gauge_;
  Evidence evidence_;
  WindowSummary windows_;
};

const Registration<Statistic, Verdict> registration("verdict");

}  // namespace
}  // namespace reskmd
