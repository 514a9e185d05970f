#' Importance sampling with control variates
#'
#' Estimates the integral of `f(x) * density(x)` as the average of `f * density / q` over
#' independent points from a proposal q, less a control. Each fifth of the points is corrected by a
#' fit on the rest, so the estimate is unbiased. A warning says when a few weights dominate.
#'
#' `model_integral()` wraps the density and the proposal for [vr_compare()].
#'
#' @param f Function of a matrix of points, a row each. Returns a vector, or a matrix with a column
#'   per output. A formula or `NULL` works as in [vr_estimate()].
#' @param density Function of a matrix of points. Returns the density (not its log) at each. It is
#'   not normalised for you.
#' @param proposal A [vr_proposal].
#' @param n Whole number of points, at least 10.
#' @param control [cv_legendre()], [cv_kernel()], [cv_smoother()], [cv_none()] or a stack of them.
#' @inheritParams vr_estimate
#' @return A [vr_fit]; from `model_integral()`, a `vr_model`.
#' @examples
#' set.seed(1)
#' vr_integrate(function(x) exp(x), dunif, proposal_uniform(0, 1), n = 200)
#'
#' integral <- model_integral(dnorm, proposal_normal(0.1))
#' vr_compare(integral, function(x) x, list(legendre = cv_legendre()), replicates = 20, truth = 0,
#'            n = c(200, 800))
#' @export
vr_integrate <- function(f, density, proposal, n = 5000, control = cv_legendre(),
                         threads = getOption("vrmcmc.threads", 2)) {
  check_f(f)
  check_control(control)
  chain <- sample_proposal(model_integral(density, proposal), n)
  fit <- vr_estimate(chain, f, control, threads = threads)
  fit$integral <- TRUE
  fit$table$rhat <- NA_real_
  fit
}

#' @rdname vr_integrate
#' @export
model_integral <- function(density, proposal) {
  new_model("vr_model_integral", "integral", check_proposal(proposal)$names, cost = 0,
            density = self_contained(check_function(density, "density")), proposal = proposal)
}

#' @export
default_sampler.vr_model_integral <- function(model) sample_proposal

# One "chain" of independent points, whatever `chains` is: these controls need no training.
sample_proposal <- function(model, n = 5000, chains = 1, threads = 1) {
  started <- now()
  n <- check_count(n, "n", least = 10)
  check_memory(4 * n * max(1, model$dim), "The points", "Lower `n`.")
  points <- propose(model$proposal, n)
  colnames(points) <- model$names %||% colnames(points)
  log_q <- proposal_log_density(model$proposal, points)
  if (!all(is.finite(log_q))) {
    fail("bad_proposal", "The proposal's `density` is zero at its own point %d.",
         which(!is.finite(log_q))[1])
  }
  importance <- exp(log(density_values(model$density, points, "`density`")) - log_q)
  if (all(importance == 0)) {
    warn("weights",
         "`density` is zero at all %s points, so the estimate says nothing. Move the proposal.",
         counted(n))
  }
  warn_if_weights_dominate(importance)
  new_chain(list(state = unname(points), log_q = matrix(log_q)), colnames(points), n, 1,
            model = model,
            proposal = model$proposal, importance = importance, seconds = now() - started,
            description = sprintf("Importance sampling: %s from a %s proposal", plural(n, "point"),
                                  model$proposal$label))
}

density_values <- function(density, points, name) {
  values <- tryCatch(evaluate_function(density, points, "density"), vrmcmc_bad_f = function(e) {
    fail("bad_density", "%s", sub("`f`", name, conditionMessage(e), fixed = TRUE))
  })
  if (ncol(values) != 1) {
    fail("bad_density", "%s must give one value per point, not %d.", name, ncol(values))
  }
  bad <- which(!is.finite(values) | values < 0)
  if (length(bad) > 0) {
    fail("bad_density", "%s is %s at point %d. It must be a density, not its log.", name,
         format(values[bad[1]]), bad[1])
  }
  drop(values)
}

# Least squares or lasso in which each fold is corrected by the fit on the others. Also gives the
# held-out `variance` of each output.
fit_integration <- function(problem, terms, report, penalty) {
  found <- least_squares_fits(problem, terms, penalty)
  size <- nrow(found$fits[[1]])
  residuals <- batch_residuals(found, 1 + seq_len(size), 1 + size + seq_len(ncol(problem$values)),
                               found$fits[-1])
  unseen <- unseen_variance(problem, terms, found)
  linear_fitted(terms, stack_faces(found$fits[-1]), report, extra_variance = unseen,
                variance = batch_variance(residuals, found$batches[, 1]) + unseen)
}

# A sharp fit errs mostly beyond the outermost points, where no residual shows it. Fitting without
# the outermost few shows its size: in their residuals, and in how far the estimate moves.
unseen_variance <- function(problem, terms, found) {
  chain <- problem$chain
  columns <- join_columns(ones(), term_columns(terms, problem), value_columns(problem))
  shell <- cpp_gather(
    columns, draw_segments(chain, outermost(chain$record$state, min(6, chain$n %/% 10))), 1
  )
  fit <- found$fits[[1]]
  vapply(seq_len(ncol(fit)), function(output) {
    used <- c(1, 1 + which(fit[, output] != 0))
    both <- c(used, 1 + nrow(fit) + output)
    if (length(used) > chain$n / 2) return(0)
    whole <- rowSums(found$sums, dims = 2)[used, both, drop = FALSE]
    inner <- solve_leading(
      whole - crossprod(shell[, used, drop = FALSE], shell[, both, drop = FALSE])
    )
    # That fit reaches out over several points, and the real one past the last, so this overstates
    # it.
    (sum((shell[, both, drop = FALSE] %*% c(inner, -1))^2) / chain$n^2 +
       (inner[1] - solve_leading(whole)[1])^2) / 2
  }, 0)
}

in_box <- function(x, box) colSums(t(x) < box$lower | t(x) > box$upper) == 0
