# One CSV file from Stan's sampler, as rstan and CmdStan write it: settings in comments, a header,
# any saved warm-up, comments on adaptation, the draws, and timings in comments.

bad_stan_file <- function(path, template, ...) {
  fail("bad_stan_file", paste("The file %s", template), quoted(path), ...)
}

# The file's `columns`, the `rows` after warm-up as text, their line `numbers`, and the `seconds`
# that the run took.
open_stan_csv <- function(path) {
  lines <- stan_lines(path)
  # A spreadsheet's #N/A is a damaged value.
  comment <- grepl("^#(?![A-Z/0]+[!?]?,)", lines, perl = TRUE, useBytes = TRUE)
  table <- which(!comment & grepl("[^ \t,]", lines, perl = TRUE, useBytes = TRUE))
  settings <- stan_settings(lines[seq_len(min(table - 1, length(lines)))])
  check_stan_csv_method(settings, path)
  if (length(table) == 0) bad_stan_file(path, "has no draws. Check that Stan's run finished.")
  kept <- sampling_rows(settings, length(table) - 1, path)
  if (max(table) == length(lines)) {
    bad_stan_file(path, "is cut off: it lacks the timings that Stan writes last, so its last draw
                         may be incomplete. Copy it again, or let the run finish.")
  }
  columns <- trimws(stan_fields(lines[table[1]]))
  if (!"lp__" %in% columns) {
    bad_stan_file(path, "lacks Stan's header at line %d: names with commas between, `lp__` among
                         them. Give the file as Stan wrote it.", table[1])
  }
  numbers <- table[-1][kept]
  list(path = path, columns = columns, rows = lines[numbers], numbers = numbers,
       seconds = stan_seconds(lines[comment]))
}

stan_lines <- function(path, most = -1) {
  if (!utils::file_test("-f", path) || file.access(path, 4) != 0) {
    bad_stan_file(path, "does not exist, or cannot be read. Check the path.")
  }
  start <- paste(readBin(path, "raw", 2), collapse = "")
  encoding <- switch(start, fffe = , feff = "UTF-16", "native.enc")
  connection <- file(normalizePath(path), encoding = encoding)
  on.exit(close(connection))
  lines <- readLines(connection, most, warn = FALSE, skipNul = TRUE)
  # R drops a byte-order mark only in a UTF-8 locale.
  if (start == "efbb") lines[1] <- sub("^[^ -~]+", "", lines[1], useBytes = TRUE)
  lines
}

# Comments may hold paths in any encoding.
as_ascii <- function(text) iconv(text, "latin1", "ASCII", sub = "byte")

stan_fields <- function(line) {
  strsplit(gsub("\"", "", as_ascii(line), fixed = TRUE), ",", fixed = TRUE)[[1]]
}

# A list from comments such as "#   thin = 1 (Default)" and "# thin=1".
stan_settings <- function(lines) {
  lines <- grep("^#\\s*\\w+\\s*=", lines, value = TRUE, useBytes = TRUE)
  values <- gsub("^[^=]*=\\s*|\\s*(\\(Default\\))?[ \t,]*$", "", lines, useBytes = TRUE)
  stats::setNames(as.list(values), gsub("^#\\s*|\\s*=.*", "", as_ascii(lines)))
}

stan_seconds <- function(comments) {
  total <- grep("seconds (Total)", comments, fixed = TRUE, value = TRUE, useBytes = TRUE)
  if (length(total) == 1) quietly(as.numeric(gsub("^#|seconds.*", "", total))) else NA_real_
}

# Which of a file's `count` rows come after warm-up. A diagnostic file does not mark the place, so
# the settings must tell.
sampling_rows <- function(settings, count, path) {
  number <- function(name) quietly(as.numeric(settings[[name]] %||% NA))
  from_cmdstan <- !is.null(settings[["num_samples"]])
  warmup <- number(if (from_cmdstan) "num_warmup" else "warmup")
  draws <- if (from_cmdstan) number("num_samples") else number("iter") - warmup
  saved <- c("0" = 0, false = 0, "1" = 1, true = 1)[tolower(settings[["save_warmup"]] %||% "")]
  sizes <- ceiling(c(saved * warmup, draws) / number("thin"))
  if (!all(is.finite(sizes) & sizes >= 0)) {
    bad_stan_file(path, "lacks the opening comments with the settings of Stan's sampler, which tell
                         warm-up from draws. Give the file as Stan wrote it.")
  }
  if (count != sum(sizes)) {
    bad_stan_file(path, "has %s where its settings give %s. %s", plural(count, "row"),
                  counted(sum(sizes)), if (count < sum(sizes)) {
                    "It is cut off: copy it again, or let the run finish."
                  } else {
                    "Give each chain's own file, as Stan wrote it."
                  })
  }
  if (sizes[2] == 0) bad_stan_file(path, "has no draws after warm-up. Sample for longer.")
  sizes[1] + seq_len(sizes[2])
}

# CmdStan names a `method`. rstan names a `sampler_t` if it samples, and else an `algorithm`.
check_stan_csv_method <- function(settings, path) {
  algorithm <- settings[["sampler_t"]] %||% settings[["algorithm"]]
  method <- settings[["method"]] %||% if (is.null(settings[["sampler_t"]])) algorithm
  if (!is.null(method) && method != "sample") {
    bad_stan_file(path, "is from the method %s, not from Stan's sampler. Fit the model by
                         sampling.", quoted(method))
  }
  if (identical(tolower(algorithm), "fixed_param")) {
    bad_stan_file(path, "is from the algorithm Fixed_param, whose parameters never move, so there is
                         no gradient to use. Take the plain average of its draws.")
  }
}

# A matrix of the `wanted` columns. The others are passed over, which saves their parsing.
stan_csv_values <- function(csv, wanted = csv$columns) {
  if (anyDuplicated(csv$columns)) {
    bad_stan_file(csv$path, "has the column %s twice. Give the file as Stan wrote it.",
                  quoted(csv$columns[anyDuplicated(csv$columns)]))
  }
  what <- stats::setNames(rep(list(0), length(csv$columns)), csv$columns)
  what[!csv$columns %in% wanted] <- list(NULL)
  rows <- gsub("\"", "", csv$rows, fixed = TRUE, useBytes = TRUE)
  # Room for one row more shows a line that holds two.
  read <- quietly(scan(text = rows, what = what, nmax = length(rows) + 1, sep = ",",
                       quote = "", multi.line = FALSE, quiet = TRUE))
  values <- unlist(read[wanted], use.names = FALSE)
  if (length(values) != length(rows) * length(wanted) || has_blanks(values)) refuse_stan_row(csv)
  dim(values) <- c(length(rows), length(wanted))
  dimnames(values) <- list(NULL, wanted)
  values
}

# For columns that are finite wherever the sampler has been.
check_stan_finite <- function(values, csv) {
  if (all(is.finite(range(values)))) return(values)
  bad <- which(!is.finite(values), arr.ind = TRUE)[1, ]
  bad_stan_file(csv$path, "has %g for %s at line %d, where the sampler cannot have been. Check the
                           model, and give the file as Stan wrote it.", values[bad[1], bad[2]],
                quoted(colnames(values)[bad[2]]), csv$numbers[bad[1]])
}

has_blanks <- function(values) anyNA(values) && !all(is.nan(values[is.na(values)]))

refuse_stan_row <- function(csv) {
  for (i in seq_along(csv$rows)) {
    fields <- stan_fields(csv$rows[i])
    if (length(fields) != length(csv$columns)) {
      bad_stan_file(csv$path, "has %s at line %d, under a header of %d. Give the file as Stan wrote
                               it.", plural(length(fields), "value"), csv$numbers[i],
                    length(csv$columns))
    }
    values <- suppressWarnings(as.numeric(fields))
    bad <- which(is.na(values) & !is.nan(values))[1]
    if (!is.na(bad)) {
      bad_stan_file(csv$path, "has \"%s\" for %s at line %d, which is not a number. Give the file as
                               Stan wrote it.", fields[bad], quoted(csv$columns[bad]),
                    csv$numbers[i])
    }
  }
  bad_stan_file(csv$path, "could not be read as numbers. Give the file as Stan wrote it.")
}

# a.1.2 is a[1,2], z.1.real is z[1,real], and the tuple slot t.1:2.3 is t[1]:2[3].
bracketed_names <- function(columns) chartr(".", ",", gsub("\\.([^:]+)", "[\\1]", columns))

# Stan keeps names that end in two underscores for itself.
is_sampler_column <- function(columns) endsWith(columns, "__")
