# Made-up networks, and the classifier written out plainly in double precision.

made_up_network <- function(spread = 0.2) {
  draw <- function(rows, columns) matrix(stats::rnorm(rows * columns, sd = spread), rows)
  lstm <- function(inputs, units) {
    list(
      kernel = draw(inputs, 4 * units), recurrent = draw(units, 4 * units) / 2,
      bias = draw(1, 4 * units) + rep(c(0, 2, 0, 0), each = units)
    )
  }
  list(
    conv = list(kernel = draw(12, 50), bias = draw(1, 50)),
    dense = list(kernel = 5 * draw(10, 4), bias = draw(1, 4)),
    first = lstm(50, 50), second = lstm(50, 10)
  )
}

# Row-major tensors at the byte offsets of TensorFlow's checkpoints, and NaN in between.
write_checkpoint <- function(network, path) {
  tensors <- unlist(network, recursive = FALSE)
  offsets <- c(0, 2400, 2600, 2760, 2800, 42800, 82800, 83600, 91600, 93200)
  numbers <- rep(NaN, 24000)
  for (i in seq_along(tensors)) numbers[offsets[i] / 4 + seq_along(tensors[[i]])] <- t(tensors[[i]])
  writeBin(numbers, path, size = 4, endian = "little")
  path
}

# Stands `networks` in for both ensembles. With none, the next use must fetch them.
local_networks <- function(networks = list(), env = parent.frame()) {
  loaded <- as.list(loaded_ensembles)
  withr::defer(envir = env, {
    rm(list = ls(loaded_ensembles), envir = loaded_ensembles)
    list2env(loaded, loaded_ensembles)
  })
  path <- withr::local_tempfile()
  weights <- do.call(cbind, lapply(networks, function(x) read_network(write_checkpoint(x, path))))
  list2env(list("500" = weights, "1500" = weights), loaded_ensembles)
  networks
}

plain_lstm <- function(inputs, layer) {
  units <- nrow(layer$recurrent)
  output <- cell <- numeric(units)
  outputs <- matrix(0, nrow(inputs), units)
  for (i in seq_len(nrow(inputs))) {
    gates <- matrix(inputs[i, ] %*% layer$kernel + output %*% layer$recurrent + layer$bias, units)
    cell <- stats::plogis(gates[, 2]) * cell + stats::plogis(gates[, 1]) * tanh(gates[, 3])
    outputs[i, ] <- output <- stats::plogis(gates[, 4]) * tanh(cell)
  }
  outputs
}

plain_network <- function(network, input) {
  patches <- stats::embed(c(numeric(5), input, numeric(6)), 12)[, 12:1]
  filtered <- pmax(sweep(patches %*% network$conv$kernel, 2, network$conv$bias, "+"), 0)
  pooled <- pmax(filtered[c(TRUE, FALSE), ], filtered[c(FALSE, TRUE), ])
  outputs <- plain_lstm(plain_lstm(pooled, network$first), network$second)
  scores <- exp(outputs[nrow(outputs), ] %*% network$dense$kernel + network$dense$bias)
  drop(scores / sum(scores))
}

plain_classifier <- function(networks, x, length, local_trend = TRUE, scale = "before_padding") {
  x <- utils::tail(x, length)
  if (local_trend) x <- stats::lm.fit(cbind(1, seq_along(x)), x)$residuals
  padded <- c(numeric(length - length(x)), x)
  input <- padded / mean(abs(if (scale == "before_padding") x else padded))
  rowMeans(vapply(networks, plain_network, numeric(4), input))
}

class_matrix <- function(result) {
  unname(as.matrix(result[c("fold", "hopf", "transcritical", "null")]))
}
