# In format 1 a regression had no family, and its rows were all successes: a failure was stored with
# its predictors and offset negated. The formula and the binomial coefficients are lost.
#' @export
migrate.vr_model_regression <- function(x) {
  if (!is.null(x$family)) return(x)
  added <- list(
    family = family_binomial(if (x$link == "probit") "probit" else "logit"),
    response = rep(1, nrow(x$design)), weight = if (any(x$count != 1)) x$count,
    constant = NA_real_, centre = numeric(x$dim), prior_mean = numeric(x$dim), prior_centred = FALSE
  )
  x[c("link", "count")] <- NULL
  replace(x, names(added), added)
}
