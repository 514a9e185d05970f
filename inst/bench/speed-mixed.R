# vr_glm() on mixed models, beside rstanarm and lme4. rstanarm's chains are kept between calls,
# since they take ten minutes.

source("targets.R")
source("timing.R")
options(cli.progress_show_after = Inf, width = 120)
invisible(loadNamespace("lme4"))

ticks <- transform(lme4::grouseticks, height = c(scale(HEIGHT)))
problems <- list(
  cbpp = list(cbind(incidence, size - incidence) ~ period + (1 | herd), binomial, lme4::cbpp),
  epil = list(y ~ lbase + trt + lage + V4 + (1 | subject), poisson, MASS::epil),
  bacteria = list(y ~ trt + I(week > 2) + (1 | ID), binomial, MASS::bacteria),
  grouseticks = list(TICKS ~ YEAR + height + (1 | BROOD) + (1 | LOCATION), poisson, ticks),
  VerbAgg = list(r2 ~ Anger + Gender + btype + situ + (1 | id) + (1 | item), binomial,
                 lme4::VerbAgg),
  sleepstudy = list(Reaction ~ Days + (Days | Subject), gaussian, lme4::sleepstudy)
)
problems <- lapply(problems, setNames, c("formula", "family", "data"))
stan_chains <- c(cbpp = 24, epil = 24, bacteria = 24, grouseticks = 8, VerbAgg = 4, sleepstudy = 24)
runs <- 24
probs <- c(0.025, 0.5, 0.975)

# The `seconds` of one default chain, and the `draws` of its coefficients and sds.
stan_chain <- function(seed, problem) {
  fit <- suppressWarnings(do.call(rstanarm::stan_glmer,
                                  c(problem, chains = 1, seed = seed, refresh = 0)))
  draws <- as.matrix(fit)
  variances <- grep("^Sigma\\[.*:(.*),\\1\\]$", colnames(draws), perl = TRUE)
  list(seconds = sum(rstan::get_elapsed_time(fit$stanfit)),
       draws = cbind(draws[, !grepl("^(b|Sigma)\\[", colnames(draws))], sqrt(draws[, variances])))
}

# The largest spread of any statistic, in sds. `estimates` is statistics x variables x runs.
worst_spread <- function(estimates) {
  max(t(apply(estimates, 1:2, sd)) / rowMeans(estimates[2, , ]))
}

# Of four chains on two cores. The largest of some noisy spreads is too large, so the error is the
# smaller of that and the largest of rstanarm's own.
rstanarm_cost <- function(name) {
  count <- stan_chains[[name]]
  chains <- remembered(paste0("rstanarm-", name), {
    loadNamespace("rstanarm")
    on_cores(seq_len(count), stan_chain, problems[[name]])
  })
  draws <- simplify2array(lapply(chains, `[[`, "draws"))
  spread <- worst_spread(apply(draws, 2:3, function(x) c(mean(x), sd(x), quantile(x, probs))))
  own <- max(apply(draws, 2, function(x) posterior::mcse_quantile(x, probs) / sd(x)))
  c(rstanarm_seconds = 2 * mean(vapply(chains, `[[`, 0, "seconds")),
    rstanarm_error = min(spread, own * sqrt(count)) / 2)
}

compare <- function(name) {
  problem <- problems[[name]]
  theirs <- rstanarm_cost(name)
  fits <- lapply(0:runs, function(run) {
    seconds <- system.time(fit <- suppressWarnings(do.call(vr_glm, problem)), FALSE)[["elapsed"]]
    list(seconds = seconds, estimates = t(as.matrix(vr_summary(fit))))
  })[-1]
  seconds <- mean(vapply(fits, `[[`, 0, "seconds"))
  error <- worst_spread(simplify2array(lapply(fits, `[[`, "estimates")))
  lme4_seconds <- median_seconds(times = 3, list(function() {
    if (name == "sleepstudy") return(do.call(lme4::lmer, problem[-2]))
    suppressWarnings(do.call(lme4::glmer, problem))
  }))
  data.frame(model = name, seconds, error, as.list(theirs),
             gain = theirs[[1]] * theirs[[2]]^2 / (seconds * error^2), lme4_seconds,
             over_lme4 = seconds / lme4_seconds)
}

set.seed(1)
results <- do.call(rbind, lapply(names(problems), compare))
print(results, digits = 3, row.names = FALSE)
save_results(results, "mixed-rstanarm")
report("Squared error times seconds, times lower than rstanarm's: least", min(results$gain),
       at_least = 30)
report("The same: geometric mean", exp(mean(log(results$gain))), at_least = 200)

grouped <- function(rows, groups, family = "binomial") {
  data <- data.frame(g = sample(groups, rows, TRUE), x = matrix(rnorm(4 * rows), rows))
  eta <- 0.3 * data$x.1 - 0.5 + rnorm(groups)[data$g]
  data$y <- switch(family, binomial = rbinom(rows, 1, plogis(eta)), poisson = rpois(rows, exp(eta)),
                   gaussian = rnorm(rows, eta))
  list(y ~ x.1 + x.2 + x.3 + x.4 + (1 | g), family, data)
}

for (family in c("binomial", "poisson", "gaussian")) {
  problem <- grouped(1e5, 5000, family)
  cost <- cost_of(function() do.call(vr_glm, problem))
  report(sprintf("100,000 rows in 5,000 groups, %s: seconds", family), cost[["seconds"]],
         sprintf("%.0f MB", cost[["mb"]]), at_most = 60)
}

models <- lapply(list(c(1e4, 500), c(1e5, 500), c(1e5, 5000), c(1e4, 5000)), function(size) {
  do.call(model_glm, grouped(size[1], size[2]))
})
per_draw <- median_seconds(lapply(models, function(model) {
  function() sample_mala(model, n = 500, step = 0.05, burn_in = 0)
}), 3)
report("Ten times the rows: times the cost of a draw", per_draw[2] / per_draw[1], at_most = 10)
report("Ten times the groups", per_draw[4] / per_draw[1], at_most = 10)
report("Ten times both", per_draw[3] / per_draw[1])
save_reports("speed-mixed")
