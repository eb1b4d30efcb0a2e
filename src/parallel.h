// RcppParallel, as a system header: older versions use std::iterator, which C++17 deprecates.
#pragma once
#pragma GCC system_header

#include <RcppParallel.h>
