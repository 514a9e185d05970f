# What a user's gradient, drift, diffusion or transition returns.

# C++ calls this on the first result of `fun` at `point`, and on any of the wrong size. Returns the
# position of each entry that it wants.
vet_result <- function(role, result, size, fun, point, ...) {
  if (!(is.numeric(result) || is.logical(result)) || length(result) != size) {
    fail(if (role == "gradient") "bad_gradient" else "bad_model",
         "`%s` must return a numeric result of length %d, not %s.", role, size,
         if (is.numeric(result)) sprintf("one of length %d", length(result)) else describe(result))
  }
  dim <- length(point)
  if (dim == 1 || size < dim) return(seq_len(size))
  rows <- result_positions(role, result_names(result, dim), fun, point, ...)
  as.vector(outer(rows, dim * (seq_len(size / dim) - 1), "+"))
}

result_names <- function(result, dim) {
  if (is.matrix(result) && nrow(result) == dim) rownames(result) else names(drop(result))
}

# Only names that the user wrote count. c(x["b"], -x["a"]) inherits b and a, yet is meant in order.
result_positions <- function(role, given, fun, point, ...) {
  names <- names(point)
  in_order <- seq_along(names)
  if (!has_names(given) || identical(given, names)) return(in_order)
  probe <- quietly(keeping_seed(fun(structure(point, class = "vr_nameless_parts"), ...)))
  if (is.null(probe) && setequal(given, names)) {
    fail(if (role == "gradient") "bad_gradient" else "bad_model",
         "`%s` returns the names %s, and it is unclear whether they are meant. Return the order %s,
          with those names or none.", role, quoted(given), quoted(names))
  }
  written <- result_names(unclass(probe), length(names))
  if (length(written) != length(names)) return(in_order)
  # Names such as da and db say nothing of the order.
  if (all(match_names(written, names) == in_order, na.rm = TRUE)) return(in_order)
  name_positions(written, names, sprintf("%s()", role))
}

# A point that is indexed by name, but whose parts do not carry their names along.
#' @export
`[.vr_nameless_parts` <- function(x, ...) {
  keys <- attr(x, "keys") %||% names(x)
  part <- stats::setNames(as.vector(unclass(x)), keys)[...]
  structure(unname(part), keys = names(part), class = class(x))
}
