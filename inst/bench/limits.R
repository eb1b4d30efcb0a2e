# How near the hot loops come to this machine's limits on one core. Takes a few seconds.
source("inst/bench/common.R")

Sys.setenv(PKG_CXXFLAGS = paste("-std=gnu++17 -march=native -I", normalizePath("src/core")))
Rcpp::sourceCpp("inst/bench/limits.cpp")
rates <- loop_rates()
achieved <- rates[c(3, 4, 5)]
limit <- rates[c(2, 1, 1)]
report(name = "limits", data.frame(
  loop = c("Gram matrix times a vector", "Kernel exponentials", "Matrix products at rank 120"),
  unit = c("GB/s from cache", "GFLOP/s", "GFLOP/s"), achieved, limit, share = achieved / limit
))
