test_that("a normal that is cut off at zero gives its mean, with `lower`", {
  set.seed(1)
  q <- qnorm(runif(4000, pnorm(0, 2), 1), 2)
  chain <- expect_silent(as_chain(q, 2 - q, lower = 0))
  truth <- 2 + dnorm(2) / pnorm(2)
  expect_within_error(quiet(vr_estimate(chain, control = cv_zv(2))), truth)
  fit <- quiet(vr_estimate(chain))
  expect_equal(unname(coef(fit)), truth, tolerance = 0.005)
  expect_equal(summary(fit)$plain, mean(q))
  expect_refused(as_chain(q, 2 - q, lower = 1), "draw [0-9]+ of chain 1.*bounds 1 and Inf")
})

set.seed(2)
x <- cbind(a = 1 + rgamma(2000, 3), b = 2 - rgamma(2000, 4), c = 4 * rbeta(2000, 2, 5) - 1)
log_density <- function(x) {
  sum(c(2, 3, 1, 4) * log(c(x[1] - 1, 2 - x[2], x[3] + 1, 3 - x[3]))) - x[1] + x[2]
}
gradient <- function(x) c(2 / (x[1] - 1) - 1, 1 - 3 / (2 - x[2]), 1 / (x[3] + 1) - 4 / (3 - x[3]))
lower <- c(c = -1, a = 1)
upper <- c(b = 2, c = 3)
model <- model_custom(log_density, gradient, 3, colnames(x), lower, upper)
truth <- c(a = 4, b = -2, c = 1 / 7)

test_that("bounds of every kind get their Jacobian, as a model's do", {
  chain <- as_chain(x, gradient, lower = lower, upper = upper)
  expect_identical(as.matrix(chain), x)
  expect_equal(coef(quiet(vr_estimate(chain))), truth, tolerance = 1e-7)
  expect_equal(chain$record, as_chain(x, model)$record[c("state", "score")])
  expect_refused(as_chain(x, gradient, lower = c(z = 0)), "`z`")
  expect_refused(as_chain(x, model, lower = 0), "its own bounds")
})

test_that("a model finds its variables by name, and records its density", {
  given <- cbind(extra = x[, "a"]^2, x[, 3:1])
  chain <- as_chain(given, model)
  expect_identical(as.matrix(chain), given)
  expect_identical(chain$model, model)
  expect_true(offers(chain, "density"))
  jacobian <- (x[, 1] - 1) * (2 - x[, 2]) * (x[, 3] + 1) * (3 - x[, 3]) / 4
  expect_equal(drop(chain$record$log_density), apply(x, 1, log_density) + log(jacobian))
  expect_output(print(chain), "1 chain of 2,000 draws\n4 variables")
  fit <- quiet(vr_estimate(chain))
  expect_equal(coef(fit)[names(truth)], truth, tolerance = 1e-6)
  expect_output(print(fit), "estimates the true mean\\.")
  expect_identical(as.matrix(as_chain(unname(x), model)), x)
  expect_refused(as_chain(x[, 1:2], model), "no column for the model's `c`")
})

test_that("a model without a gradient is differenced, and a wrong or unfit one is named", {
  without <- model_custom(log_density, NULL, 3, colnames(x), lower, upper)
  expect_message(chain <- as_chain(x, without), class = "vrmcmc_no_gradient")
  expect_equal(chain$record, as_chain(x, model)$record, tolerance = 1e-6)
  doubled <- model_custom(log_density, function(x) 2 * gradient(x), 3, colnames(x), lower, upper)
  expect_refused(as_chain(x, doubled), "does not match", "vrmcmc_bad_gradient")
  expect_refused(as_chain(x, model_sde(identity, identity, 3)), "without a density")
  edged <- model_custom(function(x) if (x > 0) -x else -Inf, function(x) -1, 1)
  expect_refused(as_chain(c(1:20, -1), edged), "-Inf at draw 21", "vrmcmc_bad_model")
})

test_that("a constant column needs no room inside its bounds, and takes the density with it", {
  chain <- quiet(as_chain(cbind(z = 0, x[, 1, drop = FALSE]), cbind(0, 2 / (x[, 1] - 1) - 1),
                          lower = c(a = 1, z = 0)))
  expect_equal(coef(quiet(vr_estimate(chain))), c(z = 0, a = 4), tolerance = 1e-7)
  chain <- quiet(as_chain(cbind(z = 0.5, a = rnorm(200)), model_gaussian(c(a = 0, z = 0))))
  expect_false(offers(chain, "density"))
  expect_equal(coef(quiet(vr_estimate(chain))), c(z = 0.5, a = 0))
})

test_that("the long tail that a bound makes is allowed for", {
  # Polynomials of log(q) rise far beyond the lowest draw, which in these runs lies unusually high.
  set.seed(8)
  truth <- 2 + dnorm(2) / pnorm(2)
  misses <- replicate(30, {
    q <- qnorm(runif(4000, pnorm(0.008, 2), 1), 2)
    with(summary(vr_estimate(as_chain(q, 2 - q, lower = 0))), (estimate - truth) / mcse)
  })
  expect_lt(sqrt(mean(misses^2)), 2.5)
})
