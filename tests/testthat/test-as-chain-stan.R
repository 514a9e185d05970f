test_that("an rstan fit gives the conjugate means of its constrained parameters", {
  skip_on_cran()
  skip_if_not_installed("rstan")
  code <- "
    data { int arrows; }
    parameters {
      real<lower=0> rate; simplex[3] share; matrix[2, 2] m; unit_vector[3] arrow[arrows];
    }
    transformed parameters { real root = sqrt(rate); }
    model {
      rate ~ gamma(7, 2);
      share ~ dirichlet([4, 6, 10]');
      to_vector(m) ~ normal([1, 2, 3, 4]', 1);
    }
    generated quantities { real scale = 1 / rate; int count = poisson_rng(rate); }"
  # Debian's BH package leaves the Boost headers with the system.
  boost <- if (!nzchar(system.file("include", package = "BH"))) "/usr/include"
  # Stan 2.26 gave arrays a new syntax, and 2.33 dropped the old.
  if (package_version(rstan::stan_version()) >= "2.26") {
    code <- sub("unit_vector[3] arrow[arrows]", "array[arrows] unit_vector[3] arrow", code,
                fixed = TRUE)
  }
  model <- rstan::stan_model(model_code = code, boost_lib = boost)
  run <- function(..., arrows = 0, chains = 1) {
    quiet(rstan::sampling(model, list(arrows = arrows), chains = chains, iter = 3000, seed = 1,
                          refresh = 0, ...))
  }
  stan_fit <- run(chains = 2)
  fit <- vr_estimate(expect_silent(as_chain(stan_fit)))
  expect_identical(names(coef(fit)), setdiff(names(stan_fit), "lp__"))
  expect_within_error(fit, c(3.5, 0.2, 0.3, 0.5, 1:4, gamma(7.5) / gamma(7) / sqrt(2), 1 / 3, 3.5))
  expect_gt(min(summary(fit)$vrf[1:9]), 100)
  # 1 / rate has a heavy tail, for which the error of draws from elsewhere must allow.
  expect_gt(summary(fit)$vrf[10], 10)
  expect_within_error(vr_estimate(fit$chain, ~ rate * m[2, 1]), 7)

  # The count is negative binomial.
  table <- as.data.frame(unflagged(vr_summary(stan_fit, probs = c(0.1, 0.5))))
  quantiles <- split(table, table$variable)
  root <- quantiles$root[3:4, ]
  expect_lt(max(abs(root$estimate - sqrt(qgamma(c(0.1, 0.5), 7, 2))) / root$mcse), 4)
  expect_equal(quantiles$count$estimate[3:4], qnbinom(c(0.1, 0.5), 7, 2 / 3))
  curves <- as.data.frame(vr_marginal(stan_fit))
  curves <- split(curves, curves$variable)
  expect_lt(max(abs(curves$root$cdf - pgamma(curves$root$value^2, 7, 2))), 0.02)
  expect_lt(max(abs(curves$count$cdf - pnbinom(curves$count$value, 7, 2 / 3))), 0.04)

  rough <- run(control = list(adapt_delta = 0.2))
  expect_match(
    capture_warnings(as_chain(rough)), all = FALSE,
    sprintf("Stan had %s divergent", counted(rstan::get_num_divergent(rough)))
  )

  expect_reason <- function(fit, why) expect_refused(as_chain(fit), why, "vrmcmc_bad_stan_fit")
  files <- file.path(withr::local_tempdir(), c("draws.csv", "diagnostics.csv"))
  expect_reason(run(pars = "rate"), "keep all parameters")
  logged <- as_chain(run(pars = "rate", diagnostic_file = files[2]))
  expect_equal(coef(vr_estimate(logged)), c(rate = 3.5), tolerance = 1e-5)

  expect_reason(run(algorithm = "Fixed_param"), "Fixed_param")
  expect_reason(unserialize(serialize(stan_fit, NULL)), "no compiled model")
  expect_reason(run(arrows = 1, sample_file = files[1]), "unit_vector.*diagnostic_file")
  expect_reason(rstan::read_stan_csv(files[1]), "no compiled model.*CSV")
  arrows <- quiet(as_chain(run(arrows = 1, diagnostic_file = files[2])))
  expect_equal(coef(quiet(vr_estimate(arrows, ~rate))), c(rate = 3.5), tolerance = 1e-4)
})

test_that("rstanarm's six digits are restored while its model is alive, and named after", {
  skip_on_cran()
  skip_if_not_installed("rstanarm")
  set.seed(1)
  rows <- data.frame(x = rnorm(400))
  rows$y <- 1e4 + rows$x + rnorm(400, 0, 0.5)
  fit <- quiet(rstanarm::stan_glm(
    y ~ x, data = rows, prior = NULL, prior_intercept = NULL, prior_aux = NULL, chains = 1,
    iter = 3000, seed = 1, refresh = 0, init = list(list(gamma = array(1e4))),
    diagnostic_file = withr::local_tempfile(fileext = ".csv")
  ))
  chain <- expect_no_warning(as_chain(fit))
  x <- as.matrix(chain)
  expect_lt(max(abs(chain$record$state[, 1] - x[, 1] - mean(rows$x) * x[, 2])), 1e-4)
  # Under flat priors, sigma^2 is inverse gamma.
  least_squares <- lm(y ~ x, rows)
  sigma <- sqrt(deviance(least_squares) / 2) * exp(lgamma(198) - lgamma(198.5))
  found <- vr_estimate(chain, ~ cbind(x, sigma))
  expect_within_error(found, c(coef(least_squares)[[2]], sigma), 6)
  # Steps so coarse may fail Stein's identity too.
  suppressWarnings(
    expect_warning(as_chain(unserialize(serialize(fit, NULL))), class = "vrmcmc_rounding"),
    classes = "vrmcmc_gradient"
  )

  table <- as.data.frame(vr_summary(fit, probs = 0.975))
  expect_identical(unique(table$variable), c("(Intercept)", "x", "sigma", "mean_PPD"))
  # The slope has a t law, on one degree of freedom fewer than under the prior 1 / sigma.
  upper <- table[table$variable == "x" & table$statistic == "q97.5", ]
  exact <- coef(least_squares)[[2]] + qt(0.975, 397) * sqrt(vcov(least_squares)[2, 2] * 398 / 397)
  expect_lt(abs(upper$estimate - exact) / upper$mcse, 6)

  fit$stanfit@stan_args[[1]]$diagnostic_file <- NULL
  expect_refused(as_chain(fit), "update\\(fit, diagnostic_file = tempfile", "vrmcmc_bad_stan_fit")
})
