// LBFGS++ by Yixuan Qiu, as RcppNumerical ships it. It is plain C++, and so safe on any thread.
#pragma once
#pragma GCC system_header

#include "linalg/eigen.h"

#include <optimization/LBFGS.h>
#include <Eigen/Cholesky>
