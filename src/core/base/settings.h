// Named numbers and text: how a list of settings from R reaches the part that it describes.
#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "simd/simd.h"

namespace reskmd {

// Logical values are 0 or 1, a missing number is NaN, and matrices are column-major. A setting that
// was NULL is absent, and asking for it without a fallback throws.
class Settings {
 public:
  void set(const std::string& key, std::vector<double> value) { numbers_[key] = std::move(value); }
  void set(const std::string& key, double value) { numbers_[key] = {value}; }
  void set_text(const std::string& key, std::string value) { texts_[key] = std::move(value); }
  void add_part(const std::string& key, Settings part) { parts_[key].push_back(std::move(part)); }

  bool has(const std::string& key) const {
    return numbers_.count(key) + texts_.count(key) + parts_.count(key) > 0;
  }
  const std::vector<double>& numbers(const std::string& key) const { return find(numbers_, key); }
  double number(const std::string& key) const { return numbers(key).at(0); }
  double number(const std::string& key, double fallback) const {
    return has(key) ? number(key) : fallback;
  }
  Index count(const std::string& key) const { return static_cast<Index>(number(key)); }
  bool flag(const std::string& key) const { return number(key, 0) != 0; }
  const std::string& text(const std::string& key) const { return find(texts_, key); }
  // A named list is one part, and an unnamed list holds any number of them.
  const Settings& part(const std::string& key) const { return find(parts_, key).at(0); }
  const std::vector<Settings>& parts(const std::string& key) const {
    static const std::vector<Settings> none;
    return parts_.count(key) > 0 ? find(parts_, key) : none;
  }

 private:
  template <typename T>
  static const T& find(const std::map<std::string, T>& entries, const std::string& key) {
    const auto found = entries.find(key);
    if (found == entries.end()) throw std::invalid_argument("no setting named " + key);
    return found->second;
  }

  std::map<std::string, std::vector<double>> numbers_;
  std::map<std::string, std::string> texts_;
  std::map<std::string, std::vector<Settings>> parts_;
};

}  // namespace reskmd
