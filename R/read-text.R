# From the bytes of a file to lines of UTF-8.

# gzfile() passes plain files through, and unpacks gzip, bzip2 and xz.
read_bytes <- function(file) {
  connection <- gzfile(file, "rb")
  on.exit(close(connection))
  damaged <- function(reason) {
    stop_reskmd("file", c(
      "Could not unpack {.file {file}}: {reason}.",
      i = "It may be cut short. Fetch or save it again."
    ))
  }
  chunks <- list(raw())
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^20), error = identity, warning = identity)
    if (inherits(chunk, "condition")) damaged(conditionMessage(chunk))
    if (length(chunk) == 0) break
    chunks <- c(chunks, list(chunk))
  }
  bytes <- unlist(chunks)
  if (lacks_trailer(file, length(bytes))) damaged("it has no end")
  bytes
}

# R stops without a word where a gzip or bzip2 file breaks off.
lacks_trailer <- function(file, unpacked_size) {
  magic <- readBin(file, "raw", 3)
  last_bytes <- function(count) utils::tail(readBin(file, "raw", file.size(file)), count)
  if (starts_with_bytes(magic, c(0x1f, 0x8b))) {
    # The trailer has the size of the last member, which is most often the only one.
    return(sum(as.integer(last_bytes(4)) * 256^(0:3)) > unpacked_size)
  }
  # bzip2's end mark need not start on a byte.
  bits <- function(bytes) paste(rev(as.integer(rawToBits(rev(as.raw(bytes))))), collapse = "")
  end_mark <- bits(c(0x17, 0x72, 0x45, 0x38, 0x50, 0x90))
  starts_with_bytes(magic, charToRaw("BZh")) && !grepl(end_mark, bits(last_bytes(11)))
}

starts_with_bytes <- function(bytes, prefix) {
  identical(utils::head(bytes, length(prefix)), as.raw(prefix))
}

decode_lines <- function(bytes, encoding, file) {
  if (!is.null(encoding)) check_string(encoding)
  encoding <- encoding %||% wide_encoding(bytes)
  # Loggers pad their files with zeros.
  text <- if (is.null(encoding)) rawToChar(bytes[bytes != 0]) else convert_bytes(bytes, encoding)
  control <- "[\\x01-\\x08\\x0e-\\x19\\x1c-\\x1f]"
  if (is.na(text) || grepl(control, text, perl = TRUE, useBytes = TRUE)) {
    stop_reskmd("encoding", c(
      "{.file {file}} is neither an Excel workbook nor text in {encoding %||% 'a known encoding'}.",
      i = "If it is text, name its {.arg encoding} from {.fn iconvlist}. If not, export it as CSV."
    ))
  }
  # Whole-file patterns work on bytes: on characters they take quadratic time.
  text <- gsub("\\r\\r\\n|\\r\\n?", "\n", text, perl = TRUE, useBytes = TRUE)
  text <- gsub("\\xef\\xbb\\xbf|[\\x0c\\x1a]", "", text, perl = TRUE, useBytes = TRUE)
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  # Line by line, since files that were edited on several systems mix encodings. Latin-1 comes
  # last because Windows-1252 leaves five bytes undefined.
  legacy <- !validUTF8(lines)
  warn_if_not_western(lines, legacy)
  windows <- iconv(lines[legacy], "CP1252", "UTF-8")
  lines[legacy] <- ifelse(is.na(windows), iconv(lines[legacy], "latin1", "UTF-8"), windows)
  Encoding(lines) <- "UTF-8"
  lines
}

# Western text seldom has three accents in a row, or the pairs of bytes that UTF-8 gives them.
warn_if_not_western <- function(lines, legacy) {
  pattern <- "[\\x80-\\xff]{3}|\\xc3[\\x80-\\xbf]"
  odd <- which(legacy)[grepl(pattern, lines[legacy], perl = TRUE, useBytes = TRUE)]
  if (length(odd) > 0) {
    warn_reskmd("encoding", c(
      "Line {odd[1]} is not UTF-8 and was read as Windows-1252, which seems to garble its text.",
      i = "Name the file's {.arg encoding}, such as {.val CP1251} or {.val GBK}."
    ))
  }
}

convert_bytes <- function(bytes, encoding) {
  text <- tryCatch(iconv(list(bytes), encoding, "UTF-8"), error = function(e) NA_character_)
  if (validUTF8(text)) text else NA_character_
}

# With no byte-order mark, UTF-16 shows by the zero in every other byte of ASCII characters.
wide_encoding <- function(bytes) {
  marks <- list(
    "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-32BE" = c(0, 0, 0xfe, 0xff),
    "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff)
  )
  marked <- names(Filter(function(mark) starts_with_bytes(bytes, mark), marks))
  zeros <- which(utils::head(bytes, 1000) == 0)
  if (length(marked) > 0) {
    marked[1]
  } else if (length(zeros) > min(length(bytes), 1000) / 4 && sum(diff(zeros) == 1) < 5) {
    if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
}
