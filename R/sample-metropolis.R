# MALA aims above the 0.574 that suits plain averages: what a control leaves of f decorrelates
# with any move, so rejections cost more than short moves do, and chains stick less in tails.
mala_sampler <- function() {
  new_sampler("mala", "MALA", "metropolis", drifts = TRUE, target_acceptance = 0.75)
}

rwm_sampler <- function() {
  new_sampler("rwm", "random-walk Metropolis", "metropolis", drifts = FALSE,
              target_acceptance = 0.3)
}

#' @export
sampler_handle.vr_sampler_mala <- function(sampler, model, whitening) {
  cpp_metropolis_sampler(working_target(model, whitening), TRUE, TRUE)
}

# The walk does not use the gradient, but Stein controls do.
#' @export
sampler_handle.vr_sampler_rwm <- function(sampler, model, whitening) {
  cpp_metropolis_sampler(working_target(model, whitening), FALSE, has_gradient(model))
}
