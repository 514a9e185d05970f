# Draws that were written with few digits. Rounding that is fine beside the spread of the draws is
# noise, which the standard error counts. Coarser rounding biases the Stein terms.

# The gap between neighbouring values that each column can take; 0 beyond nine digits.
rounding_gaps <- function(state) {
  values <- state[evenly(nrow(state), 30), , drop = FALSE]
  gaps <- numeric(ncol(values))
  short <- seq_along(gaps)
  for (digits in 9:1) {
    part <- values[, short, drop = FALSE]
    short <- short[colSums(abs(signif(part, digits) - part) > 1e-14 * abs(part)) == 0]
    if (length(short) == 0) break
    largest <- apply(abs(values[, short, drop = FALSE]), 2, max)
    gaps[short] <- 10^(floor(log10(largest)) + 1 - digits)
  }
  gaps
}

# Those gaps, in units of each coordinate's spread given the others, which the score tells.
coarseness <- function(record, gaps = rounding_gaps(record$state)) {
  if (all(gaps == 0)) return(gaps)
  gaps * cpp_moments(record$score, NULL, default_threads())[2, ]
}

most_coarseness <- 0.2

violation_of_rounding <- function(chain) {
  coarse <- coarseness(chain$record)
  if (max(coarse) > most_coarseness) {
    new_violation("vanishing_edges", "rounding",
              "The draws of %s are rounded to steps of up to %.2g times their spread, which
              can bias estimates by more than `mcse`. Save more digits (CmdStan: `sig_figs`), or
              centre the data. An rstan fit is read exactly in the R process that made it.",
              quoted(chain$coordinates[coarse > most_coarseness]), max(coarse))
  }
}
