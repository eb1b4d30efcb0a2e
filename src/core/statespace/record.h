// A series in the units of the model.
#pragma once

#include <vector>

#include "base/series.h"
#include "statespace/model.h"

namespace reskmd::statespace {

using Column = std::vector<double>;

// One driver at one lag, as it pushes the mode on the way to each sample. It is 0 where unknown.
struct Input {
  int driver;
  int lag;
  double first_gain;  // From least squares, to start the fit.
  Column values;
};

struct Record {
  double step = 1;           // The typical gap, in the caller's units of time; 1 if they are even.
  Column time;               // From 0, in steps.
  Column gap;                // Before each sample; infinite before the first.
  std::vector<Basis> basis;  // Half way through each gap.
  Column values;             // NaN where missing.
  Column fluctuations;       // The values less a rough trend. Their variance is 1.
  // For each channel, its weight in the values, and how far it moves when they move by 1.
  Column weights, loadings;
  std::vector<Input> inputs;
  std::vector<char> blind;  // Whether an input is unknown at each sample; empty without inputs.
  Index present = 0;

  Index length() const { return values.size(); }
  double span() const { return time.back(); }
  double place(Index sample) const { return 2 * time[sample] / span() - 1; }
  int parameters() const { return gain(inputs.size()).first; }
};

constexpr Index kFewestSamples = 30;

// Several channels become the one combination of them that remembers longest. Throws a Problem if
// there are too few samples, or no fluctuations.
Record make_record(const Series& series);

// Sets the values to those of another series at the same times, by the same weights.
void read_values(const Series& series, Record& record);

// `x` less its least-squares polynomial over the samples that are not NaN.
Column remove_polynomial(const Record& record, Column x, int degree);
Column remove_rough_trend(const Record& record, Column x);

// The mean of x[i] y[i - lag], where both are present.
double mean_product(const Column& x, const Column& y, Index lag = 0);

}  // namespace reskmd::statespace
