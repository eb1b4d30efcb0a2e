# The kind of bifurcation that `ews_assess()` reports.

# Of the Koopman eigenvalues of the last window, the one nearest to the point of the unit circle
# where the spectrum gained most. The largest could belong to a steady tone instead.
critical_eigenvalue <- function(values, plan, evidence) {
  last <- max(evidence$kept)
  window <- values[plan$first[last]:plan$last[last], , drop = FALSE]
  eigenvalues <- delay_eigenvalues(remove_trend(detrend_linear(), window))
  nearest <- eigenvalues[which.min(Mod(eigenvalues - exp(1i * evidence$angle)))]
  complex(real = Re(nearest), imaginary = abs(Im(nearest)))
}

# DMD in delay coordinates, fitted forwards and backwards, is an autoregression. BIC picks the
# number of delays, but observation noise calls for more than it grants, so long windows get up
# to 8 regardless.
delay_eigenvalues <- function(values) {
  most <- affordable_order(values, min(12, nrow(values) %/% 5))
  snapshots <- do.call(rbind, lapply(asplit(values, 2), function(x) stats::embed(c(x), most + 1)))
  snapshots <- snapshots[stats::complete.cases(snapshots), , drop = FALSE]
  gram <- crossprod(snapshots)
  gram <- gram + rev(gram)
  diag(gram) <- diag(gram) + 1e-12 * max(gram) + .Machine$double.xmin
  # The last column of the Cholesky factor holds what each further delay explains.
  target_last <- c(seq_len(most) + 1, 1)
  factor <- chol(gram[target_last, target_last])
  unexplained <- rev(cumsum(rev(factor[, most + 1]^2)))[-1]
  bic <- nrow(snapshots) * log(unexplained) + seq_len(most) * log(max(nrow(snapshots), 1))
  delays <- max(which.min(bic), min(8, most, nrow(values) %/% 60))
  polyroot(c(-rev(backsolve(factor, factor[, most + 1], k = delays)), 1))
}

# A mode oscillates only if it turns faster than it decays, and at least once in a window.
classify_eigenvalue <- function(eigenvalue, window) {
  angle <- abs(Arg(eigenvalue))
  slack <- min(max(-log(Mod(eigenvalue)), 2 * pi / window), pi / 3)
  if (angle <= slack) {
    "fold-like"
  } else if (angle >= pi - slack) {
    "period-doubling"
  } else {
    "oscillatory"
  }
}
