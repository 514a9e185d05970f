# The plain sd and 95% interval that every fit keeps for printing, and what a finer summary needs.

spread_names <- c("sd", "2.5%", "97.5%")

# The ends, as a matrix with a row for each output that is printed. A long chain is thinned.
plain_interval <- function(values, weight, threads) {
  shown <- seq_len(min(ncol(values), print_tuning$rows))
  if (nrow(values) > 1e5) {
    rows <- seq(1, nrow(values), by = ceiling(nrow(values) / 1e5))
    values <- values[rows, shown, drop = FALSE]
    weight <- weight[rows]
  }
  if (is.null(weight)) {
    return(outer_quantiles(values, 0.025, threads, length(shown)))
  }
  t(vapply(shown, function(output) {
    quantile_function(sorted_output(values[, output]), weight, atoms = TRUE)(c(0.025, 0.975))
  }, numeric(2)))
}

plain_spread <- function(found) {
  shown <- seq_len(nrow(found$plain$ends))
  scales <- lapply(found$outputs[c("centre", "scale")], `[`, shown)
  ends <- on_user_scale(found$plain$ends, scales)
  # Undoing the standardisation leaves rounding where there was a zero.
  ends[abs(ends) < 4 * .Machine$double.eps * abs(scales$centre)] <- 0
  sd <- found$plain$sd[shown] * scales$scale
  matrix(c(sd, ends), ncol = 3, dimnames = list(NULL, spread_names))
}

kept_chain <- function(fit) {
  fit$chain %||% bad_argument("This fit has no draws: it was made with `keep_draws = FALSE`.")
}

fit_f <- function(fit) {
  if (is.null(fit$outputs)) {
    bad_argument("This fit was saved by a version that did not keep its `f`. Give `f` again.")
  }
  fit$outputs$f
}
