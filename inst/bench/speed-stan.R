# The cost of the default on draws from Stan, and in 2,000 dimensions.

source("targets.R")
source("timing.R")
source("stan-models.R")

posterior <- stan_posteriors$epil
sampled <- suppressWarnings(rstan::sampling(compiled_program(posterior[[1]]), posterior[[2]],
                                            seed = 1, refresh = 0))
gradients <- system.time(chain <- suppressWarnings(as_chain(sampled)))[["elapsed"]]
seconds <- median_seconds(list(estimate = function() vr_estimate(chain),
                               summary = function() vr_summary(chain)), 3)
stan <- sum(rstan::get_elapsed_time(sampled))
report("epil: vr_estimate() over Stan's sampling time", seconds[["estimate"]] / stan,
       in_seconds(c(Stan = stan, gradients = gradients, seconds)), at_most = 0.25)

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
