// R's series, settings and batches of windows (see R/engine.R) as the core sees them.
#pragma once

#include <Rcpp.h>

#include <vector>

#include "core/base/series.h"
#include "core/base/settings.h"
#include "job.h"

// The element of a list, or NULL if either is absent.
SEXP element(SEXP list, const char* name);

// Numbers, single strings and lists of them; anything else is left out.
reskmd::Settings to_settings(SEXP list);

// The views point into their arguments, and last as long as those do. `context` is NULL, or a list
// that may hold `driver`, `times`, `period` and `levels`.
reskmd::Series as_series(SEXP values, SEXP context = R_NilValue);
void add_context(SEXP context, reskmd::Series& series);
std::vector<reskmd::WindowedSeries> as_batch(const Rcpp::List& batch);

inline reskmd::Index count_windows(const std::vector<reskmd::WindowedSeries>& batch) {
  return batch.empty() ? 0 : batch.back().offset + batch.back().windows;
}
