#' @rdname cv_legendre
#' @export
cv_smoother <- function(pilot = NULL, bandwidth = NULL) {
  pilot <- or_null(pilot, check_count, "pilot", least = 10, most = 20000)
  label <- call_label("cv_smoother", pilot = pilot, bandwidth = check_bandwidth(bandwidth))
  one_stage_control("cv_smoother", label, "proposal", fits_on = "all", pilot = pilot,
                    bandwidth = bandwidth)
}

# The smoother is the pilot's integrand values times their kernels, averaged.
#' @export
train_stage.stage_smoother <- function(stage, view, residuals) {
  chain <- view$chain
  size <- stage$pilot %||% max(10, min(1000, chain$n %/% 2))
  pilot <- suppressWarnings(sample_proposal(chain$model, size), classes = "vrmcmc_weights")
  mix <- suppressWarnings(unname(evaluate_outputs(residuals$outputs$f, pilot, view$threads)),
                          classes = "vrmcmc_weights")
  mix <- mix / rep(pmax(apply(abs(mix), 2, max), 1e-300) * size, each = size)
  multiples <- size^(-1 / (4 + chain_dim(chain))) * 2^(-1:1)
  best_bandwidth(stage, view, multiples, function(bandwidth, box) {
    inside <- in_box(pilot$record$state, box)
    terms <- bump_terms(chain, pilot$record$state[inside, , drop = FALSE], bandwidth, box)
    terms$mix <- mix[inside, , drop = FALSE]
    label <- sprintf("smoother (%s, bandwidth %.3g)", plural(size, "pilot point"), mean(bandwidth))
    fit_integration(view, residuals, terms, label, "none")
  })
}
