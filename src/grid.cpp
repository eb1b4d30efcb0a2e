// The series of a grid's cells: gathered from a cube in any order, checksummed, surveyed and
// mended.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace {

double as_double(double stored) { return stored; }
double as_double(int stored) { return stored == NA_INTEGER ? NA_REAL : stored; }

// How a file stores its numbers, after the CF conventions. Limits and codes are in stored units.
struct Packing {
  double wrap, lowest, highest, scale, offset;
  std::vector<double> codes;

  explicit Packing(const Rcpp::List& settings)
      : wrap(settings["wrap"]),
        lowest(settings["lowest"]),
        highest(settings["highest"]),
        scale(settings["scale"]),
        offset(settings["offset"]),
        codes(Rcpp::as<std::vector<double>>(settings["codes"])) {}

  double unpack(double stored) const {
    if (stored < 0) stored += wrap;
    bool missing = !(stored >= lowest && stored <= highest);
    for (double code : codes) missing |= stored == code;
    return missing ? NA_REAL : stored * scale + offset;
  }
};

using Offsets = std::vector<R_xlen_t>;

// Neighbouring cells share cache lines, so a few are gathered side by side.
template <class Stored, class Convert>
void gather(const Stored* cube, const Offsets& cells, const Offsets& layers, Convert convert,
            double* out) {
  constexpr size_t tile = 64, run = 8;
  const size_t length = layers.size();
  for (size_t left = 0; left < cells.size(); left += tile) {
    const size_t right = std::min(left + tile, cells.size());
    for (size_t top = 0; top < length; top += run) {
      const size_t bottom = std::min(top + run, length);
      for (size_t cell = left; cell < right; ++cell) {
        const Stored* from = cube + cells[cell];
        double* to = out + cell * length;
        for (size_t t = top; t < bottom; ++t) to[t] = convert(as_double(from[layers[t]]));
      }
    }
  }
}

template <class Stored>
void gather(const Stored* cube, const Offsets& cells, const Offsets& layers, SEXP packing,
            double* out) {
  if (Rf_isNull(packing)) {
    const double missing = NA_REAL;
    gather(
        cube, cells, layers, [=](double x) { return std::isnan(x) ? missing : x; }, out);
  } else {
    const Packing rules(packing);
    gather(
        cube, cells, layers, [&](double x) { return rules.unpack(x); }, out);
  }
}

}  // namespace

// A matrix with a column a cell, whose element (t, c) is `cube[cells[c] + layers[t]]`, from zero.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_gather_cells(SEXP cube, Rcpp::NumericVector cells,
                                     Rcpp::NumericVector layers, SEXP packing) {
  Rcpp::NumericMatrix out = Rcpp::no_init(layers.size(), cells.size());
  if (cells.size() == 0 || layers.size() == 0) return out;
  const Offsets across(cells.begin(), cells.end()), along(layers.begin(), layers.end());
  const auto [first_cell, last_cell] = std::minmax_element(across.begin(), across.end());
  const auto [first_layer, last_layer] = std::minmax_element(along.begin(), along.end());
  if (*first_cell < 0 || *first_layer < 0 || *last_cell + *last_layer >= Rf_xlength(cube)) {
    Rcpp::stop("The grid holds fewer values than its dimensions say.");
  }
  if (TYPEOF(cube) == REALSXP) {
    gather(REAL(cube), across, along, packing, out.begin());
  } else {
    gather(INTEGER(cube), across, along, packing, out.begin());
  }
  return out;
}

// For each column a checksum of its bits, as a whole number below 2^53.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_checksum_cells(Rcpp::NumericMatrix values) {
  Rcpp::NumericVector sums = Rcpp::no_init(values.ncol());
  const double* next = values.begin();
  const int length = values.nrow();
  for (double& sum : sums) {
    uint64_t state = 0;
    for (int t = 0; t < length; ++t, ++next) {
      uint64_t bits = ~uint64_t{0};
      if (!std::isnan(*next)) std::memcpy(&bits, next, sizeof bits);
      state = (state ^ bits) * 0x9e3779b97f4a7c15;
      state ^= state >> 32;
    }
    sum = static_cast<double>(state >> 11);
  }
  return sums;
}

// For each column: how many values it has, how many `gaps` between them, and whether any is
// `infinite` or all are `constant`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_survey_cells(Rcpp::NumericMatrix values) {
  const int length = values.nrow(), count = values.ncol();
  Rcpp::IntegerVector present(count), gaps(count);
  Rcpp::LogicalVector infinite(count), constant(count);
  for (int cell = 0; cell < count; ++cell) {
    const double* first = values.begin() + static_cast<R_xlen_t>(cell) * length;
    const double* last = first + length;
    while (first < last && std::isnan(*first)) ++first;
    while (first < last && std::isnan(last[-1])) --last;
    int missing = 0, endless = 0, same = 0;
    for (const double* x = first; x < last; ++x) {
      missing += std::isnan(*x);
      endless += std::isinf(*x);
      same += *x == *first;
    }
    present[cell] = static_cast<int>(last - first) - missing;
    gaps[cell] = missing;
    infinite[cell] = endless > 0;
    constant[cell] = same == present[cell];
  }
  return Rcpp::List::create(Rcpp::Named("present") = present, Rcpp::Named("gaps") = gaps,
                            Rcpp::Named("infinite") = infinite, Rcpp::Named("constant") = constant);
}

// The columns with straight lines across the gaps between their values, which lie at `position`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bridge_cells(Rcpp::NumericMatrix values, Rcpp::NumericVector position) {
  Rcpp::NumericMatrix out = Rcpp::clone(values);
  for (int cell = 0; cell < out.ncol(); ++cell) {
    Rcpp::NumericMatrix::Column x = out.column(cell);
    for (int t = 0, known = -1; t < out.nrow(); ++t) {
      if (std::isnan(x[t])) continue;
      for (int gap = known + 1; known >= 0 && gap < t; ++gap) {
        const double share = (position[gap] - position[known]) / (position[t] - position[known]);
        x[gap] = x[known] + (x[t] - x[known]) * share;
      }
      known = t;
    }
  }
  return out;
}
