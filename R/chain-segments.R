# Segments name runs of consecutive draws, a row each. C++ reads the columns in this order.
new_segments <- function(chain, first, count, fold = 1) {
  cbind(chain = as.numeric(chain), first = first, count = count, fold = fold)
}

whole_chains <- function(chain) new_segments(seq_len(chain$chains), 1, chain$n)

# Chains are folds, ten at most; a lone chain is cut in five.
fold_segments <- function(chain) {
  if (chain$chains > 1) {
    each <- seq_len(chain$chains)
    return(new_segments(each, 1, chain$n, (each - 1) %% 10 + 1))
  }
  ends <- round(chain$n * 0:5 / 5)
  new_segments(1, ends[-6] + 1, diff(ends), 1:5)
}

# Segments that cover the given rising rows of the stacked draws.
draw_segments <- function(chain, rows) {
  begins <- which(c(TRUE, diff(rows) > 1) | (rows - 1) %% chain$n == 0)
  place <- draw_place(rows[begins], chain$n)
  new_segments(place$chain, place$draw, diff(c(begins, length(rows) + 1)))
}

# The rows of the stacked draws that some segments cover.
segment_rows <- function(chain, segments) {
  sequence(segments[, "count"], (segments[, "chain"] - 1) * chain$n + segments[, "first"])
}

# The start of each segment, with about `draws` draws in all.
shortened_segments <- function(segments, draws) {
  counts <- segments[, "count"]
  segments[, "count"] <- ceiling(counts * min(1, draws / sum(counts)))
  segments
}

# The rows of some `times` in every chain, chain after chain, where each chain has n rows.
rows_at <- function(times, n, chains) c(outer(times, n * (seq_len(chains) - 1), "+"))

# Which `draw` of which `chain` a row of the stacked draws is, with n draws a chain.
draw_place <- function(row, n) list(draw = (row - 1) %% n + 1, chain = (row - 1) %/% n + 1)

# The first entry of stacked draws that is not finite: its `value` and `place` in words, and its
# `column`. NULL if there is none.
first_not_finite <- function(values, n) {
  bad <- cpp_first_not_finite(values)
  if (length(bad) == 0) return(NULL)
  place <- draw_place(bad[1], n)
  list(value = format(values[bad[1], bad[2]]), column = bad[2],
       place = sprintf("draw %d of chain %d", place$draw, place$chain))
}

# About `draws` draws, in runs of `run` neighbours spread over every chain.
scattered_segments <- function(chain, draws, run) {
  runs <- ceiling(draws / chain$chains / run)
  if (chain$n <= run * runs) return(whole_chains(chain))
  firsts <- round(seq(1, chain$n - run + 1, length.out = runs))
  new_segments(rep(seq_len(chain$chains), each = runs), firsts, run)
}

# The columns of a matrix, whose rows count as one chain.
row_columns <- function(x) cpp_stored_columns(x, seq_len(ncol(x)), nrow(x), 0, 1)

ones <- function() cpp_constant_columns(1)

join_columns <- function(...) cpp_joined_columns(unlist(list(...)))

# Checks and rough measurements read at most so many draws of a long run.
probe_draws <- 20000

# The rows of about `draws` draws, evenly spread over every chain, and at least 20 of each.
thinned_rows <- function(chain, draws) {
  rows_at(evenly(chain$n, max(20, ceiling(draws / chain$chains))), chain$n, chain$chains)
}

# What has less than this probability, or share of the mass, need not be looked for.
negligible <- 1e-4
