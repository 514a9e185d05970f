# MALA aims above the 0.574 that suits plain averages: what a control leaves of f decorrelates with
# any move, so rejections cost more than short moves do, and chains stick less in tails. The walk's
# rate lies between the optima for one dimension and for many. Tempered chains must travel far.
acceptance_tuning <- list(mala = 0.75, random_walk = 0.3, tempered = 0.6)

# See src/sampler/transition.h for `crank_nicolson`, which is for whitened coordinates.
mala_sampler <- function(model, crank_nicolson = FALSE) {
  new_sampler("mala", "MALA", c("density", "acceptance", gaussian_offers, score_offers),
              drifts = TRUE, target_acceptance = acceptance_tuning$mala,
              crank_nicolson = crank_nicolson)
}

# The walk does not use the gradient, but Stein controls do.
rwm_sampler <- function(model) {
  new_sampler("rwm", "random-walk Metropolis",
              c("density", "acceptance", gaussian_offers, if (has_gradient(model)) score_offers),
              drifts = FALSE, target_acceptance = acceptance_tuning$random_walk)
}

#' @export
sampler_handle.vr_sampler_mala <- function(sampler, model, whitening) {
  cpp_metropolis_sampler(working_target(model, whitening), TRUE, TRUE,
                         isTRUE(sampler$crank_nicolson))
}

#' @export
sampler_handle.vr_sampler_rwm <- function(sampler, model, whitening) {
  cpp_metropolis_sampler(working_target(model, whitening), FALSE, offers(sampler, "score"))
}
