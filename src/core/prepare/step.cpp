#include "prepare/step.h"

#include <cstdio>

namespace reskmd {

std::string to_text(double number) {
  char text[32];
  std::snprintf(text, sizeof text, "%.7g", number);
  return text;
}

void refuse_overflow() {
  throw Problem{"overflow", "The values are too large to detrend. Scale them."};
}

}  // namespace reskmd
