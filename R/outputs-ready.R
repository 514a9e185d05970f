# Values of `f` that the user has computed, put in the order of the chain's draws.

ready_values <- function(f, chain) {
  given <- f
  f <- plain_draws(f, "f")
  rows <- list(chains = 1)
  if (is.data.frame(f)) {
    rows <- read_row_labels(f, "f")
    check_same_weights(rows$log_weights, chain)
    f <- f[!names(f) %in% reserved_columns]
  } else if (is_by_chain(f, chain)) {
    rows <- list(chains = chain$chains, timed = TRUE)
    f <- matrix(f, draw_count(chain), dimnames = list(NULL, if (!is.matrix(f)) dimnames(f)[[3]]))
  }
  values <- as_output_matrix(f, draw_count(chain))
  insist(!is.null(values) && rows$chains %in% c(1, chain$chains), given, "f", sprintf(
    "NULL, a formula, a function, or values with a row for each of the %s draws in %s",
    counted(draw_count(chain)), plural(chain$chains, "chain")
  ))
  name_outputs(in_chain_order(in_order(values, rows$order), rows, chain), "f")
}

is_by_chain <- function(f, chain) {
  is.array(f) && identical(as.numeric(dim(f)[1:2]), as.numeric(c(chain$n, chain$chains))) &&
    (length(dim(f)) == 3 || (is.matrix(f) && chain$chains > 1))
}

# Rows without labels of their own are in the order that as_chain() was given.
in_chain_order <- function(values, rows, chain) {
  order <- following_order(rows, list(order = chain$given_order, chains = chain$chains))
  if (is.null(order) || has_column(user_draws(chain), values[, 1])) return(values)
  inform("row_order", "The rows of `f` are taken to be in the order of those given to as_chain(),
          which it had to sort. If they follow as.matrix(chain), give them as an array of iterations
          x chains x outputs.")
  in_order(values, order)
}

check_same_weights <- function(log_weights, chain) {
  if (is.null(log_weights)) return(invisible())
  weights <- exp(log_weights - max(log_weights))
  own <- draw_weights(chain) %||% rep(1, draw_count(chain))
  if (!isTRUE(all.equal(sort(weights / mean(weights)), sort(own), tolerance = 1e-6))) {
    bad_argument("`f` has a `.log_weight` that the chain does not have. Give the weights to
                  as_chain() as `log_weights`, or drop them from `f`.")
  }
}
