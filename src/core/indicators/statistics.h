// The classical indicators. Their help pages in R/ind-*.R give the definitions.
#pragma once

#include <string>

#include "base/windows.h"

namespace reskmd {

struct StatisticSettings {
  bool local_trend;
  Index lag;
  Index segment;
  double low;
  double high;
};

IndicatorFactory find_statistic(const std::string& name, const StatisticSettings& settings);

}  // namespace reskmd
