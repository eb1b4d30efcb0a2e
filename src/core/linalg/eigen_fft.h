// Eigen's transforms, as a system header for the reason that eigen.h gives.
#pragma once
#pragma GCC system_header

#include <unsupported/Eigen/FFT>
