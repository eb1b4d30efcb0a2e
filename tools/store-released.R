# Stores what version 0.1.0 makes, for test-saved-results.R. It uses that version's exports only.
# Run from the package's root, with 0.1.0 (commit f724853) installed in LIBRARY:
#   Rscript tools/store-released.R LIBRARY
# The file stands for what users have saved. A later release gets a program and a file beside it.
library(reskmd, lib.loc = commandArgs(trailingOnly = TRUE))
stopifnot(getNamespaceVersion("reskmd") == "0.1.0")
options(reskmd.threads = 1, keep.source = FALSE)

fixtures <- file.path("tests", "testthat", "fixtures")
stored <- source(file.path(fixtures, "program-0.1.0.R"), local = new.env())$value

# How that version carried on from each object.
later <- stored$lakes[stored$lakes$day > as.Date("2020-02-29"), ]
stored$carried_on <- list(
  trends = lapply(stored$signals, glance),
  monitors = lapply(stored$monitors, function(monitor) tidy(update(monitor, later)))
)

# Users edit results before they save them.
ages <- stored$signals$ages
stored$edited <- list(
  sorted = dplyr::arrange(dplyr::filter(ages, lake == "south"), time),
  logged = dplyr::mutate(ages[ages$indicator == "variance", ], value = log(value)),
  calendar = dplyr::mutate(ages, time = 1950 - time),
  test = stored$results$test[6:5, ],
  assessment = stored$results$assessment[2, ],
  history = as_tibble(stored$monitors$capped)
)

own <- Filter(
  function(name) identical(environment(get(name)), asNamespace("reskmd")),
  sort(getNamespaceExports("reskmd"))
)
stored$arguments <- lapply(stats::setNames(own, own), function(name) names(formals(get(name))))
stored$exports <- sort(getNamespaceExports("reskmd"))
stored$methods <- unname(getNamespaceInfo("reskmd", "S3methods")[, 1:2])

saveRDS(stored, file.path(fixtures, "program-0.1.0.rds"), version = 2, compress = "xz")
