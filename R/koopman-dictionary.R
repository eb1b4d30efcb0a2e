# The user's own observables. R evaluates them, and the core fits them as the linear kernel does the
# delay vectors themselves.

check_dictionary <- function(dictionary, kernel, landmarks) {
  if (!is.function(dictionary)) {
    stop_argument("dictionary", "NULL or a function of a matrix of delay vectors", dictionary)
  }
  if (has_gamma(kernel) && !identical(kernel, kernel_laplacian()) || !is.null(landmarks)) {
    stop_reskmd("argument", c(
      "A {.arg dictionary} takes the place of the kernel.",
      i = "Leave out {.arg kernel} and {.arg landmarks}, or else {.arg dictionary}."
    ))
  }
}

# A row for each of `states`, laid out as in hankel_embed().
delay_vectors <- function(values, settings, states) {
  offsets <- (seq_len(settings$delay) - 1) * settings$lag
  stacked <- unname(values)[outer(states, offsets, "+"), , drop = FALSE]
  if (ncol(values) > 1) {
    stacked <- aperm(array(stacked, c(length(states), settings$delay, ncol(values))), c(1, 3, 2))
  }
  matrix(stacked, length(states))
}

call_dictionary <- function(dictionary, vectors) {
  given <- withCallingHandlers(dictionary(vectors), error = function(error) {
    stop_reskmd("dictionary", "The {.arg dictionary} function failed.", parent = error)
  })
  observables <- if (is.data.frame(given)) as.matrix(given) else given
  numeric <- (is.numeric(observables) || is.logical(observables)) && length(dim(observables)) <= 2
  if (!numeric || NROW(observables) != nrow(vectors) || length(observables) == 0) {
    stop_reskmd("dictionary", c(
      "{.arg dictionary} must return a numeric matrix with a row for each of its {nrow(vectors)}
       delay vectors, not {describe_shape(given, numeric)}.",
      i = if (is.complex(given)) "Return the real and imaginary parts as columns of their own."
    ))
  }
  matrix(as.double(observables), nrow(vectors))
}

describe_shape <- function(x, numeric) {
  if (numeric) paste(NROW(x), "by", NCOL(x), "values") else describe(x)
}

# The observables of each state. Those that touch a gap are kept from the function, and get zeros.
observe_states <- function(dictionary, values, settings) {
  gaps <- touches_gap(settings, values)
  if (all(gaps)) {
    return(matrix(0, length(gaps), 1))
  }
  known <- call_dictionary(dictionary, delay_vectors(values, settings, which(!gaps)))
  if (!any(gaps)) {
    return(known)
  }
  observables <- matrix(0, length(gaps), ncol(known))
  observables[!gaps, ] <- known
  observables
}

check_finite_observables <- function(observables) {
  bad <- which(rowSums(!is.finite(observables)) > 0)
  if (length(bad) > 0) {
    stop_reskmd("dictionary", "{.arg dictionary} gives missing or infinite values in
                               {list_rows(bad)} of the delay vectors.")
  }
  observables
}

# A fit's dictionary on the states of `values`. Some fitted states go along, to show that the
# function is still the one that was fitted.
own_dictionary <- function(fit, values) {
  gaps <- touches_gap(fit$settings, values)
  known <- utils::tail(which(fit$weights > 0), 50)
  vectors <- delay_vectors(fit$values, fit$settings, known)
  if (!all(gaps)) vectors <- rbind(delay_vectors(values, fit$settings, which(!gaps)), vectors)
  observables <- check_finite_observables(call_dictionary(fit$spec$dictionary, vectors))
  new <- seq_len(sum(!gaps))
  same <- ncol(observables) == nrow(fit$coefficients)
  if (same) {
    functions <- (observables / fit$calibration$scale[1]) %*% fit$coefficients
    fitted <- fit$dictionary[known, , drop = FALSE]
    again <- functions[length(new) + seq_along(known), ]
    same <- max(abs(again - fitted)) <= 1e-5 * max(abs(fitted))
  }
  if (!same) {
    stop_reskmd("dictionary", c(
      "{.arg dictionary} gives other values than in the fit, so it cannot go on to new states.",
      i = "Each row of its result must depend on that row alone. Fix any scaling, training or
           random weights outside the function."
    ))
  }
  dictionary <- matrix(0, length(gaps), ncol(functions))
  dictionary[!gaps, ] <- functions[new, ]
  dictionary
}

# As cpp_roll_koopman(). The function sees one window at a time, so nothing that it learns from the
# data comes from later samples.
roll_dictionary <- function(indicator, batch, settings, state, control) {
  series <- rep(seq_along(batch$last), lengths(batch$last))
  first <- unlist(batch$first)
  last <- unlist(batch$last)
  windows <- vector("list", length(series))
  for (i in seq_along(series)) {
    k <- series[i]
    rows <- first[i]:last[i]
    values <- batch$values[[k]][rows, , drop = FALSE]
    driver <- batch$context[[k]][["driver"]]
    fit <- fit_observed_window(
      indicator, values, if (!is.null(driver)) driver[rows, , drop = FALSE],
      replace(settings, "rank", state[[k]][["rank"]] %||% settings$rank)
    )
    if (is.null(state[[k]]) && !is.null(fit$calibration[["rank"]])) {
      unscaled <- list(centre = numeric(ncol(values)), scale = rep(1, ncol(values)))
      state[[k]] <- replace(fit$calibration, names(unscaled), unscaled)
    }
    windows[[i]] <- summarise_window(fit, indicator$quantity)
    if (!is.null(control$progress) && i %% 64 == 0) control$progress(i)
  }
  gather <- function(name, type) vapply(windows, `[[`, type, name)
  list(
    value = gather("value", numeric(1)), status = gather("status", integer(1)),
    rank = gather("rank", integer(1)), modes = lapply(windows, `[[`, "modes"), state = state
  )
}

fit_observed_window <- function(indicator, values, driver, settings) {
  observables <- observe_states(indicator$dictionary, values, settings)
  if (!all(is.finite(observables))) {
    return(list(status = status_code("undefined")))
  }
  control <- list(threads = 1L, progress = NULL)
  cpp_edmd(values, list(driver = driver), observables, settings, control)
}

summarise_window <- function(fit, quantity) {
  modes <- fit[["modes"]]
  if (is.null(modes)) {
    return(list(value = NA_real_, status = fit$status, rank = NA_integer_))
  }
  value <- switch(quantity,
    mean = mean(modes$residual^2),
    modulus = max(Mod(modes$eigenvalue)),
    mode_weighted = fit$mode_weighted
  )
  list(
    value = if (is.finite(value)) value else NA_real_,
    status = if (is.finite(value)) fit$status else status_code("undefined"),
    rank = length(modes$residual), modes = modes
  )
}
