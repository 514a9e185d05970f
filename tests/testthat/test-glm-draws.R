skip_if_not_installed("rstantools")

gamma_case <- list(
  family = Gamma("log"), mean = exp,
  draw = function(mean, w) rgamma(length(mean), 2 * w, 2 * w / mean),
  density = function(y, eta, w, shape) {
    k <- w / shape
    k * (log(k * y) - eta - y * exp(-eta)) - log(y) - lgamma(k)
  }
)

# The predictive distribution function of a row of weight 6, by summing or integrating its density.
literal_cdf <- function(case, name, eta, shape, binomial, counts) {
  density <- Vectorize(function(y) {
    mean(exp(case$density(if (binomial) y / 6 else y, eta, if (counts && !binomial) 1 else 6,
                          shape)))
  })
  Vectorize(function(t) {
    if (t < 0 && name != "gaussian") return(0)
    if (counts) sum(density(0:t)) else integrate(density, if (name == "gamma") 0 else -9, t)$value
  })
}

test_that("each family's draws, log likelihood and prediction intervals follow its density", {
  cases <- c(regression_cases(), gamma = list(gamma_case))
  for (name in names(cases)) {
    set.seed(1)
    case <- cases[[name]]
    rows <- data.frame(x = rnorm(30), o = runif(30), w = rep_len(c(1, 6, 1, 3), 30))
    rows$y <- case$draw(case$mean(0.6 * rows$x + rows$o), rows$w)
    fit <- quiet(vr_glm(y ~ x + offset(o), case$family, rows, weights = w))
    draws <- as.matrix(fit)
    shape <- if (ncol(draws) == 3) draws[, 3]
    eta <- draws[, 1:2] %*% rbind(1, rows$x) + rep(rows$o, each = nrow(draws))
    expect_equal(rstantools::posterior_linpred(fit), eta, ignore_attr = TRUE)
    expect_equal(rstantools::posterior_epred(fit, newdata = rows[2:3, ]), case$mean(eta[, 2:3]),
                 ignore_attr = TRUE)
    literal <- sapply(1:30, function(i) case$density(rows$y[i], eta[, i], rows$w[i], shape))
    expect_equal(rstantools::log_lik(fit), literal, ignore_attr = TRUE, label = name)
    expect_equal(rstantools::log_lik(fit, rows[2, ], ndraws = 2), literal[c(1, nrow(eta)), 2],
                 ignore_attr = TRUE)

    binomial <- name %in% c("logit", "probit", "cloglog")
    counts <- !name %in% c("gaussian", "gamma")
    cdf <- literal_cdf(case, name, eta[, 2], shape, binomial, counts)
    ends <- c(rstantools::predictive_interval(fit, 0.8, rows[2, ]))
    expect_true(all(cdf(ends) > c(0.1, 0.9) - 0.008 & cdf(ends - counts) < c(0.1, 0.9) + 0.008),
                label = name)
    expect_equal(predict(fit, rows[2, ], interval = "prediction", level = 0.8)[2:3],
                 ends / if (binomial) 6 else 1)
    simulated <- rstantools::posterior_predict(fit, rows[2, ])
    shares <- cdf(ends)
    errors <- sqrt(pmax(shares * (1 - shares), 0.001) / min(fit$fit$table$ess))
    expect_lt(max(abs(ecdf(simulated)(ends) - shares) / errors), 4, label = name)
  }
})

test_that("the roots of rising functions are found from a poor start", {
  levels <- c(0.001, 0.3, 0.975)
  for (mean in c(0.01, 3, 1e7)) {
    whole <- function(x, open) {
      qnorm(pmin(pmax(pnbinom(x, 0.5, mu = mean), 1e-12), 1 - 1e-12)) - qnorm(levels[open])
    }
    expect_equal(rising_roots(whole, rep(5, 3), rep(1, 3), TRUE), qnbinom(levels, 0.5, mu = mean))
  }
  bent <- function(x, open) atan(x) - c(-1.5, 0, 1)[open]
  found <- rising_roots(bent, rep(40, 3), rep(9, 3), FALSE)
  expect_equal(atan(found), c(-1.5, 0, 1), tolerance = 1e-3)
})

test_that("a binomial's response keeps its form, and its trials come from the new data", {
  set.seed(2)
  doses <- data.frame(dose = 1:6, dead = c(1, 4, 9, 13, 18, 20), alive = c(19, 16, 11, 7, 2, 0))
  counted <- vr_glm(cbind(dead, alive) ~ dose, binomial, doses)
  expect_equal(rowSums(simulate(counted, 2)$sim_2), rep(20, 6))
  new <- data.frame(dose = c(30, NA), dead = 0, alive = 7)
  expect_equal(rstantools::posterior_predict(counted, new, ndraws = 1)[1, ], c("1" = 7, "2" = NA))
  expect_error(rstantools::posterior_predict(counted, new[1]), "trials", class = "vrmcmc_bad_data")
  shares <- vr_glm(dead / 20 ~ dose, binomial, transform(doses, n = 20), weights = n)
  expect_equal(colMeans(rstantools::log_lik(shares)), colMeans(rstantools::log_lik(counted)),
               tolerance = 0.05)
  expect_between(simulate(shares)$sim_1, -1e-9, 1 + 1e-9)
  expect_error(rstantools::posterior_predict(shares, new), "trials", class = "vrmcmc_bad_data")

  cars <- transform(mtcars, box = factor(am, 1:0, c("manual", "auto")))
  binary <- quiet(vr_glm(box ~ wt, binomial, cars))
  expect_identical(levels(simulate(binary)$sim_1), c("manual", "auto"))
  expect_equal(rstantools::log_lik(binary, transform(cars, box = as.character(box))),
               rstantools::log_lik(binary))
  for (bad in list(cars["wt"], transform(cars, box = "other"))) {
    expect_error(rstantools::log_lik(binary, bad), "`box`", class = "vrmcmc_bad_data")
  }
})

test_that("a seed holds for its call alone, and a part of the draws is the same in every method", {
  set.seed(3)
  fit <- vr_glm(dist ~ speed, data = cars)
  before <- .Random.seed
  expect_identical(simulate(fit, 3, seed = 1), simulate(fit, 3, seed = 1))
  predict(fit, interval = "prediction")
  expect_identical(.Random.seed, before)
  expect_equal(mean(apply(simulate(fit, 400), 1, sd)), sigma(fit), tolerance = 0.05)
  expect_identical(rstantools::posterior_epred(fit, draws = 5),
                   rstantools::posterior_linpred(fit, ndraws = 5))
  expect_refused(rstantools::posterior_epred(fit, offset = 1), "`offset`")
  withr::local_options(vrmcmc.max_gb = 1e-4)
  expect_error(rstantools::log_lik(fit), "ndraws", class = "vrmcmc_too_large")
})
