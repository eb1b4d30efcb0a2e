# From a workbook to a grid for each sheet.

# An .xlsx file is a zip archive, and an .xls file an OLE container.
is_workbook <- function(bytes) {
  starts_with_bytes(bytes, c(0x50, 0x4b, 3, 4)) ||
    starts_with_bytes(bytes, c(0xd0, 0xcf, 0x11, 0xe0))
}

workbook_grids <- function(file, sheet, skip, style) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    stop_reskmd("package", c(
      "Reading the workbook {.file {file}} needs the readxl package.",
      i = "Run {.code install.packages(\"readxl\")}, or save the sheet as CSV."
    ))
  }
  # readxl trusts the extension, which may be wrong or absent.
  copy <- withr::local_tempfile()
  file.copy(file, copy)
  sheets <- from_workbook(readxl::excel_sheets(copy), file)
  lapply(choose_sheets(sheets, sheet), function(name) {
    columns <- from_workbook(readxl::read_excel(
      copy, name,
      range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE, col_types = "list",
      progress = FALSE, .name_repair = "minimal"
    ), file)
    rows <- which(seq_len(nrow(columns)) > skip)
    cells <- lapply(columns, function(column) workbook_text(column[rows], style$dec))
    cells <- as.character(do.call(rbind, unname(cells)))
    new_grid(cells, rep(ncol(columns), length(rows)), rows, style, sheet = name)
  })
}

from_workbook <- function(code, file) {
  tryCatch(code, error = function(error) {
    stop_reskmd("file", c(
      "Could not open {.file {file}} as an Excel workbook.",
      i = "Unpack a zip archive first. Save any other spreadsheet, or one with a password, as CSV."
    ), parent = error)
  })
}

choose_sheets <- function(sheets, sheet) {
  if (is.null(sheet)) {
    sheets
  } else if (is_whole(sheet) && sheet %in% seq_along(sheets)) {
    sheets[sheet]
  } else {
    check_choice(sheet, sheets)
    sheet
  }
}

# Cells as text that reads back to the same value, and in one way only.
workbook_text <- function(cells, dec) {
  type <- vapply(cells, function(cell) if (is.na(cell)) "empty" else class(cell)[1], "")
  text <- character(length(cells))
  plain <- type %in% c("character", "logical")
  text[plain] <- vapply(cells[plain], as.character, "")

  numbers <- as.numeric(unlist(cells[type == "numeric"]))
  digits <- sprintf("%.15g", numbers)
  digits <- ifelse(as.numeric(digits) == numbers, digits, sprintf("%.17g", numbers))
  # A fourth decimal shows that the point is no mark between thousands.
  digits <- sub("([.][0-9]{3})$", "\\10", digits)
  text[type == "numeric"] <- chartr(".", dec %||% ".", digits)

  milliseconds <- round(1000 * as.numeric(unlist(cells[type == "POSIXct"])))
  times <- format(.POSIXct(milliseconds %/% 1000, "UTC"), "%Y-%m-%d %H:%M:%S")
  times <- sprintf("%s.%03d", times, as.integer(milliseconds %% 1000))
  text[type == "POSIXct"] <- sub(" 00:00:00.000", "", times, fixed = TRUE)
  text
}
