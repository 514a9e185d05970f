# Which chain and iteration a row belongs to.

reserved_columns <- c(".chain", ".iteration", ".draw", ".log_weight")

# The number of `chains` in a data frame, the `order` that sorts its rows (NULL if they are sorted),
# whether it says the iteration of each (`timed`), and its sorted `log_weights`.
read_row_labels <- function(x, name) {
  chain <- x[[".chain"]] %||% rep(1, nrow(x))
  time <- x[[".iteration"]] %||% x[[".draw"]]
  if (anyNA(chain) || anyNA(time) || !is.numeric(time %||% 0)) {
    bad_argument("`%s` must have a `.chain` in every row, and a number as `.iteration`.", name)
  }
  labels <- unique(chain)
  check_equal_lengths(tabulate(match(chain, labels)), name)
  order <- order(chain, time %||% seq_len(nrow(x)))
  # Iterations that repeat within a chain, as in two runs bound together, tell no order.
  timed <- !is.null(time) && all(diff(matrix(time[order], ncol = length(labels))) > 0)
  if (!timed) order <- order(chain)
  list(chains = length(labels), order = if (is.unsorted(order)) order, timed = timed,
       log_weights = x[[".log_weight"]][order])
}

check_equal_lengths <- function(lengths, name) {
  if (length(unique(lengths)) > 1) {
    bad_argument("The chains of `%s` must have equal lengths, not %d to %d. Cut them to
                  the shortest.", name, min(lengths), max(lengths))
  }
}

in_order <- function(values, order) if (is.null(order)) values else values[order, , drop = FALSE]

# Gradients and ready values go with the draws row for row, in whatever their own labels leave open.
# Gives the order that they still need after their own, or NULL.
following_order <- function(own, draws) {
  if (is.null(draws$order) || own$chains != draws$chains) return(draws$order)
  if (isTRUE(own$timed)) return(NULL)
  chain <- rep(seq_len(draws$chains), each = length(draws$order) / draws$chains)
  within <- order(order(chain, draws$order))
  if (is.unsorted(within)) within
}
