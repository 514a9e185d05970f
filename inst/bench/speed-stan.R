# The cost of the default on draws from Stan, and in 2,000 dimensions.

source("targets.R")
source("timing.R")
source("stan-models.R")

options(cli.progress_show_after = Inf)
gains <- read.csv("results/stan.csv")
gains <- gains[gains$role != "derived", ]

# Stan's time on two cores is half of what its chains took, without the start of its workers. Each
# of the `times` is a new fit, since the last one's gradients are kept.
beside_stan <- function(name, times = 3) {
  posterior <- stan_posteriors[[name]]
  program <- compiled_program(posterior[[1]])
  seconds <- apply(FUN = median, MARGIN = 1, vapply(seq_len(times), function(seed) {
    fit <- suppressWarnings(rstan::sampling(program, posterior[[2]], seed = seed, refresh = 0))
    c(Stan = sum(rstan::get_elapsed_time(fit)) / 2,
      summary = system.time(suppressWarnings(vr_summary(fit)))[["elapsed"]])
  }, numeric(2)))
  own <- gains[gains$posterior == name, ]
  net <- function(rows) figure(min(own$least[rows]) * seconds[["Stan"]] / sum(seconds))
  report(sprintf("%s: vr_summary() over Stan's time", name),
         seconds[["summary"]] / seconds[["Stan"]],
         sprintf("%s; least net gain %s for a mean, %s for any entry", in_seconds(seconds),
                 net(own$statistic == "mean"), net(TRUE)),
         at_most = signif(max(0.25, 0.5 / seconds[["Stan"]]), 2))
}
for (name in names(stan_posteriors)) beside_stan(name)

chain <- stan_runs("bacteria", 1)[[1]]
draws <- as.matrix(chain)
effects <- draws[, startsWith(colnames(draws), "effect")]
set.seed(1)
responses <- matrix(rbinom(3e6, 1, plogis(effects)), 4000,
                    dimnames = list(NULL, paste0("y", 1:750)))
summarise <- function(values) suppressWarnings(vr_summary(chain, values))
seconds <- median_seconds(times = 3, list(with = function() summarise(cbind(draws, responses)),
                                          without = function() summarise(draws)))
report("bacteria: seconds more for 750 simulated responses", seconds[[1]] - seconds[[2]],
       in_seconds(seconds))

costs <- vapply(c(300, 3000), function(count) {
  values <- effects %*% matrix(rnorm(50 * count), 50, dimnames = list(NULL, seq_len(count)))
  cost_of(function() summarise(values))
}, numeric(3))
report("bacteria, 3,000 outputs against 300: times the time", costs[1, 2] / costs[1, 1],
       in_seconds(stats::setNames(costs[1, ], c("few", "many"))), at_most = 10)
report("bacteria, 3,000 outputs against 300: times the memory", costs[3, 2] / costs[3, 1],
       sprintf("%.0f and %.0f MB", costs[3, 1], costs[3, 2]), at_most = 10)

# Independent draws of non-centred random intercepts, with the transformed effects as outputs too.
wide <- callr::r(function(groups = 1998, n = 4000) {
  set.seed(1)
  y <- rnorm(groups, sd = 1.2)
  grid <- seq(-1, 1, by = 1e-4)
  total <- exp(2 * grid) + 0.25
  precision <- groups / total + 1
  log_mass <- grid - exp(2 * grid) / 2 - groups / 2 * log(total) - log(precision) / 2 -
    (sum(y^2) / total - (sum(y) / total)^2 / precision) / 2
  cell <- sample(length(grid), n, TRUE, exp(log_mass - max(log_mass)))
  tau <- exp(grid[cell] + runif(n, -5e-5, 5e-5))
  mu <- rnorm(n, sum(y) / total[cell] / precision[cell], precision[cell]^-0.5)
  spread <- 1 / (1 + 4 * tau^2)
  z <- outer(-mu, y, "+") * 4 * tau * spread + sqrt(spread) * matrix(rnorm(n * groups), n)
  pull <- 4 * (outer(-mu, y, "+") - tau * z)
  chain <- vrmcmc::as_chain(
    array(c(mu, log(tau), z), c(n / 4, 4, groups + 2)),
    unname(cbind(rowSums(pull) - mu, 1 - tau^2 + tau * rowSums(pull * z), tau * pull - z))
  )
  rm(z, pull)
  seconds <- system.time(fit <- vrmcmc::vr_estimate(chain))[["elapsed"]]
  status <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
  list(seconds = seconds, peak = as.numeric(gsub("\\D", "", status)) * 1024 / 1e6,
       vrf = summary(fit)$vrf)
})
report("d = 2,000, 4 x 1,000 draws: seconds of vr_estimate()", wide$seconds, at_most = 60,
       sprintf("VRF by its own errors: median %.3g, least %.3g", median(wide$vrf), min(wide$vrf)))
report("d = 2,000, 4 x 1,000 draws: peak MB", wide$peak, at_most = 2000)
save_reports("speed-stan")
