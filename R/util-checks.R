# Each check returns its argument in the form that the rest of the package expects.

insist <- function(holds, x, name, wanted) {
  if (!isTRUE(holds)) bad_argument("`%s` must be %s, not %s.", name, wanted, describe(x))
  x
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)

check_count <- function(x, name, least = 1, most = .Machine$integer.max - 2) {
  holds <- is_number(x) && x == round(x) && x >= least && x <= most
  as.numeric(insist(holds, x, name, sprintf("a whole number from %d to %s", least, counted(most))))
}

check_positive <- function(x, name) {
  as.numeric(insist(is_number(x) && x > 0, x, name, "a positive number"))
}

check_level <- function(x, name) {
  insist(is_number(x) && x > 0 && x < 1, x, name, "a number between 0 and 1")
}

check_probs <- function(probs) {
  holds <- is.numeric(probs) && isTRUE(all(probs > 0 & probs < 1))
  unique(as.numeric(insist(holds, probs, "probs", "numbers strictly between 0 and 1")))
}

check_flag <- function(x, name) insist(isTRUE(x) || isFALSE(x), x, name, "TRUE or FALSE")

check_function <- function(x, name) insist(is.function(x), x, name, "a function")

check_choice <- function(x, name, choices) {
  holds <- is.character(x) && length(x) == 1 && x %in% choices
  insist(holds, x, name, paste("one of", paste0("\"", choices, "\"", collapse = ", ")))
}

# As match.arg() has it: the start of a choice serves, and all of them stand for the first.
partial_choice <- function(x, name, choices) {
  tryCatch(match.arg(x, choices), error = function(e) check_choice(x, name, choices))
}

check_finite <- function(x, name) {
  insist(is.numeric(x) && length(x) > 0 && all(is.finite(x)), x, name, "finite numbers")
  storage.mode(x) <- "double"
  x
}

check_threads <- function(threads) check_count(threads, "threads", most = 1024)

default_threads <- function() check_threads(getOption("vrmcmc.threads", 2))

or_null <- function(x, check, ...) if (!is.null(x)) check(x, ...)

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

# A symmetric positive definite matrix, or a vector for a diagonal one.
check_covariance <- function(x, name, variables) {
  dim <- length(variables)
  x <- unname(square_by_name(check_finite(x, name), variables, name))
  wanted <- sprintf("a symmetric, positive definite %d x %d matrix", dim, dim)
  if (is.matrix(x)) {
    insist(all(dim(x) == dim), x, name, wanted)
    if (sum(x != 0) == sum(diag(x) != 0)) x <- diag(x)
  }
  if (!is.matrix(x)) {
    insist(length(x) %in% c(1, dim) && all(x > 0), x, name, wanted)
    return(rep_len(x, dim))
  }
  insist(isSymmetric(x, tol = 1e-8), x, name, wanted)
  x <- (x + t(x)) / 2
  insist(!is.null(tryCatch(chol(x), error = function(e) NULL)), x, name, wanted)
}

variable_names <- function(names, dim, argument = "names", prefix = "x") {
  default <- paste0(prefix, seq_len(dim))
  if (is.null(names)) return(default)
  insist(is.character(names) && length(names) == dim, names, argument, plural(dim, "name"))
  names <- ifelse(is.na(names) | names == "", default, names)
  if (anyDuplicated(names)) {
    bad_argument("`%s` has the name %s twice.", argument, quoted(names[anyDuplicated(names)]))
  }
  unname(names)
}

# Refuses a job before it allocates more than the user allows.
check_memory <- function(numbers, what, way_out) {
  limit <- check_positive(getOption("vrmcmc.max_gb", 8), "options(vrmcmc.max_gb)")
  if (8 * numbers > limit * 1e9) {
    fail("too_large", "%s would take %.3g GB, and options(vrmcmc.max_gb) allows %g. %s",
         what, 8 * numbers / 1e9, limit, way_out)
  }
}

pick_variables <- function(picked, names, argument) {
  index <- if (is.null(picked)) {
    seq_along(names)
  } else {
    if (is.character(picked)) match_names(picked, names) else match(picked, seq_along(names))
  }
  if (length(index) == 0 || anyNA(index)) {
    bad_argument("`%s` must be among %s.", argument, quoted(names, 10))
  }
  index
}

# Refuses what `...` would swallow.
refuse_dots <- function(verb, ...) {
  unknown <- unique(names(list(...)) %||% character(...length()))
  if (length(unknown) > 0) bad_argument("%s of this fit has no argument %s.", verb, quoted(unknown))
}
