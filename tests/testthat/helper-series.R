ar1_series <- function(n, phi = 0.7) {
  as.vector(stats::filter(stats::rnorm(n + 100), phi, method = "recursive"))[-(1:100)]
}

expect_same_reskmd <- function(got, want, info = NULL) {
  testthat::expect_length(got, length(want))
  testthat::expect_true(all(same_reskmd(got, want)), info = info)
}

expect_cause <- function(code, cause, message = NULL) {
  testthat::expect_error(code, message, class = paste0("reskmd_error_", cause))
}

make_kernel <- function(name, gamma, degree = 2) {
  switch(name,
    linear = kernel_linear(),
    rbf = kernel_rbf(gamma),
    laplacian = kernel_laplacian(gamma),
    polynomial = kernel_polynomial(gamma, degree)
  )
}

# Runs `test` with each instruction set that this processor has, the portable one among them.
with_each_instruction_set <- function(test) {
  sets <- cpp_instruction_sets()
  on.exit(cpp_instruction_sets(sets[1]))
  for (set in sets) {
    cpp_instruction_sets(set)
    test(set)
  }
}

# `fun` on each window of `x`, written plainly.
plain_roll <- function(x, window, step, fun, expanding = FALSE) {
  x <- as.matrix(x)
  vapply(seq(window, nrow(x), by = step), function(end) {
    fun(x[(if (expanding) 1 else end - window + 1):end, ])
  }, numeric(1))
}

without_line <- function(x) {
  stats::residuals(stats::lm(x ~ seq_len(NROW(x)), na.action = stats::na.exclude))
}
