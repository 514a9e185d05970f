# Models, chains, fits and comparisons are plain data, and carry the number of their format.
format_version <- 2L

new_object <- function(class, ...) structure(list(format = format_version, ...), class = class)

# Returns the object in the current format.
check_object <- function(x, name, class, wanted) {
  insist(inherits(x, class) && is.list(x), x, name, wanted)
  if (!is_number(x$format) || !x$format %in% seq_len(format_version)) {
    fail("format", "`%s` has format %s, and this vrmcmc reads formats up to %d. Update the
          package.", name, describe(x$format), format_version)
  }
  if (x$format == 1) from_format_1(x) else x
}

# In format 1 a chain did not declare what it offers, nor a fit what it is about or what its
# `f` was, and a regression had no family.
from_format_1 <- function(x) {
  x$format <- 2L
  for (part in intersect(c("model", "chain"), names(Filter(is.list, x)))) {
    x[[part]] <- from_format_1(x[[part]])
  }
  if (inherits(x, "vr_model_regression") && is.null(x$family)) x <- format_1_regression(x)
  if (inherits(x, "vr_chain")) {
    x$offers <- format_1_offers(x)
    if (offers(x, "moves")) x$sampler$offers <- x$offers
  }
  if (inherits(x, "vr_fit")) {
    x$subject <- if (identical(x$sampler, "recursion")) "law" else "target"
    if (!is.null(x$chain) && averages_variables(x)) {
      x$outputs <- list(f = NULL)
      x$effort <- x$seconds[["correction"]]
    }
    if (isTRUE(x$integral)) x$subject <- "integral"
  }
  x
}

# Its rows are all successes: a failure was stored with its predictors and offset negated. The
# formula and the binomial coefficients are lost.
format_1_regression <- function(model) {
  added <- list(
    family = family_binomial(if (model$link == "probit") "probit" else "logit"),
    response = rep(1, nrow(model$design)), weight = if (any(model$count != 1)) model$count,
    constant = NA_real_, centre = numeric(model$dim), prior_mean = numeric(model$dim),
    prior_centred = FALSE
  )
  model[c("link", "count")] <- NULL
  replace(model, names(added), added)
}

format_1_offers <- function(chain) {
  has <- function(field) field %in% names(chain$record)
  if (has("log_q")) return("proposal")
  c("draws", if (!is.null(chain$sampler)) "moves", if (has("log_density")) "density",
    if (has("accepted")) "acceptance", if (has("score")) score_offers,
    if (has("drift")) c("drift", "generator"))
}

averages_variables <- function(fit) {
  identical(fit$table$variable, fit$chain$names) && !offers(fit$chain, "proposal") &&
    isTRUE(all.equal(cpp_moments(user_draws(fit$chain), NULL, 1)[1, ], fit$corrected$centre))
}
