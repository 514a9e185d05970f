test_that("an rstan fit gives the conjugate means of its constrained parameters", {
  skip_on_cran()
  skip_if_not_installed("rstan")
  code <- "
    data { int arrows; }
    parameters {
      real<lower=0> rate; simplex[3] share; matrix[2, 2] m; unit_vector[3] arrow[arrows];
    }
    model {
      rate ~ gamma(7, 2);
      share ~ dirichlet([4, 6, 10]');
      to_vector(m) ~ normal([1, 2, 3, 4]', 1);
    }
    generated quantities { real scale = 1 / rate; }"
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
  expect_within_error(fit, c(3.5, 0.2, 0.3, 0.5, 1:4, 1 / 3))
  expect_gt(min(summary(fit)$vrf), 100)
  expect_within_error(vr_estimate(fit$chain, ~ rate * m[2, 1]), 7)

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
  expect_warning(as_chain(unserialize(serialize(fit, NULL))), class = "vrmcmc_rounding")
})
