#' ROC curves and the area under them
#'
#' How well does a score, such as the `tau` of [ews_trend()], tell the series that tip from those
#' that do not? `ews_roc()` gives the rates of false and true alarms at every threshold, and
#' `ews_auc()` the area under that curve with a confidence interval.
#'
#' A series raises an alarm when its score is at or above the threshold. The direction is never
#' flipped: an area below 0.5 means that the score is *lower* before tipping. The area is the chance
#' that a tipping series outscores a null, with a tie counted as half.
#'
#' The interval is that of DeLong, DeLong and Clarke-Pearson (1988), cut to the range from 0 to 1.
#' It takes the series to be independent and rests on a normal approximation, so it is too narrow
#' for few series or an area near 0 or 1, and has no width at exactly 0 or 1. It is `NA` unless each
#' class has two series.
#'
#' Rows whose score or truth is missing are left out, with a warning. A group that lacks one of the
#' two classes gets a single row of `NA`, and one warning names all such groups.
#'
#' @param data A data frame with a row for each series, or for each series and indicator.
#' @param score The numeric column of scores, by name or as a string. Higher means more likely to
#'   tip.
#' @param truth The column that says which series tip: logical, or 1 and 0. For any other two
#'   values, give `event`.
#' @param by Columns, chosen by tidyselect, that split the rows into separate curves. dplyr groups
#'   count too.
#' @param ... Must be empty.
#' @param event A single value: the one in `truth` that marks a tipping series.
#' @param conf_level A number between 0 and 1: the coverage of the interval.
#' @param level The older name of `conf_level`. Give one or the other.
#'
#' @return A tibble that starts with the `by` columns.
#'
#' * `ews_roc()`: `threshold`, `fpr` (the share of nulls that raise an alarm) and `tpr` (the share
#'   of tipping series that do). Each curve starts with no alarms, at a threshold of `Inf`, and has
#'   a row for each distinct score. Draw it with [autoplot()][autoplot.reskmd_roc].
#' * `ews_auc()`: `auc`, `lower` and `upper`, in one row for each group.
#' @references DeLong, DeLong and Clarke-Pearson (1988), *Biometrics* 44, 837.
#' @examples
#' set.seed(1)
#' trends <- expand.grid(id = 1:40, indicator = c("sharp", "blunt"))
#' trends$tips <- trends$id <= 20
#' trends$tau <- tanh(rnorm(80, trends$tips * ifelse(trends$indicator == "sharp", 2, 0.7)))
#'
#' ews_auc(trends, tau, tips, by = indicator)
#' ews_roc(trends, tau, tips, by = indicator)
#' @export
ews_roc <- function(data, score, truth, by = NULL, ..., event = NULL) {
  check_no_dots(...)
  groups <- scored_groups(data, rlang::enquo(score), rlang::enquo(truth), rlang::enquo(by), event)
  curves <- summarise_scores(groups, roc_curve, c("threshold", "fpr", "tpr"))
  new_result(curves, "reskmd_roc", about = list(by = names(groups$keys), score = groups$score))
}

#' @rdname ews_roc
#' @export
ews_auc <- function(data, score, truth, by = NULL, ..., event = NULL, conf_level = 0.95,
                    level = conf_level) {
  check_no_dots(...)
  if (!missing(conf_level) && !missing(level)) {
    stop_reskmd("argument", "Give {.arg conf_level} or its older name {.arg level}, not both.")
  }
  check_number(conf_level, above = 0, below = 1)
  check_number(level, above = 0, below = 1)
  groups <- scored_groups(data, rlang::enquo(score), rlang::enquo(truth), rlang::enquo(by), event)
  area <- function(tipping, null) delong_auc(tipping, null, level)
  areas <- summarise_scores(groups, area, c("auc", "lower", "upper"))
  new_result(areas, "reskmd_auc", about = list(by = names(groups$keys), level = level))
}

# The name of the `score`, the `keys` of the groups, and for each the scores of its `tipping` and
# its `null` series.
scored_groups <- function(data, score, truth, by, event) {
  check_class(data, "data.frame", "a data frame")
  columns <- plain_tibble(data)
  score <- required_column(columns, score, "score")
  truth <- required_column(columns, truth, "truth")
  if (nrow(data) == 0) stop_reskmd("column", "Column {.field {score}} has no rows.")
  scores <- columns[[score]]
  if (!is.numeric(scores) || !is.null(dim(scores))) {
    stop_reskmd("column", "Column {.field {score}} must be numeric, not {describe(scores)}.")
  }
  tips <- as_tipping(columns[[truth]], truth, event)
  known <- !is.na(scores) & !is.na(tips)
  if (!all(known)) {
    warn_reskmd("missing", c(
      "Left out {sum(!known)} row{?s} where {.field {score}} or {.field {truth}} is missing.",
      i = "Scores that fail for a reason can bias the result. Filter them out to accept that."
    ))
  }
  groups <- split_rows(columns, group_columns(data, by))
  scores_where <- function(keep) lapply(groups$rows, function(i) as.double(scores[i[keep[i]]]))
  list(
    keys = groups$keys, score = score, tipping = scores_where(known & tips),
    null = scores_where(known & !tips)
  )
}

required_column <- function(data, selection, arg) {
  if (rlang::quo_is_missing(selection)) {
    stop_reskmd("argument", "{.arg {arg}} must name one of the columns {.field {names(data)}}.")
  }
  select_column(data, selection, arg)
}

# Packages disagree on which level of a factor is the event, so it is never guessed.
as_tipping <- function(truth, name, event) {
  if (!is.null(event)) check_event(event)
  if (!is.atomic(truth) || !is.null(dim(truth))) {
    stop_reskmd("column", "Column {.field {name}} must be a plain vector, not {describe(truth)}.")
  }
  found <- unique(as.character(truth[!is.na(truth)]))
  if (is.null(event)) {
    valid <- is.logical(truth) || (is.numeric(truth) && all(found %in% 0:1))
  } else {
    valid <- length(union(found, as.character(event))) <= 2
  }
  if (!valid) {
    stop_reskmd("column", c(
      "Cannot tell which series tip from {.field {name}}, which holds {.val {found}}.",
      i = "{.arg truth} must be logical, or 1 and 0, or have two values of which {.arg event} names
           the one that tips."
    ))
  }
  if (is.null(event)) truth == 1 else as.character(truth) == as.character(event)
}

check_event <- function(event) {
  if (!rlang::is_scalar_atomic(event) || is.na(event)) stop_argument("event", "one value", event)
}

# Stacks `summary(tipping, null)` of each group, whose columns are `names`, beside the keys.
summarise_scores <- function(groups, summary, names) {
  check_free_names(groups$keys, names)
  usable <- lengths(groups$tipping) > 0 & lengths(groups$null) > 0
  if (!all(usable)) warn_one_class(groups$keys[!usable, ])
  undefined <- vctrs::new_data_frame(rlang::rep_named(names, list(NA_real_)))
  parts <- rep(list(undefined), length(usable))
  parts[usable] <- Map(summary, groups$tipping[usable], groups$null[usable])
  keys <- vctrs::vec_rep_each(groups$keys, vapply(parts, nrow, integer(1)))
  c(keys, vctrs::vec_rbind(!!!parts))
}

warn_one_class <- function(keys) {
  warn_reskmd("one_class", c(
    "A ROC curve needs both tipping and null series, so the result is NA.",
    x = if (ncol(keys) > 0) "One class is absent from {.val {label_groups(keys)}}.",
    i = "Check {.arg truth}, and that {.arg by} does not part the tipping series from the nulls."
  ))
}

roc_curve <- function(tipping, null) {
  threshold <- sort(unique(c(tipping, null)), decreasing = TRUE)
  alarms <- function(x) c(0, cumsum(tabulate(match(x, threshold), length(threshold)))) / length(x)
  vctrs::data_frame(threshold = c(Inf, threshold), fpr = alarms(null), tpr = alarms(tipping))
}

# A score's rank among all, less its rank in its own class, counts the other class below it, with
# ties as half. The variances of those shares give that of their mean, the area.
delong_auc <- function(tipping, null, level) {
  ranks <- rank(c(tipping, null))
  nulls_below <- (ranks[seq_along(tipping)] - rank(tipping)) / length(null)
  tipping_below <- (ranks[-seq_along(tipping)] - rank(null)) / length(tipping)
  variance <- stats::var(nulls_below) / length(tipping) + stats::var(tipping_below) / length(null)
  margin <- stats::qnorm((1 + level) / 2) * sqrt(variance)
  auc <- mean(nulls_below)
  vctrs::data_frame(auc = auc, lower = max(auc - margin, 0), upper = min(auc + margin, 1))
}
