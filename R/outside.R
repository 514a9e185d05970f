#' Use draws from another sampler
#'
#' Wraps draws and the gradients of their log density as a [vr_chain], on which [cv_auto()] and the
#' Stein controls work. The sign and scale of the gradients are checked through Stein's identity.
#'
#' The draws must be on a scale without bounds, or the density must vanish at its bounds. Transform
#' a positive parameter to its log, say, add the Jacobian to the gradient, and let `f` transform
#' back. Variables that are constant, or linear functions of earlier ones, are not used in controls.
#'
#' @section Stan:
#' For an rstan fit, the controls use unconstrained draws and Jacobian-adjusted gradients, while `f`
#' and the results speak of the model's own parameters, transformed parameters and generated
#' quantities. The fit must be from this R process, and hold all its parameters. So a brms model
#' needs `save_pars = save_pars(all = TRUE)`, and an rstanarm model a `diagnostic_file`. For
#' cmdstanr and TMB see `vignette("other-samplers")`.
#'
#' @param draws A numeric vector; a matrix or data frame with a row per draw (a column `.chain`
#'   keeps chains apart); an array of iterations x chains x variables; a list of matrices, one per
#'   chain; a `draws` object of posterior; an `mcmc` or `mcmc.list` of coda; or a fit from rstan,
#'   brms or rstanarm. Chains must have equal lengths.
#' @param gradients The gradient of the **log density** at each draw, in any of the same forms;
#'   named columns are matched by name. Or a function of one point. Not for Stan fits.
#' @param log_weights `NULL`, or a numeric vector with the log importance weight of each draw, chain
#'   after chain. A posterior object's own weights are used by default.
#' @return A [vr_chain].
#' @examples
#' set.seed(1)
#' draws <- cbind(a = rnorm(1000, 1), b = rlogis(1000))
#' gradients <- cbind(a = 1 - draws[, "a"], b = -tanh(draws[, "b"] / 2))
#' vr_estimate(as_chain(draws, gradients), ~ cbind(a, b2 = b^2))
#' @export
as_chain <- function(draws, gradients = NULL, log_weights = NULL) UseMethod("as_chain")

#' @export
as_chain.vr_chain <- function(draws, gradients = NULL, log_weights = NULL) {
  refuse_extras(gradients, log_weights, "a vr_chain")
  check_chain(draws, "draws")
}

refuse_extras <- function(gradients, log_weights, what) {
  if (!is.null(gradients) || !is.null(log_weights)) {
    bad_argument("`gradients` and `log_weights` do not apply to %s.", what)
  }
}

#' @export
as_chain.default <- function(draws, gradients = NULL, log_weights = NULL) {
  read <- read_draws(draws, "draws")
  names <- variable_names(read$names, ncol(read$values), "draws")
  if (is.null(gradients)) {
    bad_argument("`gradients` is missing. Controls need the gradient of the log density
                  at each draw.")
  }
  score <- if (is.function(gradients)) {
    gradients_from_function(gradients, read, names)
  } else {
    match_gradients(read_draws(gradients, "gradients"), read, names)
  }
  if (!is.null(log_weights) && !is.null(read$order)) log_weights <- log_weights[read$order]
  outside_chain(read$values, score, names, read$chains, log_weights %||% read$log_weights)
}

# `variables` are the user's, where those are not the state.
outside_chain <- function(state, score, coordinates, chains, log_weights = NULL, variables = NULL,
                          seconds = NULL) {
  chain <- new_chain(list(state = state, score = score), outside_offers,
                     colnames(variables) %||% coordinates, nrow(state) / chains, chains,
                     coordinates = coordinates, variables = variables, seconds = seconds,
                     weights = or_null(log_weights, normalised_weights, nrow(state)))
  chain <- drop_dependent(check_length(chain, "draws"))
  check_stein_identity(chain)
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

gradients_from_function <- function(gradient, read, names) {
  score <- vapply(seq_len(nrow(read$values)), function(i) {
    result <- gradient(stats::setNames(read$values[i, ], names))
    if (!is.numeric(result) || length(result) != length(names)) {
      complain_of_result("gradient", result, length(names))
    }
    as.double(result)
  }, numeric(length(names)))
  check_draw_values(matrix(score, ncol = length(names), byrow = TRUE), read$chains, "gradients")
}

match_gradients <- function(gradients, read, names) {
  score <- gradients$values
  if (!identical(dim(score), dim(read$values)) || !gradients$chains %in% c(1, read$chains)) {
    shape <- function(x) {
      sprintf("%s of %s in %s", plural(nrow(x$values), "draw"), plural(ncol(x$values), "variable"),
              plural(x$chains, "chain"))
    }
    fail("bad_gradient", "`gradients` has %s, but `draws` has %s.", shape(gradients), shape(read))
  }
  # Rows that had to be sorted into chains take their gradients along.
  if (!is.null(read$order) && gradients$chains == 1) score <- score[read$order, , drop = FALSE]
  if (is.null(read$names) || identical(gradients$names, read$names)) return(score)
  match_columns(score, gradients$names, names)
}

# Names that R or another package made up count as none.
match_columns <- function(score, own_names, names) {
  if (setequal(own_names, names)) return(score[, match(names, own_names), drop = FALSE])
  automatic <- function(names) all(grepl("^(V|X|var|\\.\\.\\.)[0-9]+$", names))
  if (automatic(own_names) || automatic(names)) return(score)
  fail("bad_gradient",
       "`gradients` has no column for %s. Name its columns as those of `draws`, or not at all.",
       quoted(setdiff(names, own_names)))
}
