#include "batch.h"

#include <cstring>

namespace {

using reskmd::Index;

// The doubles of an optional vector or matrix that must have a row for each sample.
const double* rows_of(SEXP x, Index samples) {
  if (x == R_NilValue) return nullptr;
  if (!Rf_isReal(x) || Rf_nrows(x) != samples) Rcpp::stop("a context does not match its series");
  return REAL_RO(x);
}

}  // namespace

SEXP element(SEXP list, const char* name) {
  if (TYPEOF(list) != VECSXP) return R_NilValue;
  const SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

reskmd::Settings to_settings(SEXP list) {
  reskmd::Settings settings;
  if (TYPEOF(list) != VECSXP) return settings;
  const Rcpp::RObject names(Rf_getAttrib(list, R_NamesSymbol));
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    const std::string key = CHAR(STRING_ELT(names, i));
    const SEXP value = VECTOR_ELT(list, i);
    if (Rf_isReal(value) || Rf_isInteger(value) || Rf_isLogical(value)) {
      settings.set(key, Rcpp::as<std::vector<double>>(value));
    } else if (Rf_isString(value) && Rf_xlength(value) == 1) {
      settings.set_text(key, CHAR(STRING_ELT(value, 0)));
    } else if (TYPEOF(value) == VECSXP && Rf_getAttrib(value, R_NamesSymbol) != R_NilValue) {
      settings.add_part(key, to_settings(value));
    } else if (TYPEOF(value) == VECSXP) {
      for (R_xlen_t k = 0; k < Rf_xlength(value); ++k) {
        settings.add_part(key, to_settings(VECTOR_ELT(value, k)));
      }
    }
  }
  return settings;
}

void add_context(SEXP context, reskmd::Series& series) {
  if (context == R_NilValue) return;
  const SEXP driver = element(context, "driver"), period = element(context, "period");
  const SEXP levels = element(context, "levels");
  series.drivers = rows_of(driver, series.length);
  series.driver_count = driver == R_NilValue ? 0 : Rf_ncols(driver);
  series.times = rows_of(element(context, "times"), series.length);
  series.period = period == R_NilValue ? NAN : Rf_asReal(period);
  series.levels = rows_of(levels, series.length);
  if (levels != R_NilValue && Rf_ncols(levels) != series.channels) {
    Rcpp::stop("a context does not match its series");
  }
}

reskmd::Series as_series(SEXP values, SEXP context) {
  if (!Rf_isReal(values) || !Rf_isMatrix(values)) Rcpp::stop("a series must be a double matrix");
  reskmd::Series series{REAL_RO(values), Rf_nrows(values), Rf_ncols(values)};
  add_context(context, series);
  return series;
}

std::vector<reskmd::WindowedSeries> as_batch(const Rcpp::List& batch) {
  const Rcpp::List values = batch["values"], first = batch["first"], last = batch["last"];
  const SEXP contexts = element(batch, "context");
  std::vector<reskmd::WindowedSeries> views;
  Index offset = 0;
  for (R_xlen_t i = 0; i < values.size(); ++i) {
    const SEXP context = i < Rf_xlength(contexts) ? VECTOR_ELT(contexts, i) : R_NilValue;
    const reskmd::WindowedSeries view{as_series(values[i], context), INTEGER(first[i]),
                                      INTEGER(last[i]), Rf_xlength(last[i]), offset};
    if (view.windows > 0 &&
        (view.first[0] < 1 || view.last[view.windows - 1] > view.series.length)) {
      Rcpp::stop("a window lies outside its series");
    }
    views.push_back(view);
    offset += view.windows;
  }
  return views;
}
