// Runs core code on threads while R's own thread watches for interrupts and shows progress.
#pragma once

#include <Rcpp.h>

#include <functional>

#include "core/base/executor.h"

using Job = std::function<void(reskmd::Executor&)>;

// `control` is a list of `threads` and `progress`: NULL, or a function of the windows done so far.
// `job` must call nothing of R's. Every thread has finished by the time this returns or throws.
void run_job(const Rcpp::List& control, const Job& job);
