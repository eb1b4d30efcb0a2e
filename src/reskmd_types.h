// RcppExports.cpp includes this first. See core/eigen.h for why Eigen comes as a system header.
#pragma once
#pragma GCC system_header

#include <RcppEigen.h>
