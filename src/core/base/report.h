// What the parts of a job have to say about one series, by name. Names must be string literals.
#pragma once

#include <utility>
#include <vector>

namespace reskmd {

struct Report {
  // Each becomes a column with a number for every series.
  std::vector<std::pair<const char*, double>> numbers;
  // Each becomes a list with a vector for every series. They are dropped unless `detailed`.
  std::vector<std::pair<const char*, std::vector<double>>> vectors;
  bool detailed = false;

  void add(const char* name, double value) { numbers.emplace_back(name, value); }
  void add(const char* name, const std::vector<double>& values) {
    if (detailed) vectors.emplace_back(name, values);
  }
};

}  // namespace reskmd
