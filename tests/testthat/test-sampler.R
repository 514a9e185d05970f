# A random walk on N(0, 1) whose proposals are uniform, as a sampler that declares `offers` would
# record it.
uniform_walk <- function(n, offers, chains = 4, reach = 2.5) {
  rows <- n + 2
  noise <- matrix(runif(rows * chains), rows)
  state <- log_ratio <- accepted <- 0 * noise
  x <- rnorm(chains)
  for (i in seq_len(rows)) {
    proposal <- x + reach * (2 * noise[i, ] - 1)
    state[i, ] <- x
    log_ratio[i, ] <- (x^2 - proposal^2) / 2
    accepted[i, ] <- log(runif(chains)) < log_ratio[i, ]
    x <- ifelse(accepted[i, ] == 1, proposal, x)
  }
  record <- lapply(list(state = state, log_density = -state^2 / 2, noise = noise,
                        log_ratio = log_ratio, accepted = accepted), matrix)
  sampler <- new_sampler("uniform", "uniform walk", c("density", "acceptance", offers),
                         drifts = FALSE, uniform = TRUE)
  new_chain(record, sampler$offers, "x", n, chains, lead = 1, sampler = sampler,
            model = model_gaussian(c(x = 0)))
}

test_that("martingale controls do not take a sampler's moves to be Gaussian", {
  set.seed(1)
  chain <- uniform_walk(5000, "noise")
  for (control in list(cv_auto(), cv_poisson(), cv_lag(2), cv_horizon(2), cv_direct(2))) {
    fit <- vr_estimate(chain, ~ cbind(x, x^2), control)
    expect_within_error(fit, c(0, 1))
    expect_gt(summary(fit)$vrf[1], 1.2)
  }
})

test_that("they refuse a sampler that does not declare its noise, and the default still answers", {
  set.seed(2)
  chain <- uniform_walk(1000, character())
  for (control in list(cv_poisson(), cv_lag())) {
    expect_refused(vr_estimate(chain, NULL, control), "noise", "vrmcmc_unsupported_control")
  }
  expect_within_error(vr_estimate(chain, ~ x^2), 1)
})
