#' @rdname cv_legendre
#' @export
cv_smoother <- function(pilot = NULL, bandwidth = NULL) {
  pilot <- or_null(pilot, check_count, "pilot", least = 10, most = 20000)
  new_control("cv_smoother",
              call_label("cv_smoother", pilot = pilot, bandwidth = check_bandwidth(bandwidth)),
              "target", "proposal", same_draws = TRUE, pilot = pilot, bandwidth = bandwidth)
}

# The smoother is the pilot's integrand values times their kernels, averaged.
#' @export
train_control.cv_smoother <- function(control, problem) {
  chain <- problem$chain
  size <- control$pilot %||% max(10, min(1000, chain$n %/% 2))
  pilot <- withCallingHandlers(sample_proposal(chain$model, size), vrmcmc_weights = function(w) {
    invokeRestart("muffleWarning")
  })
  mix <- unname(evaluate_outputs(problem$f, pilot, problem$threads))
  mix <- mix / rep(pmax(apply(abs(mix), 2, max), 1e-300) * size, each = size)
  best_bandwidth(control, problem, size^(-1 / (4 + chain_dim(chain))) * 2^(-1:1),
                 function(bandwidth, box) {
    inside <- in_box(pilot$record$state, box)
    terms <- bump_terms(chain, pilot$record$state[inside, , drop = FALSE], bandwidth, box)
    terms$mix <- mix[inside, , drop = FALSE]
    fit_integration(problem, terms, sprintf("smoother (%s, bandwidth %.3g)",
                                            plural(size, "pilot point"), mean(bandwidth)), "none")
  })
}
