// The mean of a channel as a sum of terms, around which it fluctuates as an autoregression.
//
// Every choice of terms is judged by one cost: the deviance of the shocks that are left, plus a
// price for each term. Slow swings that the autoregression explains as well are thus left to it,
// which keeps a trend from eating the slowing.
#pragma once

#include "base/executor.h"
#include "prepare/autoregression.h"
#include "prepare/design.h"

namespace reskmd {

struct Cycle {
  double period;
  // For each harmonic, how many terms of a smooth curve its size and phase follow. 1 is steady.
  std::vector<Index> envelopes;

  double angle(Index harmonic) const { return 2 * kPi * (harmonic + 1) / period; }
};

// A smooth bump that is 0 beyond `reach` on either side. Both are in the units of the places.
struct Swell {
  double centre, reach;
};

struct Terms {
  Index curve = 0;  // The terms of fill_curve().
  std::vector<Cycle> cycles;
  std::vector<Index> shifts;  // The first sample at each new level.
  std::vector<Swell> swells;
};

// The columns of some terms, over the samples that are present.
class MeanDesign {
 public:
  enum class Part { kCurve, kCycle, kShift };
  struct Column {
    Part part;
    Index which;  // The term of the curve, or the cycle or shift among the terms.
    Index harmonic = 0, envelope = 0;
  };

  // `places` must last as long as the design is added to.
  void lay_out(const Terms& terms, const Numbers& places, const Presence& presence);
  void add_curve(Index term);
  void add_wave(const Cycle& cycle, Index which, Index harmonic, Index envelope);
  void add_shift(Index sample, Index which);
  void add_swell(const Swell& swell);
  void truncate(Index size);

  Index size() const { return design_.size(); }
  const Column& column(Index index) const { return columns_[index]; }
  void remove_from(double* x, Index first = 0) { design_.remove_from(x, first); }
  // Takes off no more than a parabola.
  void remove_drift(double* x) { design_.remove_from(x, 0, std::min<Index>(size(), 3)); }
  void project(const Numbers& x, Numbers& parts) const { design_.project(x.data(), parts); }
  void solve(const Numbers& x, Numbers& weights) const { design_.solve(x.data(), weights); }
  // The part of a fit that comes from the columns for which `wanted` holds.
  template <typename Test>
  void extract(const Numbers& weights, Test wanted, Numbers& out) {
    spare_.resize(size());
    for (Index k = 0; k < size(); ++k) spare_[k] = wanted(columns_[k]) ? weights[k] : 0;
    out.resize(places_->size());
    design_.combine(spare_, out.data());
  }

 private:
  void add(const Numbers& values, Column column);

  const Numbers* places_ = nullptr;
  Design design_;
  std::vector<Column> columns_;
  Numbers cosine_, sine_, curve_, spare_;
};

// What a design leaves of a channel.
struct Remainder {
  Numbers fluctuations, shocks;
  Autoregression dynamics;
  double deviance = 0;

  // Fits the rest to `fluctuations`.
  void explain(const Presence& presence);

 private:
  void fit(const Numbers& values, const Presence& presence);

  Numbers packed_;
  Presence unbroken_;
};

class MeanModel {
 public:
  Numbers places;
  double step = 1;  // The usual distance from one place to the next.
  Numbers values;   // 0 in the gaps.
  Presence presence;
  Terms terms;
  MeanDesign design;
  Remainder left;

  // Fits the terms, and chooses the flexibility of their curve afresh.
  void fit(Executor& executor);
  // Of the last fit, without the prices of the other terms, which their finders know.
  double cost() const;
  // A gentle bend may not pay its price, and would still pass for memory. This takes it out.
  void bend_curve();

  // How far the deviance falls with the columns that `add` puts on the design. They stay if it
  // falls by more than `price`.
  template <typename Add>
  double try_columns(Add add, double price) {
    const Index before = design.size();
    add();
    const double gain = gain_from(before);
    if (gain > price) {
      std::swap(left, trial_);
    } else {
      design.truncate(before);
    }
    return gain;
  }

  // Fits afresh with one more `term` in a list of the terms, where it stays if the cost falls by
  // more than `price`. A curve that had bent to follow it may then straighten, which gains more.
  template <typename Term>
  bool try_term(std::vector<Term>& list, Term term, double price, Executor& executor) {
    const double before = cost();
    list.push_back(term);
    fit(executor);
    if (before - cost() > price) return true;
    list.pop_back();
    fit(executor);
    return false;
  }

  // Whether the samples and the memory allow so many more columns.
  bool has_room(Index columns) const;

 private:
  double gain_from(Index first);

  Remainder trial_;
};

}  // namespace reskmd
