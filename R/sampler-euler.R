# `shape` is one value of the model's diffusion.
euler_sampler <- function(shape, dim) {
  diagonal <- !is.matrix(shape)
  fits <- if (diagonal) length(shape) %in% c(1, dim) else nrow(shape) == dim && ncol(shape) > 0
  if (!is.numeric(shape) || !fits) {
    fail("bad_model", "`diffusion` must return a number, a vector of length %d or a matrix with %s,
          not %s.", dim, plural(dim, "row"), describe(shape))
  }
  new_sampler("euler", "Euler", c("drift", "generator", gaussian_offers), drifts = TRUE,
              biased = TRUE, diagonal = diagonal, noise_dim = if (diagonal) dim else ncol(shape),
              scalar = diagonal && length(shape) < dim)
}

#' @export
sampler_handle.vr_sampler_euler <- function(sampler, model, whitening) {
  diffusion <- if (sampler$scalar) {
    function(x) rep(model$diffusion(x), model$dim)
  } else {
    model$diffusion
  }
  cpp_euler_sampler(model$drift, diffusion, model$names, sampler$noise_dim, sampler$diagonal,
                    vet_result)
}

#' @export
explain_failure.vr_sampler_euler <- function(sampler, recipe, where, step) {
  fail("diverged", "The Euler path left the model's domain %s, with step %.3g. Try `step = %.2g`,
        or make `drift` and `diffusion` finite everywhere, as sqrt(max(x, 0)) does. If it ran off to
        infinity, the diffusion may have no stationary law.",
       where, step, step / 4)
}
