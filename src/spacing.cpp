#include <Rcpp.h>

#include <algorithm>

// The smallest and largest step between positions. In R this would copy them three times.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_gap_range(SEXP position) {
  std::vector<double> range{R_PosInf, R_NegInf};
  for (R_xlen_t i = 1; i < Rf_xlength(position); ++i) {
    const double gap = REAL_ELT(position, i) - REAL_ELT(position, i - 1);
    range = {std::min(range[0], gap), std::max(range[1], gap)};
  }
  return range;
}
