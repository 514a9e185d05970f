# A family is plain data: its `name` and `link` as glm() has them, a `label` for printing, and the
# name of its `kernel` in src/simd/family_*.h. `shape` names its own positive parameter, if that is
# estimated; the kernel gets `fixed_shape` otherwise.
new_family <- function(class, name, link, label, kernel, shape = NULL, fixed_shape = 1) {
  structure(list(name = name, link = link, label = label, kernel = kernel, shape = shape,
                 fixed_shape = fixed_shape), class = c(class, "vr_family"))
}

other_model_remedy <- "Fit it with rstanarm or brms, and pass the fit to as_chain()."

# Each family's file defines a list called known_family_<name>:
#   links          those that it is fitted with
#   make           a function of the link and of glm()'s family object, which is NULL for a name
#   also           optional other names
#   default_link   what its bare name means to glm(), if that is not the first of `links`
#   link_remedy    optional advice for any other link
known_families <- function() {
  prefix <- "known_family_"
  defined <- names(topenv())
  families <- mget(sort(defined[startsWith(defined, prefix)]), topenv())
  stats::setNames(families, substring(names(families), nchar(prefix) + 1))
}

# From a family object, a function that makes one, or a name.
as_family <- function(family, env) {
  if (is.character(family) && length(family) == 1 && !is.na(family)) {
    known <- find_family(family)
    if (!is.null(known)) return(make_family(known, family, known$default_link %||% known$links[1]))
    family <- get0(make.names(family), env, mode = "function") %||% refuse_family(family)
  }
  if (is_theta_maker(family)) return(family_negative_binomial(NULL))
  if (is.function(family)) family <- tryCatch(family(), error = function(e) family)
  insist(inherits(family, "family") && is.character(family$family), family, "family",
         "a family, such as poisson, binomial(\"probit\") or \"negative_binomial\"")
  known <- find_family(family$family) %||% refuse_family(family$family)
  make_family(known, family$family, family$link, family)
}

make_family <- function(known, name, link, given = NULL) {
  if (!link %in% known$links) {
    fail("unsupported_family", "The %s family is fitted with the link %s, not %s. %s", name,
         quoted(known$links), quoted(link), known$link_remedy %||% other_model_remedy)
  }
  known$make(link, given)
}

find_family <- function(name) {
  name <- chartr(" ", "_", tolower(sub("[(].*", "", name)))
  families <- known_families()
  found <- Filter(function(own) name %in% c(own, families[[own]]$also), names(families))
  if (length(found) > 0) families[[found]]
}

refuse_family <- function(name) {
  fail("unsupported_family", "`family` is %s, and model_glm() fits %s. %s", quoted(name),
       quoted(names(known_families()), Inf), other_model_remedy)
}

# Checks the response of read_regression(), and returns what the model keeps of it:
#   response, weight   as the kernel takes them; NULL for weights of one
#   constant           the part of the log likelihood that the kernel leaves out
#   level, unit        a typical linear predictor without the offset, and a large change in it
#   success            optional words on how the response was read
#   tally              for the shape's terms: the values that they tell apart, and their counts
#   shape_start, shape_mean   where its search begins, and the mean of its exponential prior
family_response <- function(family, read) UseMethod("family_response")

# A `design` and `response` of a few rows that have the model's likelihood, or NULL. `near` are
# coefficients near the mode.
family_reduction <- function(family, model, near) UseMethod("family_reduction")

#' @export
family_reduction.default <- function(family, model, near) NULL

# The law of a new response, as a list. Its functions go entry by entry, and take the linear
# predictor `eta`, the row's `size` and the family's `shape` after any response `y`.
#   log_density, cdf, draw
#   support   "real", "positive" or "counts"
#   rows      from the response and weights that a user gave, and the fitted response: `y`, `size`,
#             and how many `times` each row counts
#   from_kernel   optional: undoes what family_response() did to the response
family_law <- function(family) UseMethod("family_law")

# For weights that divide the variance, and for those that repeat a row.
sized_rows <- function(y, weight, fitted) list(y = y, size = weight, times = as.numeric(weight > 0))
repeated_rows <- function(y, weight, fitted) list(y = y, size = 1, times = weight)

# Those of stats::make.link() stop short of 0 and 1.
inverse_link <- function(link) {
  switch(link, identity = identity, log = exp, logit = function(eta) 1 / (1 + exp(-eta)),
         probit = stats::pnorm, cloglog = function(eta) -expm1(-exp(eta)))
}

numeric_response <- function(read, what) {
  y <- read$response
  name <- quoted(read$response_name)
  if (!(is.numeric(y) || is.logical(y)) || NCOL(y) != 1) {
    fail("bad_data", "The response %s must be one column of %s, not %s. For successes and failures,
          give `family = binomial`.", name, what, describe(y))
  }
  if (!all(is.finite(y))) fail("bad_data", "The response %s has infinite values.", name)
  as.numeric(y)
}

# A NULL `weight` stands for ones.
weighted_sum <- function(x, weight) if (is.null(weight)) sum(x) else sum(x * weight)

total_weight <- function(x, weight) if (is.null(weight)) NROW(x) else sum(weight)

weighted_mean <- function(x, weight) weighted_sum(x, weight) / total_weight(x, weight)

# From coefficients of the centred predictors, a column each, to those of the predictors.
uncentre <- function(x, centre) {
  x <- as.matrix(x)
  x[1, ] <- x[1, ] - drop(centre %*% x)
  x
}
