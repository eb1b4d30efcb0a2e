# From a file of any packing and encoding to plain text, within the limit on size.

file_limit <- function() memory_option("reskmd.file_limit", 5e8)

check_file_size <- function(bytes, file, what = "is", share = 1) {
  if (bytes > share * file_limit()) {
    stop_reskmd("too_large", c(
      "{.file {file}} {what} over the limit of {format_bytes(share * file_limit())}.",
      i = "Split the file, or raise the option {.code reskmd.file_limit} if you have the memory."
    ))
  }
}

stop_if_out_of_memory <- function(error, file) {
  if (any(grepl("(cannot|could not|unable to) (allocate|memory map)|bad_alloc", error$message))) {
    stop_reskmd("memory", "The machine has too little memory to read {.file {file}}. Split it.")
  }
}

# The path of `file` unpacked and in bytes that extend ASCII: its own, or else `scratch`.
plain_file <- function(file, encoding, scratch) {
  path <- unpack_file(file, scratch)
  encoding <- encoding %||% wide_encoding(readBin(path, "raw", 1000))
  if (is.null(encoding)) {
    return(path)
  }
  bytes <- readBin(path, "raw", file.size(path))
  # Padding may stop in the middle of a character.
  if (isTRUE(bytes[length(bytes)] == 0)) bytes <- c(bytes, raw(-length(bytes) %% 4))
  convert <- function(sub) iconv(list(bytes), encoding, "UTF-8", sub = sub, toRaw = TRUE)[[1]]
  # A byte that does not convert becomes one that the next pass refuses.
  writeBin(tryCatch(convert("\001"), error = function(error) as.raw(1)), scratch)
  scratch
}

# With no byte-order mark, UTF-16 shows by the zero in every other byte of ASCII characters.
wide_encoding <- function(bytes) {
  marks <- c(`32LE` = "fffe0000", `32BE` = "0000feff", `16LE` = "fffe", `16BE` = "feff")
  marked <- names(marks)[startsWith(paste(bytes, collapse = ""), marks)]
  bytes <- bytes[seq_len(max(0, which(bytes != 0)))]
  zeros <- which(bytes == 0)
  if (length(marked) > 0) {
    paste0("UTF-", marked[1])
  } else if (length(zeros) > length(bytes) / 4 && sum(diff(zeros) == 1) < 5) {
    if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
}

unpack_file <- function(file, scratch) {
  magic <- c(gzip = "1f8b", bzip2 = "425a68", xz = "fd377a58", xz = "5d000080", zstd = "28b52ffd")
  packing <- names(magic)[startsWith(paste(readBin(file, "raw", 4), collapse = ""), magic)]
  if (length(packing) == 0) {
    return(file)
  }
  damaged <- function(reason, advice = "It may be cut short. Fetch or save it again.") {
    stop_reskmd("file", c("Could not unpack {.file {file}}: {reason}.", i = advice))
  }
  packed <- readBin(file, "raw", file.size(file))
  if (packing == "zstd" && !is_whole_zstd(packed)) damaged("it has no end")
  if (packing == "zstd" && getRversion() < "4.5") damaged("zstd needs R 4.5", "Unpack it first.")
  from <- withr::local_connection(gzfile(file, "rb"))
  to <- withr::local_connection(file(scratch, "wb"))
  size <- 0
  repeat {
    chunk <- tryCatch(readBin(from, "raw", 2^18), error = identity, warning = identity)
    if (inherits(chunk, "condition")) damaged(conditionMessage(chunk))
    if (length(chunk) == 0) break
    check_file_size(size <- size + length(chunk), file, "unpacks to a size")
    writeBin(chunk, to)
  }
  if (lacks_trailer(packed, packing, size)) damaged("it has no end")
  scratch
}

little_endian <- function(bytes) sum(as.integer(bytes) * 256^(seq_along(bytes) - 1))

# R stops without a word where a packed file breaks off. gzip ends with the size of its last
# member, and bzip2 with a mark that need not start on a byte.
lacks_trailer <- function(packed, packing, size) {
  bits <- function(bytes) paste(rev(as.integer(rawToBits(rev(as.raw(bytes))))), collapse = "")
  end_mark <- bits(c(0x17, 0x72, 0x45, 0x38, 0x50, 0x90))
  last <- if (packing == "gzip") little_endian(utils::tail(packed, 4)) else size
  last > size || (last < size && length(grepRaw(packed[1:3], packed, 2, fixed = TRUE)) == 0) ||
    (packing == "bzip2" && !grepl(end_mark, bits(utils::tail(packed, 11))))
}

# zstd has no trailer, so its frames and their blocks are walked to the end (RFC 8878).
is_whole_zstd <- function(packed, at = 0) {
  while (at < length(packed)) {
    if (packed[at + 1] != 0x28) { # A frame to be skipped
      at <- at + 8 + little_endian(packed[at + 5:8])
      next
    }
    flags <- as.integer(packed[at + 5]) %/% c(1, 4, 32, 64) %% c(4, 2, 2, 4)
    at <- at + 6 - flags[3] + c(0, 1, 2, 4)[flags[1] + 1] + c(flags[3], 2, 4, 8)[flags[4] + 1]
    repeat {
      block <- little_endian(packed[at + 1:3])
      at <- at + 3 + if (block %/% 2 %% 4 == 1) 1 else block %/% 8
      if (block %% 2 == 1 || at > length(packed)) break
    }
    at <- at + 4 * flags[2]
  }
  at == length(packed)
}

# Line by line, since files that were edited on several systems mix encodings. Latin-1 comes last
# because Windows-1252 leaves five bytes undefined.
as_utf8 <- function(text, line) {
  legacy <- which(!validUTF8(text))
  # Western text seldom has three accents in a row, or the pairs of bytes that UTF-8 gives them.
  odd <- grep("[\\x80-\\xff]{3}|\\xc3[\\x80-\\xbf]", text[legacy], perl = TRUE, useBytes = TRUE)
  if (length(odd) > 0) {
    warn_reskmd("encoding", c(
      "Line {line[legacy[odd[1]]]} is not UTF-8, and reading it as Windows-1252 may garble it.",
      i = "Name the file's {.arg encoding}, such as {.val CP1251} or {.val GBK}."
    ))
  }
  windows <- iconv(text[legacy], "CP1252", "UTF-8")
  text[legacy] <- ifelse(is.na(windows), iconv(text[legacy], "latin1", "UTF-8"), windows)
  `Encoding<-`(text, "UTF-8")
}
