# The cost of controls, against the cost of sampling.

source("targets.R")
source("timing.R")
set.seed(1)
mixture <- mixture_target(2)$model
study <- function(n_trunc, replicates) {
  vr_compare(mixture, ~ x1 + x2, list(lag = cv_lag(3, n_trunc = n_trunc)), replicates = replicates,
             train_chains = 100, n = 1000, step = 0.2)
}
seconds <- median_seconds(times = 11, list(
  study = function() study(100, 100),
  sampling = function() sample_ula(mixture, n = 1000, step = 0.2, chains = 200)
))
report("The report's d = 2 study over the time to sample its chains", seconds[[1]] / seconds[[2]],
       in_seconds(seconds), at_most = 10)

# With this many replicates the shared training is a few percent of the cost per chain.
correction <- function(n_trunc) median(replicate(3, diff(summary(study(n_trunc, 30000))$seconds)))
seconds <- c("500 lags" = correction(500), "10 lags" = correction(10))
report("Correcting a test chain: n_trunc 500 over n_trunc 10", seconds[[1]] / seconds[[2]],
       in_seconds(seconds), at_most = 1.2)

x <- matrix(rnorm(2000 * 100), 2000)
y <- rbinom(2000, 1, plogis(x %*% rnorm(100, sd = 0.15)))
wide <- model_logistic(y ~ 0 + x)
samplers <- list(ULA = sample_ula, MALA = sample_mala)
for (name in names(samplers)) {
  chain <- samplers[[name]](wide)
  seconds <- median_seconds(list(correction = function() vr_estimate(chain),
                                 sampling = function() samplers[[name]](wide)))
  # The reduction is measured over independent runs, not read from the standard errors.
  one_run <- function() summary(vr_estimate(samplers[[name]](wide)))
  tables <- replicate(8, as.matrix(one_run()[c("estimate", "plain")]))
  variances <- apply(tables, 1:2, var)
  report(sprintf("Logistic, d = 100, 2,000 rows, %s: default VRF", name),
         exp(mean(log(variances[, 2] / variances[, 1]))), at_least = 20)
  report(sprintf("Logistic, d = 100, 2,000 rows, %s: correction over sampling", name),
         seconds[[1]] / seconds[[2]], in_seconds(seconds), at_most = 1)
}
save_reports("speed-controls")
