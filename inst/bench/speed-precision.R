# A whole posterior summary at precision = 0.01, beside glm() and beside other samplers.

source("targets.R")
source("timing.R")
set.seed(1)

whole_call <- function(data, family = "binomial") {
  model <- if (family == "binomial") {
    vrmcmc::model_logistic(y ~ ., data)
  } else {
    vrmcmc::model_glm(y ~ ., family, data)
  }
  vrmcmc::vr_summary(vrmcmc::vr_mala(model, precision = 0.01))
}

beside_glm <- function(rows, predictors, family, times, at_most) {
  data <- simulated_regression(rows, predictors, family)
  seconds <- median_seconds(times = times, list(vrmcmc = function() whole_call(data, family),
                                                glm = function() glm(y ~ ., family, data)))
  report(sprintf("%s, %s x %d: over glm()'s time", family,
                 format(rows, big.mark = ",", scientific = FALSE), predictors),
         seconds[[1]] / seconds[[2]], in_seconds(seconds), at_most = at_most)
  seconds[[1]]
}

small <- beside_glm(1e5, 20, "binomial", 5, 1)
invisible(beside_glm(5000, 100, "binomial", 7, 2))
for (family in c("poisson", "gaussian")) beside_glm(1e5, 20, family, 5, 2)
large <- beside_glm(1e6, 20, "binomial", 1, NULL)
report("Ten times the rows: times the time", large / small, at_most = 12)

peak <- function(fit) {
  callr::r(function(simulated, fit) {
    set.seed(1)
    fit(simulated(1e6, 20))
    status <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
    as.numeric(gsub("\\D", "", status)) * 1024 / 1e6
  }, list(simulated_regression, fit))
}
theirs <- peak(function(data) glm(y ~ ., binomial, data))
report("Peak MB, 1,000,000 x 20", peak(whole_call), sprintf("glm() %.0f", theirs),
       at_most = round(theirs))

# A peer's time is extrapolated from the largest error of its sds and quantiles.
notes <- transform(banknotes(), y = y + 0)
to_precision <- function(sample) {
  seconds <- system.time(draws <- sample())[["elapsed"]]
  errors <- apply(draws, 2, function(x) {
    max(posterior::mcse_quantile(x, c(0.025, 0.5, 0.975)), posterior::mcse_sd(x)) / sd(x)
  })
  seconds * (max(errors) / 0.01)^2
}
ours <- median_seconds(times = 31, list(function() {
  vr_summary(vr_mala(model_logistic(banknote_formula, notes, prior_sd = 10), precision = 0.01))
}))
peers <- c(MCMClogit = to_precision(function() {
  unclass(MCMCpack::MCMClogit(banknote_formula, notes, mcmc = 3e5, b0 = 0, B0 = 0.01))
}), rstanarm = to_precision(function() rstanarm_draws(1, iter = 6000)))
for (name in names(peers)) {
  report(sprintf("Banknotes: times faster than %s", name), peers[[name]] / ours,
         in_seconds(c(vrmcmc = ours, peers[name])), at_least = 300)
}
save_reports("speed-precision")
