# vr_glm() beside glm() on large data, and a whole analysis beside rstanarm.

source("targets.R")
source("timing.R")
options(cli.progress_show_after = Inf)
set.seed(1)

for (family in c("binomial", "poisson", "gaussian")) {
  data <- simulated_regression(1e5, 20, family)
  seconds <- median_seconds(list(vr_glm = function() vr_glm(y ~ ., family, data),
                                 glm = function() glm(y ~ ., family, data)))
  report(sprintf("vr_glm(), %s, 100,000 x 20: over glm()'s time", family),
         seconds[[1]] / seconds[[2]], in_seconds(seconds), at_most = 1.5)
}

births <- transform(MASS::birthwt, race = factor(race))
formula <- low ~ age + lwt + race + smoke + ptl + ht + ui
analysis <- function(verb, ...) {
  timed <- function(code) system.time(suppressWarnings(code), gcFirst = FALSE)[["elapsed"]]
  c(fit = timed(fit <- verb(formula, family = binomial, data = births, ...)),
    loo = timed(loo::loo(fit)), emmeans = timed(summary(emmeans::emmeans(fit, ~race))))
}
seconds <- apply(FUN = median, MARGIN = 1:2, replicate(6, {
  cbind(analysis(vr_glm), analysis(rstanarm::stan_glm, refresh = 0))
})[, , -1])
report("birthwt: fit, loo() and emmeans(), times faster than rstanarm",
       sum(seconds[, 2]) / sum(seconds[, 1]), at_least = 10,
       sprintf("%s; rstanarm: %s", in_seconds(seconds[, 1]), in_seconds(seconds[, 2])))

fit <- vr_glm(y ~ ., binomial, simulated_regression(1e5, 20))
cost <- cost_of(function() loo::loo(fit))
report("loo() on 100,000 rows: MB", cost[["mb"]], sprintf(
  "%.0f s; the log likelihoods would take %.0f MB", cost[["seconds"]], 0.8 * nrow(as.matrix(fit))
))
save_reports("speed-glm")
