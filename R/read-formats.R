# Reads draws in any supported form. Returns `values` (a row per draw, chain after chain, without
# names), `names`, and what read_row_labels() does.
read_draws <- function(x, name) {
  x <- plain_draws(x, name)
  read <- if (is.data.frame(x)) {
    read_data_frame(x, name)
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

# Other packages' objects, as a data frame, an array or a list of chains.
plain_draws <- function(x, name) {
  if (inherits(x, "rvar")) return(rvar_draws(x))
  if (inherits(x, "metropolis")) return(metrop_draws(x, name))
  if (is_rvar_list(x)) x <- posterior::as_draws_rvars(as.list(x))
  if (inherits(x, "draws") && !is.data.frame(x)) x <- posterior::as_draws_df(x)
  labelled <- is.matrix(x) && any(colnames(x) %in% reserved_columns)
  if (labelled) as.data.frame(unclass(x)) else if (is.data.frame(x)) as.data.frame(x) else x
}

is_rvar_list <- function(x) {
  is.list(x) && !is.null(names(x)) && length(x) > 0 && all(vapply(x, inherits, TRUE, "rvar"))
}

rvar_draws <- function(x) {
  values <- posterior::draws_of(x, with_chains = TRUE)
  array(values, c(dim(values)[1:2], length(x)), list(NULL, NULL, if (length(dim(x)) < 2) names(x)))
}

metrop_draws <- function(x, name) {
  if (!isTRUE(x$blen == 1) || !is.null(x$outfun)) {
    bad_argument("`%s` holds batch means or values of `outfun`, and controls need the draws. Run
                  mcmc::metrop() with `blen = 1` and no `outfun`. If `$batch` does hold the draws,
                  pass that.", name)
  }
  x$batch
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
       chains = chains, timed = length(shape) == 3 || inherits(x, "mcmc"))
}

read_data_frame <- function(x, name) {
  variables <- x[!names(x) %in% reserved_columns]
  numeric <- vapply(variables, is.numeric, TRUE)
  if (!all(numeric)) {
    bad_argument("`%s` has columns that are not numeric: %s.", name,
                 quoted(names(variables)[!numeric]))
  }
  if (nrow(x) == 0 || ncol(variables) == 0) bad_argument("`%s` is empty.", name)
  rows <- read_row_labels(x, name)
  c(read_array(in_order(as.matrix(variables), rows$order), name)[c("values", "names")], rows)
}

check_chain_list <- function(x, name) {
  if (length(x) == 0) bad_argument("`%s` is empty.", name)
  if (is.object(x) && !inherits(x, c("mcmc.list", "list", "by"))) {
    bad_argument("`%s` has the class %s, which as_chain() does not know. Take the draws out of it,
                  as a matrix or an array.", name, quoted(class(x)[1]))
  }
  if (!inherits(x, "mcmc.list") && !is.null(names(x)) &&
        all(vapply(x, is.vector, TRUE, "numeric"))) {
    bad_argument("`%s` is a named list of vectors. Give a data frame for variables, or drop the
                  names for chains.", name)
  }
  x
}

read_chain_list <- function(x, name) {
  parts <- lapply(check_chain_list(x, name), read_draws, name)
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
  sizes <- vapply(values, nrow, 0)
  order <- unlist(Map(function(part, size, end) end - size + (part$order %||% seq_len(size)),
                      parts, sizes, cumsum(sizes)), use.names = FALSE)
  list(values = do.call(rbind, values), names = first$names, order = if (is.unsorted(order)) order,
       timed = all(vapply(parts, `[[`, TRUE, "timed")),
       chains = sum(vapply(parts, `[[`, 0, "chains")),
       log_weights = unlist(lapply(parts, `[[`, "log_weights")))
}
