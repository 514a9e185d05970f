recursion_sampler <- function(model) {
  new_sampler("recursion", "Recursion", "noise", drifts = FALSE, uniform = model$noise == "uniform")
}

#' @export
sampler_handle.vr_sampler_recursion <- function(sampler, model, whitening) {
  cpp_recursion_sampler(model$transition, model$names, as.integer(sampler$uniform),
                        vet_result)
}

#' @export
explain_failure.vr_sampler_recursion <- function(sampler, recipe, where, step) {
  fail("diverged", "The recursion diverged or was not finite %s. Check `transition` and `init`.",
       where)
}
