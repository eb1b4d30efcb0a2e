// Parts by name. A file adds its own with one line, and no other file needs to know of it:
//
//   const Registration<Indicator, Entropy> registration("entropy");
#pragma once

#include <memory>

#include "base/settings.h"

namespace reskmd {

template <typename Part>
class Registry {
 public:
  using Factory = std::unique_ptr<Part> (*)(const Settings&);

  static void add(const std::string& name, Factory factory) { factories()[name] = factory; }

  // The part that the setting `name` names.
  static std::unique_ptr<Part> make(const Settings& settings) {
    const auto found = factories().find(settings.text("name"));
    if (found == factories().end()) {
      throw std::invalid_argument("no part named " + settings.text("name"));
    }
    return found->second(settings);
  }

 private:
  static std::map<std::string, Factory>& factories() {
    static std::map<std::string, Factory> known;
    return known;
  }
};

template <typename Part, typename Kind>
struct Registration {
  explicit Registration(const std::string& name) {
    Registry<Part>::add(name, [](const Settings& settings) -> std::unique_ptr<Part> {
      return std::make_unique<Kind>(settings);
    });
  }
};

}  // namespace reskmd
