// The classical indicators and their trends, for R.
#include "core/indicators/statistics.h"

#include <Rcpp.h>

#include "batch.h"
#include "core/indicators/kendall.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_roll_statistic(Rcpp::List batch, std::string name, bool local_trend, int lag,
                              int segment, double low, double high, Rcpp::List control) {
  return roll_indicator(batch, control,
                        reskmd::find_statistic(name, {local_trend, lag, segment, low, high}));
}

// The trend of each of the consecutive curves in `values`, leaving out what is missing.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_kendall(Rcpp::NumericVector values, Rcpp::IntegerVector lengths) {
  Rcpp::NumericVector tau(lengths.size());
  Rcpp::IntegerVector counts(lengths.size());
  for (R_xlen_t curve = 0, next = 0; curve < lengths.size(); ++curve) {
    std::vector<double> present;
    for (int i = 0; i < lengths[curve]; ++i) {
      const double value = values.at(next++);
      if (!std::isnan(value)) present.push_back(value);
    }
    counts[curve] = present.size();
    const double trend = reskmd::kendall_tau(std::move(present));
    tau[curve] = std::isnan(trend) ? NA_REAL : trend;
  }
  return Rcpp::List::create(Rcpp::Named("tau") = tau, Rcpp::Named("n_windows") = counts);
}
