sample <- withr::with_seed(1, skewed_draws(120))
chain <- as_chain(sample$x, sample$score)
values <- cbind(sin(sample$x[, 1]), exp(sample$x[, 2] / 3))

test_that("CF and SECF equal the ZVCV package for every kernel and order", {
  skip_if_not_installed("ZVCV")
  for (kernel in c("gaussian", "RQ", "matern")) for (order in 1:2) {
    sigma <- if (kernel == "matern") c(0.4, 2 * order + 0.5) else 0.4
    theirs <- function(method, ...) {
      c(method(values, sample$x, sample$score, steinOrder = order, kernel_function = kernel,
               sigma = sigma, ...)$expectation)
    }
    ours <- function(control) unname(coef(short_estimate(chain, values, control)))
    expect_equal(ours(cv_cf(kernel, 0.4, order)), theirs(ZVCV::CF), tolerance = 1e-6)
    for (degree in 1:2) {
      expect_equal(ours(cv_secf(degree, kernel, sigma, order)),
                   theirs(ZVCV::SECF, polyorder = degree), tolerance = 1e-6)
    }
  }
  expect_equal(coef(short_estimate(chain, values, cv_cf())),
               coef(short_estimate(chain, values, cv_cf(sigma = ZVCV::medianTune(sample$x)))))
})

test_that("repeated draws count once", {
  again <- rep(1:120, rep_len(1:3, 120))
  repeated <- as_chain(sample$x[again, ], sample$score[again, ])
  expect_equal(coef(short_estimate(repeated, values[again, ], cv_secf())),
               coef(short_estimate(chain, values, cv_secf())))
  set.seed(2)
  expect_within_error(vr_estimate(sample_rwm(model_gaussian(0), 300), ~ cos(x1), cv_cf()),
                      exp(-0.5))
})

test_that("a large kernel matrix is refused at once, and Nystrom takes over", {
  set.seed(4)
  x <- matrix(rnorm(40000), ncol = 2)
  large <- as_chain(x, -x)
  expect_refused(vr_estimate(large, control = cv_cf()), "5,000 distinct draws.*20,000.*nystrom",
                 "vrmcmc_too_large")
  fit <- vr_estimate(large, ~ cos(x1 + x2), cv_secf(nystrom = 60))
  expect_within_error(fit, exp(-1))
  expect_gt(summary(fit)$vrf, 30)
  expect_refused(cv_cf("box"), "kernel")
  expect_refused(cv_cf(sigma = 0), "sigma")
  expect_refused(cv_cf("matern", c(1, 2.5), 2), "half-integer")
  expect_refused(cv_secf(sigmma = 1), "sigmma")
})
