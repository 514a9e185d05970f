sample <- withr::with_seed(1, skewed_draws(600))
chain <- as_chain(sample$x, sample$score)
values <- cbind(sin(sample$x[, 1]), sample$x[, 2] * sample$x[, 3])

test_that("least-squares ZV equals the ZVCV package, weighted too", {
  skip_if_not_installed("ZVCV")
  log_weights <- 0.5 * sample$x[, 1]
  for (degree in 1:3) {
    options <- list(polyorder = degree, regul_reg = FALSE)
    expect_equal(unname(coef(vr_estimate(chain, values, cv_zv(degree)))), tolerance = 1e-8,
                 c(ZVCV::zvcv(values, sample$x, sample$score, options = options)$expectation))
    weighted <- quiet(as_chain(sample$x, sample$score, log_weights))
    expect_equal(unname(coef(vr_estimate(weighted, values, cv_zv(degree)))), tolerance = 1e-8,
                 c(ZVCV::zvcv(values, sample$x, sample$score, log_weights,
                              options = options)$expectation))
  }
})

test_that("a subset of coordinates gives lm() on its columns", {
  x <- sample$x[, 2]
  s <- sample$score[, 2]
  expected <- unname(coef(lm(values ~ s + I(1 + x * s)))[1, ])
  for (coordinates in list(2, "x2")) {
    expect_equal(unname(coef(vr_estimate(chain, values, cv_zv(2, coordinates = coordinates)))),
                 expected)
  }
  expect_refused(vr_estimate(chain, values, cv_zv(coordinates = "z")), "`x1`")
})

test_that("cv_diffusion equals its formula", {
  x <- sample$x[, 1:2]
  s <- sample$score[, 1:2]
  psi <- cbind(x, x^2, x[, 1] * x[, 2])
  slopes <- list(cbind(1, 0, 2 * x[, 1], 0, x[, 2]), cbind(0, 1, 0, 2 * x[, 2], x[, 1]))
  generator <- s[, 1] * slopes[[1]] + s[, 2] * slopes[[2]] + rep(c(0, 0, 2, 2, 0), each = 600)
  theta <- solve(crossprod(slopes[[1]]) + crossprod(slopes[[2]]),
                 crossprod(psi, scale(values, scale = FALSE)))
  expect_equal(unname(coef(vr_estimate(as_chain(x, s), values, cv_diffusion(2)))),
               colMeans(values + generator %*% theta))
})

test_that("cv_stein solves its equations on the training draws", {
  set.seed(2)
  own <- sample_mala(mixture(1), n = 200, step = 1)
  train <- sample_mala(mixture(1), n = 200, step = 1)
  columns <- function(chain) {
    x <- drop(as.matrix(chain))
    s <- sqrt(0.5) * tanh(sqrt(0.5) * x) - x
    list(psi = cbind(1, x, x^2), terms = cbind(1, s, 2 + 2 * x * s), f = exp(x))
  }
  fit <- with(columns(train), solve(crossprod(psi, terms), crossprod(psi, f)))
  expected <- with(columns(own), mean(f - terms[, -1] %*% fit[-1]))
  expect_equal(unname(coef(short_estimate(own, ~ exp(x1), cv_stein(basis_polynomial(2)), train))),
               expected)
})

test_that("standard errors allow for overfitting", {
  set.seed(3)
  scores <- replicate(100, {
    x <- matrix(rnorm(600), 150)
    with(summary(short_estimate(as_chain(x, -x), ~ x1 > 0, cv_zv(3))), (estimate - 0.5) / mcse)
  })
  expect_between(sd(scores), 0.6, 1.2)
})

test_that("the path from Gram sums equals glmnet on the draws", {
  skip_if_not_installed("glmnet")
  x <- sample$score
  system <- square_root_system(crossprod(cbind(1, x), cbind(1, x, values[, 2])))
  expected <- glmnet::glmnet(x, values[, 2], lambda = c(0.5, 0.05), thresh = 1e-12)$beta
  expect_equal(penalised_path(system, 1, c(0.5, 0.05), "lasso"), unname(as.matrix(expected)),
               tolerance = 1e-4)
})

test_that("penalties cope with more columns than draws, and with one", {
  skip_if_not_installed("glmnet")
  set.seed(4)
  x <- matrix(rnorm(200 * 25), 200)
  wide <- as_chain(x, -x)
  lasso <- short_estimate(wide, ~ x1 + x2^2 + sin(x3), cv_zv(2, "lasso"))
  expect_within_error(lasso, 1)
  expect_gt(summary(lasso)$vrf, 5)
  expect_within_error(short_estimate(wide, ~ x1 + x2^2, cv_zv(2, "ridge")), 1)
  expect_equal(unname(coef(vr_estimate(as_chain(x[, 1], -x[, 1]), ~ cbind(x1, 3),
                                       cv_zv(1, "lasso")))), c(0, 3))
  expect_refused(vr_estimate(wide, control = cv_zv(2)), "350 columns", "vrmcmc_too_large")
})
