# After any chain of verbs a result is right, or is a plain table, or is refused with the cause.
# Each row is tagged with its truth in `id`, a list column, which no ledger looks at.
# RESKMD_SEEDS asks for more chains.
chains <- seq_len(as.integer(Sys.getenv("RESKMD_SEEDS", "25")))

# Three calls whose series share their names and most of their times. One runs backwards.
lakes <- lapply(1:3, function(k) {
  noise <- withr::with_seed(k, stats::rnorm(120))
  data.frame(site = rep(c("a", "b"), each = 60), t = 1:60, x = 10 * k + noise * sqrt(1:60))
})
analyse <- function(fun, ...) {
  lapply(1:3, function(k) {
    withr::with_seed(k, fun(lakes[[k]], "x", "t", by = "site", age = k == 2, threads = 1, ...))
  })
}

tagged <- function(results) {
  lapply(seq_along(results), function(k) {
    result <- results[[k]]
    result$id <- lapply(seq_len(nrow(result)), function(row) c(k, row))
    result
  })
}

# The rows that the tags of `x` point to, and the `call` that made each.
true_rows <- function(x, tables) {
  rows <- lapply(x$id, function(id) cbind(call = id[1], row = id[2], tables[[id[1]]][id[2], ]))
  vctrs::vec_rbind(!!!rows)
}

some_rows <- function(x) sample(nrow(x), ceiling(0.8 * nrow(x)))
site <- function(x) intersect(c("site", "lake"), names(x))[1]
new_name <- function(x) paste0("run", ncol(x))
labelled <- function(x, name, label) replace(x, name, label)
like <- function(other, x) {
  names(other)[names(other) == "site"] <- site(x)
  for (name in setdiff(names(x), names(other))) other[[name]] <- x[[name]][1]
  other[names(x)]
}

# Each takes a result and another of its class. None changes what a row means.
any_result <- list(
  rows = function(x, other) x[some_rows(x), ],
  flags = function(x, other) x[seq_len(nrow(x)) %in% some_rows(x), , drop = FALSE],
  subset = function(x, other) do.call(subset, list(x, x[[site(x)]] == x[[site(x)]][1])),
  tail = function(x, other) utils::tail(x, ceiling(nrow(x) / 2)),
  unsplit = function(x, other) do.call(rbind, split(x, x[[site(x)]])),
  reversed = function(x, other) `[<-`(x, , , value = x[rev(seq_len(nrow(x))), ]),
  rewritten = function(x, other) `[<-`(x, , , value = lapply(x, rev)),
  columns = function(x, other) x[c(sample(setdiff(names(x), "id")), "id")],
  within = function(x, other) within(x, note <- "n"),
  merge = function(x, other) merge(x, unique(as.data.frame(x)[site(x)])),
  filter = function(x, other) dplyr::filter(x, dplyr::row_number() == 1 | runif(dplyr::n()) < 0.8),
  slice = function(x, other) dplyr::slice(x, sample(dplyr::n())),
  arrange = function(x, other) dplyr::arrange(x, dplyr::across(dplyr::any_of(c("time", "tau")))),
  group = function(x, other) dplyr::group_by(x, .data[[site(x)]]),
  ungroup = function(x, other) dplyr::ungroup(dplyr::group_by(x, .data[[site(x)]])),
  rowwise = function(x, other) dplyr::ungroup(dplyr::mutate(dplyr::rowwise(x), note = "r")),
  rename = function(x, other) dplyr::rename(x, lake = dplyr::all_of(site(x))),
  relocate = function(x, other) dplyr::relocate(x, dplyr::all_of(site(x)), .after = "id"),
  factor = function(x, other) replace(x, site(x), list(factor(x[[site(x)]]))),
  left_join = function(x, other) {
    dplyr::left_join(x, `names<-`(data.frame("a", 1), c(site(x), new_name(x))), by = site(x))
  },
  semi_join = function(x, other) dplyr::semi_join(x, plain_tibble(x)[1, site(x)], by = site(x)),
  bind_cols = function(x, other) dplyr::bind_cols(x, tibble::tibble(!!new_name(x) := 1)),
  vec_slice = function(x, other) vctrs::vec_slice(x, some_rows(x)),
  saved = function(x, other) unserialize(serialize(x, NULL)),
  bind_rows = function(x, other) dplyr::bind_rows(p = x, q = like(other, x), .id = new_name(x)),
  vec_rbind = function(x, other) {
    vctrs::vec_rbind(p = like(other, x), q = dplyr::ungroup(x), .names_to = new_name(x))
  },
  rbind = function(x, other) {
    rbind(labelled(x, new_name(x), "p"), labelled(like(other, x), new_name(x), "q"))
  },
  replaced = function(x, other) {
    other <- like(other, x)[1, ]
    x[nrow(x), ] <- other
    x
  }
)

any_signals <- list(
  calendar = function(x, other) dplyr::mutate(x, time = 1950 - time),
  mirrored = function(x, other) replace(x, "time", list(61 - x$time)),
  thousands = function(x, other) within(x, time <- time / 1000),
  transform = function(x, other) transform(x, time = -time),
  rescaled = function(x, other) dplyr::mutate(x, value = 3 * value + 1),
  shared = function(x, other) dplyr::mutate(x, value = exp(value / 100))
)

# `check` is given the result after each step that leaves it one. Returns how many it judged.
run_chains <- function(results, verbs, check, seeds = chains, first = names(verbs)) {
  judged <- 0
  for (seed in seeds) {
    withr::local_seed(seed)
    x <- results[[sample(3, 1)]]
    steps <- c(sample(first, 1), sample(names(verbs), 4, replace = TRUE))
    for (i in seq_along(steps)) {
      # Base R cannot put a new label into a factor, nor dplyr 1.0 bind groups by rbind().
      if (steps[i] %in% c("rbind", "replaced", "unsplit")) x <- dplyr::ungroup(x)
      x <- verbs[[steps[i]]](x, results[[sample(3, 1)]])
      info <- paste("seed", seed, toString(steps[1:i]))
      if (!steps[i] %in% c("merge", "transform")) {
        testthat::expect_true(inherits(x, class(results[[1]])[1]), info = info)
      }
      if (!inherits(x, "reskmd_result")) break
    }
    judged <- judged + tryCatch(check(x, info), reskmd_error = function(refusal) FALSE)
  }
  judged
}

test_that("signals keep their trends, their tests and their series", {
  made <- analyse(ews, indicators = list(ind_variance(), ind_ac1()), step = 4)
  tables <- lapply(made, tidy)
  judged <- run_chains(tagged(made), c(any_result, any_signals, any_signals), function(x, info) {
    truth <- true_rows(x, tables)
    curves <- split_curves(x)$rows
    # A curve that the chain pieced together from two has no truth.
    whole <- vapply(curves, function(rows) {
      nrow(unique(truth[rows, c("call", "site")])) == 1
    }, logical(1))
    want <- vapply(curves[whole], function(rows) {
      if (length(rows) < 2) NA else cor(truth$row[rows], x$value[rows], method = "kendall")
    }, numeric(1))
    expect_equal(ews_trend(x)$tau[whole], want, info = info)

    records <- find_records(x, split_curves(x), as.list(seq_along(curves)))
    for (i in which(lengths(records) > 0)) {
      own <- unique(truth[curves[[i]], c("call", "site")])
      lake <- lakes[[own$call]]
      expect_setequal(c(records[[i]]$values), lake$x[lake$site == own$site])
    }
    if (inherits(x, "reskmd_result")) expect_s3_class(autoplot(x), "ggplot")
    if (all(whole)) expect_equal(ews_test(x, 19, threads = 1)$tau, want, info = info)
    TRUE
  })
  expect_gt(judged, 0.7 * length(chains))
})

test_that("tests keep their surrogates", {
  made <- analyse(ews, indicators = ind_ac1(), step = 4)
  made <- withr::with_seed(1, lapply(made, ews_test, 19, threads = 1))
  judged <- run_chains(tagged(made), any_result[names(any_result) != "merge"], function(x, info) {
    want <- lapply(x$id, function(id) about(made[[id[1]]])$surrogates[[id[2]]])
    expect_identical(autoplot(x)$layers[[1]]$data$tau, unlist(want), info = info)
    TRUE
  })
  expect_equal(judged, length(chains))
})

test_that("assessments keep their verdicts", {
  made <- analyse(ews_assess, n_surrogates = 0)
  tables <- lapply(made, tidy)
  details <- setdiff(names(tables[[1]]), names(made[[1]]))
  judged <- run_chains(tagged(made), any_result[names(any_result) != "merge"], function(x, info) {
    expect_identical(as.list(tidy(x)[details]), as.list(true_rows(x, tables)[details]), info = info)
    expect_s3_class(autoplot(x), "ggplot")
    TRUE
  })
  expect_equal(judged, length(chains))
})

# One of each other kind of result, from the lake `k`.
with_fit <- function(fun) function(k) fun(edmd(lakes[[k]]$x, delay = 4, rank = 4))
with_lakes <- function(fun, ...) {
  function(k) fun(lakes[[k]], "x", "t", by = "site", age = k == 2, threads = 1, ...)
}
with_scores <- function(fun) {
  function(k) fun(cbind(lakes[[k]], late = 1:60 > 30), "x", "late", by = "site")
}
map_of <- function(k) {
  field <- array(stats::rnorm(6 * 60), c(2 + k %% 2, 3 - k %% 2, 60))
  ews_map(field, indicators = list(ind_ac1(), ind_sd()), n_surrogates = 19, threads = 1)
}
makers <- list(
  map = map_of, map_summary = function(k) summary(map_of(k)),
  trend = function(k) ews_trend(with_lakes(ews, step = 4)(k)),
  sensitivity = with_lakes(ews_sensitivity, indicators = ind_ac1(), window = c(20, 30, 40)),
  spectra = with_lakes(roll_spectrum, rank = 2, step = 10),
  recovery = with_lakes(ews_recovery), tipping_time = with_lakes(ews_tipping_time),
  screen = function(k) {
    spiked <- lakes[[k]]
    spiked$x[c(10, 30, 75, 100) + k] <- 500
    ews_screen(spiked, "x", "t", by = "site", age = k == 2)
  },
  roc = with_scores(ews_roc), auc = with_scores(ews_auc),
  spectrum = with_fit(resdmd), modes = with_fit(koopman_modes), eigenfunctions = with_fit(augment),
  forecast = with_fit(function(fit) predict(fit, steps = 5)),
  pseudospectrum = with_fit(function(fit) pseudospectrum(fit, n = 4)),
  decomposition = function(k) {
    x <- cbind(lakes[[k]]$x, lakes[[k]]$t)
    reskmd_decompose(x[1:40, ], x[2:41, ], x[3:42, ], rank = 3)
  }
)

# What a result tells a user beyond its columns, or the class of each refusal.
shown <- function(result) {
  drawn <- function(result) {
    figure <- autoplot(result)
    tables <- Filter(is.data.frame, c(list(figure$data), lapply(figure$layers, `[[`, "data")))
    list(figure$labels, lapply(tables, plain_tibble))
  }
  methods <- paste0(c("tidy.", "glance."), class(result)[1])
  tidiers <- Filter(length, mget(methods, asNamespace("reskmd"), ifnotfound = list(NULL)))
  views <- c(drawn = drawn, printed = function(x) utils::capture.output(print(x)), tidiers)
  lapply(views, function(view) tryCatch(view(result), reskmd_error = class))
}

for (kind in names(makers)) {
  test_that(paste("rows of a", kind, "show what they showed before the verbs"), {
    made <- lapply(1:3, function(k) {
      result <- withr::with_seed(k, makers[[kind]](k))
      if (is.null(result[["site"]])) result$site <- rep_len(c("a", "b"), nrow(result))
      result
    })
    verbs <- any_result[!names(any_result) %in% c("merge", "factor")]
    seeds <- 100 * match(kind, names(makers)) + chains[chains %% 5 == 0]
    binds <- c("bind_rows", "vec_rbind", "rbind", "replaced")
    judged <- run_chains(tagged(made), verbs, seeds = seeds, first = binds, function(x, info) {
      # Mixed rows may be refused, but not with an error of R's or ggplot2's.
      tryCatch(ggplot2::ggplot_build(autoplot(x)), reskmd_error = identity)
      expect_output(print(x))
      id <- do.call(rbind, x$id)
      call <- id[nrow(id), 1]
      own <- which(id[, 1] == call & !duplicated(id))
      names(x)[names(x) == "lake"] <- "site"
      back <- dplyr::ungroup(x)[own, names(made[[call]])]
      expect_equal(shown(back), shown(made[[call]][id[own, 2], ]), info = info)
      TRUE
    })
    expect_equal(judged, length(seeds))
  })
}

test_that("every kind of result goes through the chains", {
  kinds <- c(names(makers), "signals", "test", "assessment")
  expect_setequal(all_result_classes(), paste0("reskmd_", kinds))
})
