// Eigen, as a system header: older versions fill the compiler's output with harmless warnings.
#pragma once
#pragma GCC system_header

#include <Eigen/Core>
