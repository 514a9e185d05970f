mala_sampler <- function(model) {
  new_sampler("mala", "MALA", "metropolis", c("density", "acceptance", score_offers), drifts = TRUE,
              target_acceptance = warmup_tuning$acceptance$mala)
}

# The walk does not use the gradient, but Stein controls do.
rwm_sampler <- function(model) {
  new_sampler("rwm", "random-walk Metropolis", "metropolis",
              c("density", "acceptance", if (has_gradient(model)) score_offers), drifts = FALSE,
              target_acceptance = warmup_tuning$acceptance$random_walk)
}

#' @export
sampler_handle.vr_sampler_mala <- function(sampler, model, whitening) {
  cpp_metropolis_sampler(working_target(model, whitening), TRUE, TRUE)
}

#' @export
sampler_handle.vr_sampler_rwm <- function(sampler, model, whitening) {
  cpp_metropolis_sampler(working_target(model, whitening), FALSE, offers(sampler, "score"))
}
