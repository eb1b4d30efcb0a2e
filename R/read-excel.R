# From a workbook to a grid for each sheet.

# An .xlsx file is a zip archive, and an .xls file an OLE container.
is_workbook <- function(file) {
  paste(readBin(file, "raw", 4), collapse = "") %in% c("504b0304", "d0cf11e0")
}

workbook_grids <- function(file, sheet, style) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    stop_reskmd("package", c(
      "Reading the workbook {.file {file}} needs the readxl package.",
      i = "Run {.code install.packages(\"readxl\")}, or save the sheet as CSV."
    ))
  }
  opened <- function(code) {
    tryCatch(suppressWarnings(code), error = function(error) {
      stop_reskmd("file", c(
        "Could not open {.file {file}} as an Excel workbook.",
        i = "Unpack a zip archive first. Save other spreadsheets, or one with a password, as CSV."
      ), parent = error)
    })
  }
  # readxl trusts the extension, which may be wrong or absent.
  file.copy(file, copy <- withr::local_tempfile())
  parts <- if (readBin(copy, "raw") == 0x50) opened(utils::unzip(copy, list = TRUE))
  check_file_size(sum(parts$Length), file, "unpacks to a size", share = 0.4)
  sheets <- opened(readxl::excel_sheets(copy))
  if (is_whole(sheet) && sheet %in% seq_along(sheets)) sheet <- sheets[sheet]
  if (!is.null(sheet)) check_choice(sheet, sheets)
  elapsed <- "xl/styles.xml" %in% parts$Name && opened(has_elapsed_format(copy))
  lapply(sheet %||% sheets, function(name) {
    read <- function(type) {
      opened(readxl::read_excel(
        copy, name, readxl::cell_limits(c(1, 1), c(NA, NA)),
        col_names = FALSE, col_types = type, progress = FALSE, .name_repair = "minimal"
      ))
    }
    columns <- read("list")
    delayedAssign("serials", read("numeric"))
    rows <- which(seq_len(nrow(columns)) > style$skip)
    cells <- lapply(seq_along(columns), function(j) {
      workbook_text(columns[[j]][rows], serials[[j]][rows], elapsed, style$dec)
    })
    text <- as.character(do.call(paste, cells))
    lines <- list(text = text, line = rows, weight = rep(1L, length(rows)))
    new_grid(unname(split(as.character(unlist(cells)), rows)), lines, style, sheet = name)
  })
}

# A format such as [h]:mm, which counts hours beyond a day.
has_elapsed_format <- function(file) {
  styles <- readBin(withr::local_connection(unz(file, "xl/styles.xml", "rb")), "raw", 1e7)
  length(grepRaw("numFmtId=\"46\"|\\[(h+|m+|s+)\\]", styles)) > 0
}

# Cells as text that reads back to the same value, and in one way only. `serials` are the same
# cells as Excel stores them, and are read only if the dates could be durations.
workbook_text <- function(cells, serials, elapsed, dec) {
  type <- vapply(cells, function(cell) if (is.object(cell)) "time" else typeof(cell), "")
  text <- character(length(cells))
  plain <- type %in% c("character", "logical") & !is.na(cells)
  text[plain] <- vapply(cells[plain], as.character, "")

  numbers <- as.numeric(unlist(cells[type == "double"]))
  digits <- sprintf("%.15g", numbers)
  digits <- ifelse(as.numeric(digits) == numbers, digits, sprintf("%.17g", numbers))
  # A fourth decimal shows that the point is no mark between thousands.
  text[type == "double"] <- chartr(".", dec %||% ".", sub("([.][0-9]{3})$", "\\10", digits))

  milliseconds <- round(1000 * as.numeric(unlist(cells[type == "time"])))
  times <- format(.POSIXct(milliseconds %/% 1000, "UTC"), "%Y-%m-%d %H:%M:%S")
  times <- sub(" 00:00:00.000", "", sprintf("%s.%03.0f", times, milliseconds %% 1000), fixed = TRUE)
  # Excel counts days from 1900 or 1904, and no date has a count below 1.
  days <- if (any(times < "1908")) serials[type == "time"] else Inf
  if (any(days < 1, elapsed, na.rm = TRUE) && max(days, 0, na.rm = TRUE) < 1461) {
    times <- sprintf("PT%.3fS", 86400 * days)
  }
  replace(text, type == "time", times)
}
