chain <- withr::with_seed(1, sample_mala(model_gaussian(c(a = 5, b = 7)), n = 300, chains = 2))
draws <- as.matrix(chain)
plain <- function(f, on = chain) coef(short_estimate(on, f, cv_none()))

test_that("functions of one point equal their row-wise forms", {
  for (f in list(
    function(x) sum(x), function(x) x[1]^2, function(x) x / sum(x), function(x) x * c(1, 10),
    function(x) x - mean(x), function(x) if (x[["a"]] > 5) 1 else 0, function(x) cumsum(x),
    function(x) x > 0.5 * max(x), function(x) outer(x, x), function(x) x / x[1],
    function(x) rev(x), function(x) pmin(x, max(x) - 1e-3)
  )) {
    expected <- rowMeans(matrix(apply(draws, 1, f), ncol = nrow(draws)))
    expect_equal(unname(plain(f)), expected)
  }
  single <- sample_mala(model_gaussian(3), n = 100)
  expect_equal(plain(function(x) sum(x), single), c(f = mean(as.array(single))))
})

test_that("functions of the matrix are called on the matrix", {
  calls <- 0
  f <- function(x) {
    calls <<- calls + 1
    cbind(total = rowSums(x[, 1:2]), x[, "b"] > 7)
  }
  expect_equal(plain(f), c(total = sum(colMeans(draws)), f2 = mean(draws[, 2] > 7)))
  expect_lt(calls, 50)
  expect_equal(unname(plain(function(x) x %*% c(1, -1))), mean(draws[, 1] - draws[, 2]))
})

test_that("formulas and ready values work", {
  cut <- 5
  expect_equal(plain(~ a > cut), c("a > cut" = mean(draws[, 1] > 5)))
  expect_equal(unname(plain(~ max(a, b))), mean(pmax(draws[, 1], draws[, 2])))
  expect_equal(plain(~ c(p = a, q = b)), setNames(colMeans(draws), c("p", "q")))
  expect_equal(unname(plain(~2)), 2)
  for (values in list(draws, as.data.frame(draws), as.array(chain),
                      posterior::as_draws_df(chain))) {
    expect_equal(plain(values), colMeans(draws))
  }
  expect_equal(unname(plain(as.array(chain)[, , 1])), mean(draws[, 1]))
})

test_that("bad outputs are named", {
  values <- replace(draws[, 1], 307, NA)
  expect_refused(plain(values), "NA at draw 7 of chain 2", "vrmcmc_bad_f")
  expect_refused(plain(function(x) 1 / (x[, 1] != draws[40, 1])), "Inf at draw [0-9]+ of chain 1",
                 "vrmcmc_bad_f")
  expect_refused(plain(~ a + bb), "`bb`.*`a`, `b`", "vrmcmc_bad_f")
  expect_refused(plain(function(x) stop("my words")), "my words", "vrmcmc_bad_f")
  expect_refused(plain(function(x) x[x > 6]), "same count", "vrmcmc_bad_f")
  expect_refused(plain(function(x) "a"), "numbers", "vrmcmc_bad_f")
  expect_refused(plain(1:5), "600 draws")
  expect_refused(plain(a ~ b), "one-sided")
})

test_that("users' names stay text", {
  name <- "{stop('run')} 100%s \\1"
  fit <- vr_mala(model_gaussian(setNames(1, name)), n = 100)
  expect_output(print(fit), "{stop('run')} 100%s", fixed = TRUE)
  expect_error(confint(fit, "other", type = "monte_carlo"), name, fixed = TRUE)
})
