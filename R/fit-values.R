# What base R's generics take from a fit.

#' @rdname vr_fit
#' @export
summary.vr_fit <- function(object, ...) shown_columns(check_fit(object, "object")$table)

#' @rdname vr_fit
#' @export
as.data.frame.vr_fit <- function(x, ...) summary(x)

#' @rdname vr_fit
#' @export
coef.vr_fit <- function(object, ...) {
  stats::setNames(summary(object)$estimate, object$table$variable)
}

# `types` has the default first, which `gives` what is easily taken for the second. An integral has
# no second.
chosen_type <- function(type, types, fit, gives) {
  if (!is.null(type)) return(check_choice(type, "type", types))
  if (fit$subject != "integral") {
    warn("default_type", "%s Give `type = \"%s\"` for that, or `type = \"%s\"` to keep this.",
         one_line(gives), types[2], types[1])
  }
  types[1]
}

error_types <- c("monte_carlo", "posterior")

#' @rdname vr_fit
#' @export
vcov.vr_fit <- function(object, ..., type = NULL) {
  fit <- check_fit(object, "object")
  type <- chosen_type(type, error_types, fit, "vcov() of a fit is the covariance of its Monte Carlo
                      errors, on which any test or interval is far too sharp. It is not the
                      posterior covariance.")
  if (type == "monte_carlo") return(monte_carlo_covariance(fit))
  subject <- summary_subject(fit, NULL, cv_auto())
  posterior_covariance(once_per_warning(fit_summary(fit, numeric())), draw_correlations(subject))
}

# The correlations are by batch means.
monte_carlo_covariance <- function(fit) {
  table <- fit$table
  sums <- fit$batches$reduced
  # Neighbouring batches are merged until they are nearly independent.
  while (nrow(sums) >= 60 &&
           any(batch_variance(sums, rep(1, nrow(sums))) * nrow(sums)^2 > 1.3 * colSums(sums^2))) {
    sums <- rowsum(sums, (seq_len(nrow(sums)) + 1) %/% 2)
  }
  size <- sqrt(colSums(sums^2))
  covariance <- crossprod(sums * rep(ifelse(size > 0, table$mcse / size, 0), each = nrow(sums)))
  diag(covariance) <- table$mcse^2
  dimnames(covariance) <- list(table$variable, table$variable)
  covariance
}

#' @rdname vr_fit
#' @export
confint.vr_fit <- function(object, parm = NULL, level = 0.95, ..., type = NULL) {
  fit <- check_fit(object, "object")
  ends <- interval_ends(level, "level")
  picked <- pick_variables(parm, fit$table$variable, "parm")
  type <- chosen_type(type, error_types, fit, "confint() of a fit shows only the Monte Carlo error
                      of each mean, and is far narrower than a credible interval.")
  intervals <- if (type == "posterior") {
    subject <- select_outputs(summary_subject(fit, NULL, cv_auto()), unique(picked))
    once_per_warning(subject_quantiles(subject, ends))[match(picked, unique(picked)), ]
  } else {
    fit$table$estimate[picked] + outer(fit$table$mcse[picked], stats::qnorm(ends))
  }
  interval_matrix(intervals, fit$table$variable[picked], ends)
}

#' @rdname vr_fit
#' @export
as.array.vr_fit <- function(x, ..., type = NULL) {
  fit <- check_fit(x, "x")
  chain <- kept_chain(fit)
  type <- chosen_type(type, c("corrected", "draws"), fit, "as.array() of a fit holds the corrected
                      values, whose spread is far narrower than the posterior that a plot of
                      posterior::as_draws(fit) would show.")
  kept <- fit$corrected
  values <- if (type == "draws") as.matrix(fit) else t(on_user_scale(t(kept$values), kept))
  by_chain(values, chain$chains, if (type == "draws") colnames(values) else fit$table$variable)
}

#' @rdname vr_fit
#' @export
as.matrix.vr_fit <- function(x, ...) {
  x <- check_fit(x, "x")
  view <- fit_view(x)
  if (!offers(view, "draws")) bad_argument("`x` holds the points of an integral, and no draws.")
  outputs <- fit_outputs(x)
  if (is.null(outputs$f)) user_draws(view$chain, view$threads) else output_values(outputs, view)
}
