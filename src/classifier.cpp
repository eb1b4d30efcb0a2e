// The deep-learning classifier, for R.
#include "core/indicators/classifier.h"

#include <Rcpp.h>

#include "batch.h"

// `weights` has a column a network. The result has a row a window and a column a class.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_roll_classifier(Rcpp::List batch, Rcpp::NumericMatrix weights, int length,
                               bool local_trend, bool scale_after_padding, Rcpp::List control) {
  if (weights.nrow() != reskmd::kStoredWeights || weights.ncol() == 0) {
    Rcpp::stop("the weights do not fit the network");
  }
  std::vector<reskmd::Network> networks;
  networks.reserve(weights.ncol());
  for (int i = 0; i < weights.ncol(); ++i) networks.push_back(reskmd::read_network(&weights(0, i)));

  const std::vector<reskmd::WindowedSeries> views = as_batch(batch);
  Rcpp::NumericMatrix probability(count_windows(views), reskmd::Network::kClasses);
  probability.fill(NA_REAL);
  Rcpp::IntegerVector status(count_windows(views));
  double* const probabilities = probability.begin();
  int* const statuses = status.begin();
  run_job(control, [&](reskmd::Executor& executor) {
    reskmd::roll_classifier(views, networks, {length, local_trend, scale_after_padding},
                            probabilities, statuses, executor);
  });
  return Rcpp::List::create(Rcpp::Named("probability") = probability,
                            Rcpp::Named("status") = status);
}
