// The reports of many series, as the columns of one list.
#pragma once

#include <Rcpp.h>

#include <map>
#include <optional>
#include <string_view>

#include "core/base/report.h"
#include "core/base/series.h"

inline double or_na(double x) { return std::isnan(x) ? NA_REAL : x; }

inline Rcpp::NumericVector wrap_numbers(const std::vector<double>& numbers) {
  return Rcpp::NumericVector(numbers.begin(), numbers.end(), or_na);
}

// A column for each name that any series reports, NA or NULL for the others. `cause` and `message`
// are those of a series' problem.
class ReportTable {
 public:
  explicit ReportTable(R_xlen_t count) : cause_(count, NA_STRING), message_(count, NA_STRING) {}

  void add(R_xlen_t row, const reskmd::Report& report,
           const std::optional<reskmd::Problem>& problem) {
    for (const auto& [name, value] : report.numbers) {
      numbers_.try_emplace(name, cause_.size(), NA_REAL).first->second[row] = or_na(value);
    }
    for (const auto& [name, values] : report.vectors) {
      vectors_.try_emplace(name, cause_.size()).first->second[row] = wrap_numbers(values);
    }
    if (problem) {
      cause_[row] = problem->cause;
      message_[row] = problem->message;
    }
  }

  Rcpp::List wrap() const {
    Rcpp::List table =
        Rcpp::List::create(Rcpp::Named("cause") = cause_, Rcpp::Named("message") = message_);
    for (const auto& [name, column] : numbers_) table.push_back(column, std::string(name));
    for (const auto& [name, column] : vectors_) table.push_back(column, std::string(name));
    return table;
  }

 private:
  Rcpp::CharacterVector cause_, message_;
  std::map<std::string_view, Rcpp::NumericVector> numbers_;
  std::map<std::string_view, Rcpp::List> vectors_;
};
