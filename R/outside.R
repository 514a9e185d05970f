#' Use draws from another sampler
#'
#' Wraps draws and the gradients of their log density as a [vr_chain], on which [cv_auto()] and the
#' Stein controls work. The sign and scale of the gradients are checked through Stein's identity.
#'
#' Give `lower` and `upper` for every bounded variable. Draws, gradients, `f` and the results stay
#' on your scale, while the controls work on a log or logit scale, with the Jacobian. Variables that
#' are constant, or linear functions of earlier ones, are not used in controls. A warning says when
#' the draws have been rounded too coarsely for them.
#'
#' @section Stan:
#' The controls use unconstrained draws and Jacobian-adjusted gradients, while `f` and the results
#' speak of the model's own parameters, transformed parameters and generated quantities. Divergent
#' transitions give a warning of class `vrmcmc_divergences`. [vr_summary()] and [vr_marginal()] take
#' a Stan fit as it is. The gradients of the last rstan or brms fit are kept for the next call.
#'
#' | Fit | What it needs |
#' |---|---|
#' | rstan | to be from this R process and hold all its parameters; or a `diagnostic_file` |
#' | brms | nothing, in any R process; for some models, `save_pars(all = TRUE)` |
#' | rstanarm | a `diagnostic_file`, with a name of its own for each fit |
#' | cmdstanr | `save_latent_dynamics = TRUE`; without it, the model's methods are compiled |
#' | brms with cmdstanr | `save_latent_dynamics = TRUE` and an `output_dir` |
#' | CSV files | [read_stan_chain()] |
#'
#' By default brms drops the standardised group-level and smooth effects, the Cholesky factors and
#' the centred intercepts. They are rebuilt from what it saved, and accepted only if they give back
#' `lp__` at every draw. Other dropped parameters, as of a horseshoe prior, need `save_pars`.
#'
#' A model with a `unit_vector` always needs the diagnostic (latent dynamics) files. Those of rstan
#' have six digits, and in the process that made the fit the model restores the rest where they
#' matter. Fits from cmdstanr, also through brms, are tested only on mocks of their interface.
#'
#' @param draws A numeric vector; a matrix or data frame with a row per draw (columns `.chain` and
#'   `.iteration` sort the rows); an array of iterations x chains x variables; a list of matrices,
#'   one per chain; a `draws` object or an `rvar` of posterior; an `mcmc` or `mcmc.list` of coda; a
#'   result of `mcmc::metrop()`; a [vr_fit]; or a fit from rstan, cmdstanr, brms or rstanarm. Chains
#'   must have equal lengths.
#' @param gradients The gradient of the **log density** at each draw, in any of the same forms;
#'   named columns are matched by name. Or a function of one point. Or a `vr_model` with a density,
#'   such as [model_tmb()] makes, whose variables are found in `draws` by name and whose bounds are
#'   used. Not for Stan fits.
#' @param log_weights `NULL`, or a numeric vector with the log importance weight of each row of
#'   `draws`, or chain after chain. A column `.log_weight` is used by default.
#' @param lower,upper Numeric, of length 1 or one per variable: the bounds of the support. Named
#'   ones, such as `c(sigma = 0)`, bound the variables of those names only. Not for Stan fits or
#'   with a model, which know their own.
#' @return A [vr_chain].
#' @examples
#' set.seed(1)
#' draws <- cbind(a = rnorm(1000, 1), b = rlogis(1000))
#' gradients <- cbind(a = 1 - draws[, "a"], b = -tanh(draws[, "b"] / 2))
#' vr_estimate(as_chain(draws, gradients), ~ cbind(a, b2 = b^2))
#'
#' # N(2, 1), cut off at zero
#' cut_off <- qnorm(runif(1000, pnorm(0, 2), 1), 2)
#' vr_estimate(as_chain(cut_off, 2 - cut_off, lower = 0))
#'
#' # Gradients from a model
#' model <- model_logistic(case ~ induced, infert)
#' vr_estimate(as_chain(as.array(sample_rwm(model)), model))
#' @export
as_chain <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf, upper = Inf) {
  UseMethod("as_chain")
}

#' @export
as_chain.vr_chain <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                              upper = Inf) {
  refuse_extras(gradients, log_weights, lower, upper, "a vr_chain")
  check_chain(draws, "draws")
}

refuse_extras <- function(gradients, log_weights, lower, upper, what) {
  if (!is.null(gradients) || !is.null(log_weights)) {
    bad_argument("`gradients` and `log_weights` do not apply to %s.", what)
  }
  refuse_bounds(lower, upper, what)
}

refuse_bounds <- function(lower, upper, what) {
  if (!identical(lower, -Inf) || !identical(upper, Inf)) {
    bad_argument("`lower` and `upper` do not apply to %s, which has its own bounds.", what)
  }
}

#' @export
as_chain.default <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                             upper = Inf) {
  refuse_stan_paths(draws)
  read <- read_draws(draws, "draws")
  if (is.null(gradients)) {
    bad_argument("`gradients` is missing. Controls need the gradient of the log density
                  at each draw.")
  }
  by_row <- NCOL(log_weights) == 1 && length(log_weights) == length(read$order)
  if (by_row) log_weights <- log_weights[read$order]
  log_weights <- log_weights %||% read$log_weights
  if (inherits(gradients, "vr_model")) {
    refuse_bounds(lower, upper, "a model")
    return(chain_from_model(check_model(gradients), read, log_weights))
  }
  names <- variable_names(read$names, ncol(read$values), "draws")
  bounds <- check_bounds(lower, upper, names)
  score <- if (is.function(gradients)) {
    gradients_from_function(gradients, read, names)
  } else {
    match_gradients(read_draws(gradients, "gradients"), read, names)
  }
  chain <- new_outside_chain(list(state = read$values, score = score), names, read$chains,
                             log_weights, given_order = read$order)
  # Linear dependence and rounding show on the user's scale only.
  check_outside_chain(drop_dependent(chain), bounds)
}

# `variables` are the user's, where those are not the state. `given_order` is the order that sorted
# the user's rows.
new_outside_chain <- function(record, coordinates, chains, log_weights = NULL, variables = NULL,
                              ...) {
  draws <- nrow(record$state)
  chain <- new_chain(record, c(outside_offers, if (!is.null(record$log_density)) "density"),
                     colnames(variables) %||% coordinates, draws / chains, chains,
                     coordinates = coordinates, variables = variables,
                     weights = or_null(log_weights, normalised_weights, draws), ...)
  check_length(chain, "draws")
}

# Returns the chain, with its record taken off the `bounds` of its variables.
check_outside_chain <- function(chain, bounds = NULL) {
  rounded <- violation_of_rounding(chain)
  if (is_bounded(bounds)) chain <- unconstrain_chain(chain, bounds)
  check_stein_identity(chain, rounded)
}

unconstrain_chain <- function(chain, bounds) {
  bounds <- lapply(bounds, `[`, match(chain$coordinates, chain$names))
  given <- chain$record
  check_within(given$state, bounds, chain$coordinates, chain$chains)
  chain$variables <- user_draws(chain)
  chain$record$state <- unconstrain(given$state, bounds$lower, bounds$upper)
  chain$record$score <- unconstrained_score(given$state, given$score, bounds$lower, bounds$upper)
  chain
}

check_within <- function(points, bounds, names, chains) {
  for (j in which(is.finite(bounds$lower) | is.finite(bounds$upper))) {
    row <- which(points[, j] <= bounds$lower[j] | points[, j] >= bounds$upper[j])[1]
    if (is.na(row)) next
    place <- draw_place(row, nrow(points) / chains)
    bad_argument("%s is %g at draw %d of chain %d, and must lie strictly between its bounds %g and
                  %g. Check `lower` and `upper`, or save the draws with more digits.",
                 quoted(names[j]), points[row, j], place$draw, place$chain, bounds$lower[j],
                 bounds$upper[j])
  }
}

normalised_weights <- function(log_weights, draws) {
  usable <- is.numeric(log_weights) && length(log_weights) == draws && !anyNA(log_weights) &&
    is.finite(max(log_weights))
  insist(usable, log_weights, "log_weights",
         sprintf("a number for each of the %s draws", counted(draws)))
  weights <- exp(as.numeric(log_weights) - max(log_weights))
  warn_if_weights_dominate(weights)
  weights / mean(weights)
}

# The record is in the model's order and on its unconstrained scale. Columns that the model does not
# have remain among the variables.
chain_from_model <- function(model, read, log_weights) {
  if (!inherits(model, "vr_density")) {
    bad_argument("`gradients` is a model without a density, so it has no gradient to give.")
  }
  variables <- read$values
  colnames(variables) <- names_for_model(read, model)
  points <- unname(variables[, match_names(model$names, colnames(variables)), drop = FALSE])
  check_within(points, model, model$names, read$chains)
  if (takes_tape(model)) {
    model <- with_tape(model, points[evenly(nrow(points), tape_tuning$draws), , drop = FALSE])
  }
  record <- evaluate_model(model, to_coordinates(model, points), read$chains)
  as_given <- !is_bounded(model) && identical(colnames(variables), model$names)
  chain <- new_outside_chain(record, model$names, read$chains, log_weights,
                             variables = if (!as_given) variables, model = model,
                             given_order = read$order)
  check_outside_chain(drop_dependent(chain))
}

# The density of the remaining coordinates is the one that Stein's identity speaks of.
drop_dependent <- function(chain) {
  view <- new_view(chain, default_threads())
  kept <- which(state_moments(view)[2, ] > 0)
  if (length(kept) == 0) bad_argument("`draws` never move: every variable is constant.")
  if (can_whiten(chain)) kept <- independent_columns(draw_correlation(view))
  if (length(kept) == chain_dim(chain)) return(chain)
  inform("dependent", "Controls will not use %s: constant, or a linear function of other
          variables.", quoted(chain$coordinates[-kept]))
  chain$variables <- user_draws(chain)
  chain$record <- lapply(chain$record[c("state", "score")], function(x) x[, kept, drop = FALSE])
  chain$offers <- setdiff(chain$offers, "density")
  chain$coordinates <- chain$coordinates[kept]
  chain
}

# For as_chain(), which leaves the verdict in the chain for every later fit. A `known` violation is
# the likelier cause of any failure.
check_stein_identity <- function(chain, known = NULL) {
  violation <- known %||% violation_of_identity(new_view(chain, default_threads()))
  if (isTRUE(violation$factor < 0)) {
    fail("bad_gradient", "`gradients` has the wrong sign: give the gradient of the log density, not
                          of its negative.")
  }
  if (!is.null(violation)) warn(violation$class, "%s", violation$words)
  replace(chain, "checked", list(list(vanishing_edges = violation)))
}
