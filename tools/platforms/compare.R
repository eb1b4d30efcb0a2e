# Compares what check.cpp printed on each platform with the first instruction set in the first file.
# Usage: Rscript tools/platforms/compare.R FILE ...
read_results <- function(path) {
  words <- strsplit(trimws(readLines(path)), " ")
  word <- function(place) vapply(words, `[`, character(1), place)
  tibble::tibble(
    build = paste(tools::file_path_sans_ext(basename(path)), word(1)), job = word(2),
    result = word(3), numbers = lapply(words, function(line) as.double(line[-(1:3)]))
  )
}

# The largest difference, relative to the largest of the expected numbers.
difference <- function(actual, expected) {
  finite <- is.finite(expected)
  if (length(actual) != length(expected) || !identical(actual[!finite], expected[!finite])) {
    return(Inf)
  }
  max(0, abs(actual - expected)[finite]) / max(abs(expected[finite]), .Machine$double.xmin)
}

results <- do.call(rbind, lapply(commandArgs(trailingOnly = TRUE), read_results))
builds <- split(results, factor(results$build, unique(results$build)))
expected <- builds[[1]]
jobs <- factor(expected$job, unique(expected$job))
differences <- vapply(builds[-1], function(build) {
  stopifnot(identical(build$job, expected$job), identical(build$result, expected$result))
  tapply(mapply(difference, build$numbers, expected$numbers), jobs, max)
}, numeric(nlevels(jobs)))

cat(sum(is.finite(unlist(expected$numbers))), "numbers, against", expected$build[1], "\n")
print(signif(differences, 1))
# The classifier works in single precision, as the published networks do.
tolerance <- ifelse(levels(jobs) == "classifier", 1e-6, 1e-10)
quit(status = as.integer(!isTRUE(all(differences <= tolerance))))
