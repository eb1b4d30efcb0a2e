# The default verdict on dirty and real records, beside variance and autocorrelation after the usual
# STL (where there is a season) or loess. About ten minutes.
# From the package's root: Rscript inst/bench/trust.R FOLDER [set_aside | tuning]
# FOLDER holds the real records that `troubles.R` describes; vignette("trust") gives their sources.
library(reskmd)
options(reskmd.progress = FALSE, width = 150)
skill <- new.env()
sys.source("inst/bench/skill.R", skill)
source("inst/bench/troubles.R")
folder <- commandArgs(trailingOnly = TRUE)[1]
part <- c(commandArgs(trailingOnly = TRUE)[-1], "set_aside")[1]

as_table <- function(values, ids) data.frame(id = rep(ids, lengths(values)), x = unlist(values))

assess <- function(bed) {
  parts <- lapply(split(seq_len(nrow(bed)), paste(bed$period)), function(ids) {
    period <- if (!is.na(bed$period[ids[1]])) bed$period[ids[1]]
    data <- as_table(bed$values[ids], ids)
    tidy(suppressWarnings(ews_assess(data, "x", by = "id", period = period, na = "omit")))
  })
  rows <- do.call(rbind, parts)
  rows[order(rows$id), ]
}

usual_residuals <- function(x, period, seasonal) {
  x <- stats::approx(seq_along(x), x, seq_along(x), rule = 2)$y
  if (seasonal && length(x) > 2 * period) {
    c(stats::stl(stats::ts(x, frequency = period), "periodic")$time.series[, "remainder"])
  } else {
    stats::residuals(stats::loess(x ~ seq_along(x), span = 0.25, degree = 1))
  }
}

# The trends of the two indicators in half windows, tested against ews_test()'s default null.
usual <- function(bed, seasonal) {
  rest <- Map(usual_residuals, bed$values, bed$period, seasonal)
  indicators <- list(variance = ind_variance(), autocorrelation = ind_ac1())
  tests <- suppressWarnings(ews_test(
    ews(as_table(rest, seq_along(rest)), "x", by = "id", indicators = indicators, step = 4), 19
  ))
  lapply(split(tibble::as_tibble(tests), tests$indicator)[names(indicators)], function(rows) {
    rows[match(seq_along(rest), rows$id), ]
  })
}

measure <- function(name, bed, seasonal = grepl("season", bed$set)) {
  verdicts <- assess(bed)
  others <- usual(bed, seasonal)
  scores <- cbind(ews_assess = verdicts$score, vapply(others, `[[`, numeric(nrow(bed)), "tau"))
  p_values <- cbind(
    ews_assess = verdicts$p_value, vapply(others, `[[`, numeric(nrow(bed)), "p_value")
  )
  rates <- function(measure, label) {
    its <- bed$label == label
    skill$rate_rows(measure, p_values[its, ] <= 0.05, bed$set[its])
  }
  both <- bed$set %in% bed$set[bed$label == 1] & bed$set %in% bed$set[bed$label == 0]
  rows <- rbind(
    skill$auc_rows("AUC", scores[both, ], bed$label[both], bed$set[both]),
    rates("false alarms", 0), rates("power", 1),
    skill$rate_row(!is.na(verdicts$reason), "unjudged", "all")
  )
  cbind(rows, bed = name)
}

set.seed(1)
lengths_bed <- troubled_records(part, "lengths", 8)
lengths_bed$seasonal <- grepl("season", lengths_bed$set)
lengths_bed$set <- paste(lengths_bed$n, "samples")
planted <- planted_records(part, folder, 2)
real <- real_records(part, folder)
every_real <- real_records("all", folder)
results <- rbind(
  measure("alone", troubled_records(part, "alone", 50)),
  measure("lengths", lengths_bed, lengths_bed$seasonal),
  measure("pairs", troubled_records(part, "pairs", 5)),
  measure("further", troubled_records(part, "further", 8)),
  measure("planted", planted, !is.na(planted$period)),
  measure("real", real, !is.na(real$period)),
  if (part == "set_aside") measure("real, all", every_real, !is.na(every_real$period))
)
skill$report_skill(results, part, "trust")
