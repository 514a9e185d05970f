# Whatever has a name is matched by name.

# R puts backticks around a coefficient whose column has an awkward name. Users need not.
without_backticks <- function(names) gsub("`", "", names, fixed = TRUE)

match_names <- function(given, names) {
  index <- match(given, names)
  ifelse(is.na(index), match(without_backticks(given), without_backticks(names)), index)
}

has_names <- function(names) any(!is.na(names) & nzchar(names))

# Column names that R or another package made up.
is_automatic <- function(names) all(grepl("^(V|X|var|\\.\\.\\.)[0-9]+$", names))

# Those count as none, unless the variables are really called so.
is_placeholder <- function(given, names) is_automatic(given) && !setequal(given, names)

# Where each of `names` is among the `given` names of an argument; NA if it is left out, which is an
# error unless the argument may be `partial`.
name_positions <- function(given, names, argument, partial = FALSE) {
  blank <- is.na(given) | !nzchar(given)
  if (length(given) == length(names) && all(blank | given == names)) return(seq_along(names))
  if (any(blank)) bad_argument("`%s` names only some of its entries. Name all, or none.", argument)
  index <- match_names(given, names)
  if (anyNA(index)) {
    bad_argument("`%s` has the name %s, which is not among %s. Use those names, or unname() it to go
                  by position.", argument, quoted(given[is.na(index)]), quoted(names, 10))
  }
  if (anyDuplicated(index)) {
    bad_argument("`%s` has the name %s twice.", argument, quoted(given[anyDuplicated(index)]))
  }
  if (!partial && length(index) < length(names)) {
    bad_argument("`%s` has no entry for %s. Give one for each name, or unname() it.", argument,
                 quoted(names[-index]))
  }
  match(seq_along(names), index)
}

# A named vector in the order of `names`, with `default` for those left out. Any other as it is.
by_name <- function(x, names, argument, default = NULL) {
  if (is.matrix(x) && min(dim(x)) == 1) x <- drop(x)
  if (!has_names(names(x))) return(x)
  positions <- name_positions(names(x), names, argument, partial = !is.null(default))
  ordered <- as.vector(x)[positions]
  if (anyNA(positions)) ordered[is.na(positions)] <- default
  ordered
}

# For a square matrix, or its diagonal. Names on one side speak for both.
square_by_name <- function(x, names, argument) {
  if (!is.matrix(x)) return(by_name(x, names, argument))
  sides <- Filter(has_names, dimnames(x))
  if (length(sides) == 0 || any(dim(x) != length(names))) return(x)
  positions <- lapply(rep_len(sides, 2), name_positions, names, argument)
  x[positions[[1]], positions[[2]], drop = FALSE]
}

# For an argument beside the one that names the variables. If that gave no names, these have nothing
# to be matched with, unless they are the default ones.
unless_anonymous <- function(x, own_names, names) {
  if (has_names(own_names) || any(c(names(x), unlist(dimnames(x))) %in% names)) x else unname(x)
}

# The places of some names, or of all that begin with a stem: "b" is b[1] and b_age too.
match_stems <- function(stems, names, argument) {
  if (!is.character(stems) || length(stems) == 0) {
    return(unique(pick_variables(stems, names, argument)))
  }
  bare <- without_backticks(names)
  found <- lapply(without_backticks(stems), function(stem) {
    which(bare == stem | startsWith(bare, paste0(stem, "[")) | startsWith(bare, paste0(stem, "_")))
  })
  if (any(lengths(found) == 0)) {
    bad_argument("`%s` has %s, which is neither a name nor a stem of %s.", argument,
                 quoted(stems[lengths(found) == 0]), quoted(names, 10))
  }
  unique(unlist(found))
}

plotted_variables <- function(variables, names, most = 12) {
  unique(pick_variables(variables %||% seq_len(min(most, length(names))), names, "variables"))
}
