# What a driver adds to a fit. A forced fit holds its `drivers`, and one of:
#   inputs            an orthonormal basis of the weighted inputs of the pairs (see snapshots.h)
#   response, motion  each channel's linear response (see response.h), and the own motion about it,
#                     which is what the kernel saw

# The series as the fit's dictionary sees it.
seen_values <- function(fit, values = NULL, drivers = NULL) {
  if (is.null(values)) {
    return(fit[["motion"]] %||% fit$values)
  }
  if (is.null(fit[["response"]])) {
    return(values)
  }
  motion <- cpp_own_motion(values, list(driver = drivers), fit$response)
  if (is.null(motion)) {
    stop_reskmd("overflow", "The response overflows on {.arg newdata}. Check its unit.")
  }
  motion
}

# The weighted dictionary on the pairs in use, `shift` states on, less what the inputs give of it.
weighted_dictionary <- function(fit, shift = 0) {
  pairs <- which(fit$weights > 0)
  functions <- sqrt(fit$weights[pairs]) * fit$dictionary[pairs + shift, , drop = FALSE]
  if (!is.null(fit[["inputs"]])) {
    inputs <- fit$inputs[pairs, , drop = FALSE]
    # The second pass removes the rounding error of the first.
    for (pass in 1:2) functions <- functions - inputs %*% crossprod(inputs, functions)
  }
  functions
}

# The drivers over the steps of a forecast, a row a step.
future_drivers <- function(fit, driver, steps) {
  names <- colnames(fit$drivers)
  if (is.null(driver)) {
    return(matrix(colMeans(fit$drivers, na.rm = TRUE), steps, length(names), byrow = TRUE))
  }
  future <- as_snapshots(match_columns(driver, names, NULL, "driver")[names], "driver")
  if (nrow(future) != steps) {
    stop_reskmd("argument", "{.arg driver} must have a row for each of the {steps} {.arg steps},
                             not {nrow(future)}.")
  }
  future
}

# What the drivers add to the forecast from the end of `data`: a row a step, a column a channel.
forced_paths <- function(fit, data, future, level) {
  responds <- !is.null(fit[["response"]])
  needed <- if (responds) nrow(fit$response$memory) else state_reach(fit) + 1
  recent <- utils::tail(seq_len(nrow(data$values)), needed)
  drivers <- rbind(data$drivers[recent, , drop = FALSE], future)
  paths <- if (responds) {
    advance_response(fit$response, (data$values - data$seen)[recent, , drop = FALSE], drivers)
  } else {
    advance_inputs(fit, drivers, level)
  }
  if (anyNA(paths)) {
    stop_reskmd("missing", c(
      "The last samples of the series or its driver touch a gap, so no forecast starts there.",
      i = "Pass {.arg newdata} that ends in a stretch without gaps."
    ))
  }
  paths
}

# The series less its own motion follows the regression of the response without error.
advance_response <- function(response, recent, drivers) {
  order <- nrow(recent)
  drivers <- sweep(drivers, 2, response$driver_level)
  paths <- rbind(recent, matrix(0, nrow(drivers) - order, ncol(recent)))
  for (now in seq(order + 1, nrow(paths))) {
    paths[now, ] <- c(1, t(drivers[now - 0:order, , drop = FALSE])) %*% response$gain +
      colSums(response$memory * paths[now - seq_len(order), , drop = FALSE])
  }
  paths[-seq_len(order), , drop = FALSE]
}

# The inputs push each eigenfunction, and give the part of each channel that the modes do not.
advance_inputs <- function(fit, drivers, level) {
  pairs <- which(fit$weights > 0)
  roots <- sqrt(fit$weights[pairs])
  past <- pair_inputs(fit$drivers, fit$settings, pairs)
  # Taken about the first pair, so that a constant driver centres to exactly 0.
  centre <- past[1, ] + colSums(roots^2 * sweep(past, 2, past[1, ]))
  design <- function(inputs) cbind(if (!has_gamma(fit$spec$kernel)) 1, sweep(inputs, 2, centre))
  decomposition <- qr(roots * design(past))
  steps <- seq_len(nrow(drivers) - state_reach(fit) - 1)
  ahead <- design(pair_inputs(drivers, fit$settings, steps))
  explain <- function(targets) {
    gain <- qr.coef(decomposition, roots * targets)
    ahead %*% replace(gain, is.na(gain), 0)
  }

  modes <- mode_matrix(fit, level)
  now <- fit$dictionary[pairs, , drop = FALSE] %*% fit$vectors
  then <- fit$dictionary[pairs + 1, , drop = FALSE] %*% fit$vectors
  pushes <- then - sweep(now, 2, fit$eigenvalues, "*")
  functions <- explain(Re(pushes)) + 1i * explain(Im(pushes))
  for (step in steps[-1]) {
    functions[step, ] <- functions[step, ] + fit$eigenvalues * functions[step - 1, ]
  }
  newest <- sweep(fit$values[pairs + 1 + state_reach(fit), , drop = FALSE], 2, level)
  Re(functions %*% modes) + explain(newest - Re(then %*% modes))
}

# The drivers at every sample of each pair's two states, the newest first.
pair_inputs <- function(drivers, settings, pairs) {
  offsets <- rev(unique(as.vector(outer(0:1, (seq_len(settings$delay) - 1) * settings$lag, "+"))))
  do.call(cbind, lapply(offsets, function(offset) drivers[pairs + offset, , drop = FALSE]))
}
