# Reads draws in any supported form. Returns `values` (a row per draw, chain after chain, without
# names), `names`, `chains`, and perhaps `log_weights`, and the `order` that sorted the rows.
read_draws <- function(x, name) {
  if (inherits(x, "draws") && !is.data.frame(x)) x <- as.data.frame(posterior::as_draws_df(x))
  read <- if (is.data.frame(x)) {
    read_data_frame(as.data.frame(x), name)
  } else if (is.list(x)) {
    read_chain_list(x, name)
  } else {
    read_array(x, name)
  }
  if ("lp__" %in% read$names) {
    read$values <- read$values[, read$names != "lp__", drop = FALSE]
    read$names <- read$names[read$names != "lp__"]
  }
  check_draw_values(read$values, read$chains, name)
  read
}

check_draw_values <- function(values, chains, name) {
  if (length(values) == 0) bad_argument("`%s` is empty.", name)
  bad <- first_not_finite(values, nrow(values) / chains)
  if (!is.null(bad)) {
    bad_argument("`%s` is %s at %s, in column %d.", name, bad$value, bad$place, bad$column)
  }
  values
}

read_array <- function(x, name) {
  shape <- dim(x) %||% length(x)
  insist(is.numeric(x) && length(shape) <= 3, x, name,
         "a numeric vector, matrix, data frame or array, or a list of them")
  chains <- if (length(shape) == 3) shape[2] else 1
  values <- as.double(x)
  dim(values) <- c(shape[1] * chains, if (length(shape) > 1) shape[length(shape)] else 1)
  list(values = values, names = if (length(shape) > 1) dimnames(x)[[length(shape)]],
       chains = chains)
}

check_equal_lengths <- function(lengths, name) {
  if (length(unique(lengths)) > 1) {
    bad_argument("The chains of `%s` must have equal lengths, not %d to %d. Cut them to
                  the shortest.", name, min(lengths), max(lengths))
  }
}

read_data_frame <- function(x, name) {
  variables <- x[!names(x) %in% c(".chain", ".iteration", ".draw", ".log_weight")]
  numeric <- vapply(variables, is.numeric, TRUE)
  if (!all(numeric)) {
    bad_argument("`%s` has columns that are not numeric: %s.", name,
                 quoted(names(variables)[!numeric]))
  }
  if (nrow(x) == 0 || ncol(variables) == 0) bad_argument("`%s` is empty.", name)
  chain <- x[[".chain"]] %||% rep(1, nrow(x))
  check_equal_lengths(tabulate(match(chain, unique(chain))), name)
  order <- order(chain, x[[".iteration"]] %||% seq_len(nrow(x)))
  read <- read_array(as.matrix(variables)[order, , drop = FALSE], name)
  read$chains <- length(unique(chain))
  c(read, list(log_weights = x[[".log_weight"]][order], order = if (is.unsorted(order)) order))
}

read_chain_list <- function(x, name) {
  if (length(x) == 0) bad_argument("`%s` is empty.", name)
  if (!inherits(x, "mcmc.list") && !is.null(names(x)) &&
        all(vapply(x, is.vector, TRUE, "numeric"))) {
    bad_argument("`%s` is a named list of vectors. Give a data frame for variables, or drop the
                  names for chains.", name)
  }
  parts <- lapply(x, read_draws, name)
  check_equal_lengths(vapply(parts, function(part) nrow(part$values) / part$chains, 0), name)
  first <- parts[[1]]
  values <- lapply(parts, function(part) {
    if (ncol(part$values) != ncol(first$values) || !setequal(part$names, first$names)) {
      bad_argument("The chains of `%s` must have the same variables.", name)
    }
    if (is.null(first$names)) {
      part$values
    } else {
      part$values[, match(first$names, part$names), drop = FALSE]
    }
  })
  list(values = do.call(rbind, values), names = first$names,
       chains = sum(vapply(parts, `[[`, 0, "chains")),
       log_weights = unlist(lapply(parts, `[[`, "log_weights")))
}
