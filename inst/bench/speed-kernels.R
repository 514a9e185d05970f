# Sampling speed: against a scalar loop, on two threads, and for a compiled model.

source("targets.R")
source("timing.R")
set.seed(1)
Rcpp::sourceCpp("scalar_ula.cpp")
notes <- banknotes()
models <- list(logistic = model_logistic(banknote_formula, notes, prior_sd = 10),
               probit = model_probit(banknote_formula, notes, prior_sd = 10))
steps <- 2e5
# The other implementations take a failure as a success with its predictors negated.
signed_design <- function(model) unname(model$design) * (2 * model$response - 1)

# The scalar loop gets the whitened design and the step that the sampler tuned, and so meets the
# same linear predictors. Our time is the whole call, tuning and stored draws included.
for (link in names(models)) {
  model <- models[[link]]
  tuned <- sample_ula(model, n = 10)
  scale <- tuned$whitening$scale %*% eigen(crossprod(tuned$whitening$scale))$vectors
  noise <- rnorm(5 * steps)
  seconds <- median_seconds(times = 9, list(
    scalar = function() {
      scalar_ula(t(signed_design(model) %*% scale), colSums(scale^2) / 100,
                 solve(scale, tuned$whitening$centre), noise, tuned$step, link == "probit")
    },
    vrmcmc = function() sample_ula(model, n = steps, chains = 1, threads = 1)
  ))
  report(sprintf("ULA step, %s, one thread: times faster than scalar C++", link),
         seconds[[1]] / seconds[[2]], sprintf("scalar %.0f ns", seconds[[1]] / steps * 1e9),
         at_least = 4)
}

for (path in vrmcmc:::cpp_vector_paths()) {
  vrmcmc:::cpp_use_vector_path(path)
  seconds <- median_seconds(list(function() {
    sample_ula(models$logistic, n = steps, chains = 1, threads = 1)
  }))
  report(sprintf("ULA step, logistic, %s kernels: nanoseconds", path), seconds / steps * 1e9)
}

on_threads <- function(verb, ..., times = 7) {
  median_seconds(list(one = function() verb(..., threads = 1),
                      two = function() verb(..., threads = 2)), times)
}
seconds <- on_threads(sample_ula, models$logistic, n = steps)
report("Two threads against one, sample_ula(), 4 x 200,000", seconds[[1]] / seconds[[2]],
       in_seconds(seconds), at_least = 1.7)
seconds <- on_threads(vr_mala, models$logistic, n = 1e5)
report("Two threads against one, vr_mala(), 4 x 100,000", seconds[[1]] / seconds[[2]],
       in_seconds(seconds), at_least = 1.7)
seconds <- on_threads(vr_mala, models$logistic, times = 31)
report("Two threads against one, vr_mala(), 4 x 5,000", seconds[[1]] / seconds[[2]],
       in_seconds(seconds), at_least = 1.6)

code <- readLines(system.file("examples", "logistic.cpp", package = "vrmcmc"))
compiled <- model_compiled(code, list(design = signed_design(models$logistic)), dim = 5)
seconds <- median_seconds(list(compiled = function() sample_ula(compiled, n = steps),
                               "built-in" = function() sample_ula(models$logistic, n = steps)))
report("model_compiled() over the built-in model's time", seconds[[1]] / seconds[[2]],
       in_seconds(seconds), at_most = 1.5)
save_reports("speed-kernels")
