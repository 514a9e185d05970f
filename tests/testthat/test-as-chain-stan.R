test_that("an rstan fit gives the conjugate means of its constrained parameters", {
  skip_on_cran()
  skip_if_not_installed("rstan")
  code <- "
    parameters { real<lower=0> rate; simplex[3] share; matrix[2, 2] m; }
    model {
      rate ~ gamma(7, 2);
      share ~ dirichlet([4, 6, 10]');
      to_vector(m) ~ normal([1, 2, 3, 4]', 1);
    }
    generated quantities { real scale = 1 / rate; }"
  # Debian's BH package leaves the Boost headers with the system.
  boost <- if (!nzchar(system.file("include", package = "BH"))) "/usr/include"
  model <- rstan::stan_model(model_code = code, boost_lib = boost)
  stan_fit <- rstan::sampling(model, chains = 2, iter = 3000, seed = 1, refresh = 0)
  fit <- vr_estimate(expect_silent(as_chain(stan_fit)))
  expect_identical(names(coef(fit)), setdiff(names(stan_fit), "lp__"))
  expect_within_error(fit, c(3.5, 0.2, 0.3, 0.5, 1:4, 1 / 3))
  expect_gt(min(summary(fit)$vrf), 100)
  expect_within_error(vr_estimate(fit$chain, ~ rate * m[2, 1]), 7)

  partial <- function(...) {
    rstan::sampling(model, chains = 1, iter = 3000, seed = 1, refresh = 0, pars = "rate", ...)
  }
  expect_refused(as_chain(partial()), "keep all parameters", "vrmcmc_bad_stan_fit")
  logged <- as_chain(partial(diagnostic_file = withr::local_tempfile(fileext = ".csv")))
  expect_equal(coef(vr_estimate(logged)), c(rate = 3.5), tolerance = 1e-5)
})
