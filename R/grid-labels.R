# Dates in the names of a grid's layers or files, such as X2000.02.18, ndvi_200002, A2000049,
# 18Feb2000 or 2000.

# A clock (see grid-time.R). With `numbers`, names that are plain numbers are times too.
label_clock <- function(labels, name = NULL, numbers = FALSE) {
  if (!is.character(labels)) {
    return(list())
  }
  plain <- suppressWarnings(as.double(labels))
  counts <- numbers && !anyNA(plain)
  time <- parse_layer_dates(labels)
  # Four digits could also be a count, or the year of a run.
  if (is.numeric(time) && (counts || anyDuplicated(time))) time <- NULL
  if (is.null(time) && counts) number_clock(plain, name) else list(time = time)
}

# The date of each label, by the first form that all have and that tells them apart. Failing that,
# dates that repeat; or NULL.
parse_layer_dates <- function(labels) {
  labels <- number_months(labels)
  part <- function(pattern, parts) {
    pattern <- paste0("^(?:.*?[^0-9])??", pattern, "(?:[^0-9].*)?$")
    if (all(grepl(pattern, labels, perl = TRUE))) sub(pattern, parts, labels, perl = TRUE) else NA
  }
  date <- function(pattern, parts = "\\1-\\2-\\3") as.Date(part(pattern, parts), "%Y-%m-%d")
  year <- "([12][0-9]{3})"
  day <- paste0(year, "[-._/]?([01][0-9])[-._/]?([0-3][0-9])")
  loose <- "([0-9]{1,2})"
  mark <- "[-._/ ]"
  stamp <- part(paste0(day, "[ T._]?([0-2][0-9])[:.]?([0-5][0-9])(?:[0-9]{2})?"), "\\1\\2\\3\\4\\5")
  year_last <- paste0(loose, mark, loose, mark, year)
  candidates <- list(
    date(day), as.POSIXct(as.character(stamp), "UTC", format = "%Y%m%d%H%M"),
    date(paste0(year, mark, loose, mark, loose)),
    as.Date(part(paste0(year, "[-._]?([0-3][0-9]{2})"), "\\1 \\2"), "%Y %j"),
    steadier_dates(date(year_last, "\\3-\\2-\\1"), date(year_last, "\\3-\\1-\\2")),
    date(paste0(year, "(?|[-._/M]?([01][0-9])|", mark, loose, ")"), "\\1-\\2-01"),
    date(paste0(loose, mark, year), "\\2-\\1-01"), as.double(part(year, "\\1"))
  )
  candidates <- Filter(function(time) length(time) > 0 && !anyNA(time), candidates)
  Find(Negate(anyDuplicated), candidates) %||% Find(Negate(is.null), candidates)
}

# Puts the number of a month in place of its English name, and after the day.
number_months <- function(labels) {
  for (month in if (all(grepl(paste(month.abb, collapse = "|"), labels, TRUE))) 1:12) {
    name <- sprintf("(?i)[-._ ]?(?<![a-z])(?:%s|%s)(?![a-z])", month.name[month], month.abb[month])
    labels <- sub(
      paste0(name, "[-._ ]?([0-9]{1,2}),?[-._ ]([12][0-9]{3})"), sprintf("_\\2-%d-\\1", month),
      labels,
      perl = TRUE
    )
    labels <- sub(paste0(name, "[-._ ]?"), sprintf("-%02d-", month), labels, perl = TRUE)
  }
  labels
}

# 01.02.2000 may have the day or the month first. The reading that keeps far better time is taken.
steadier_dates <- function(one, other) {
  if (anyNA(one) || anyNA(other) || all(one == other)) {
    return(if (anyNA(one)) other else one)
  }
  roughness <- vapply(list(one, other), function(x) clock_roughness(sort(as.double(x))), 1)
  if (max(roughness) <= 3 * min(roughness)) {
    stop_reskmd("time", c(
      "The dates in the layers' names may have the day or the month first.",
      i = "Give a time for each layer in {.arg time}."
    ))
  }
  if (roughness[1] < roughness[2]) one else other
}

# Exports name layers like "2000_02_18_NDVI" and "2000_02_18_EVI". The variable of each layer, if
# dates repeat and the words tell the layers apart; else NULL.
label_variables <- function(labels) {
  time <- tryCatch(parse_layer_dates(labels), reskmd_error = function(error) NULL)
  if (!anyDuplicated(time) || length(unique(time)) < 2) {
    return(NULL)
  }
  words <- lapply(strsplit(number_months(labels), "[^[:alnum:]]+"), function(parts) {
    grep("^([0-9]*|[A-Z]?[0-9]{4,}|X[0-9]+)$", parts, value = TRUE, invert = TRUE)
  })
  names <- vapply(words, paste, character(1), collapse = "_")
  if (!anyDuplicated(paste(names, time))) names
}

# For layers that each have a file of their own.
file_clock <- function(paths) {
  clock <- if (length(paths) > 1 && !anyDuplicated(paths)) label_clock(basename(paths))
  if (!anyDuplicated(clock$time)) clock
}
