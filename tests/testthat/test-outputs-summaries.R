chain <- withr::with_seed(1, sample_mala(model_gaussian(c(a = 1, b = 2, c = 0)), n = 100))
line <- withr::with_seed(1, sample_mala(model_gaussian(1), n = 100))
draws <- as.data.frame(as.matrix(chain))
plain <- function(f, on = chain) unname(coef(short_estimate(on, f, cv_none())))
expect_summary <- function(f, on = chain) {
  testthat::expect_error(plain(f, on), "vr_summary\\(\\)", class = "vrmcmc_bad_f",
                         label = deparse1(f))
}

test_that("formulas that summarise across draws are refused", {
  middle <- function(v) quantile(v, 0.5)
  centred <- function(v) v - mean(v)
  for (f in list(
    ~ quantile(a, c(0.025, 0.975)), ~ median(a), ~ sd(a), ~ (a - mean(a))^2, ~ var(a), ~ scale(a),
    ~ rank(a), ~ cor(a, b), ~ cumsum(a), ~ max(a), ~ min(a + b, na.rm = TRUE), ~ ecdf(a)(b),
    ~ mean(a)^2, ~ mean(a) * mean(b), ~ cbind(a, median(exp(b))), ~ stats::median(a), ~ IQR(a),
    ~ a > mean(a), ~ sum(a), ~ sum(a^2) / 399, ~ diff(a), ~ range(a), ~ middle(a), ~ centred(a)^2,
    ~ a - a[1], ~ posterior::quantile2(a), ~ sapply(list(a, b), median), ~ mean(a) > 0,
    ~ weighted.mean(a, exp(b)), ~ pmin(a, quantile(a, 0.9)), ~ sd(a > 100), ~ summary(a)
  )) {
    expect_summary(f)
  }
})

test_that("functions that summarise across draws are refused", {
  for (f in list(
    function(x) quantile(x[, "a"], 0.9), function(x) apply(x, 2, sd), function(x) scale(x), scale,
    function(x) x[, 1] - mean(x[, 1]), function(x) cumsum(x[, 1]), function(x) rank(x[, 2]), cor,
    function(x) median(x["a"]), function(x) x[1] - mean(x[1]), function(x) ecdf(x[, 1])(x[, 2]),
    function(x) x[, 1] / max(x[, 1]), function(x) sd(x[1]), function(x) max(x[, 1]),
    var, function(x) var(x), function(x) apply(as.matrix(x), 2, sd)
  )) {
    expect_summary(f)
  }
  for (f in list(
    median, sd, var, function(x) (x - mean(x))^2, function(x) quantile(x, 0.9), function(x) rank(x),
    function(x) x / max(x), function(x) mean(x)^2
  )) {
    expect_summary(f, line)
  }
})

test_that("summaries within one draw keep working", {
  ages <- c(1, 4, 2, 8, 5)
  scale <- 3
  positive <- function(v) max(v, 0)
  squares <- function(v) sum(v^2)
  for (f in list(
    ~ mean(plogis(a + b * ages)), ~ max(a, b), ~ max(a, -100), ~ median(c(a, b, c)), ~ positive(b),
    ~ sd(a * ages), ~ max(a, 0) - mean(ages), ~ sum(a, b) * scale, ~ squares(a), ~ b > max(a, 100),
    ~ if (a > 0) b else median(ages[1]), ~ stats::quantile(a * ages, 0.3), ~ cumsum(c(a, b)),
    ~ rank(c(a, b, c)), ~ mean(a > 0), ~ c(mean(a), mean(b^2)), ~ c(a, 1), ~ a * c(0, 1),
    ~ positive(b + 100), ~ c(a, a)
  )) {
    each <- vapply(seq_len(nrow(draws)), function(i) {
      as.numeric(eval(f[[2]], draws[i, ], environment(f)))
    }, as.numeric(eval(f[[2]], draws[1, ], environment(f))))
    expect_equal(plain(f), rowMeans(matrix(each, ncol = nrow(draws))), label = deparse1(f))
  }
  for (f in list(
    sd, median, function(x) x[1] - mean(x[2]), function(x) max(x[3]) > 100, crossprod,
    function(x) var(c(x)),
    function(x) vapply(list(1, 2:3), function(group) median(x[group]), 0)
  )) {
    expect_equal(plain(f), rowMeans(matrix(apply(draws, 1, f), ncol = nrow(draws))))
  }
  x <- as.matrix(line)
  expect_equal(plain(function(x) max(abs(x)), line), mean(abs(x)))
  expect_equal(plain(function(x) mean(x^2), line), mean(x^2))
  expect_equal(plain(function(x) x / sum(x), line), 1)
})

test_that("a matrix function with random numbers is given its true reason", {
  expect_refused(plain(function(x) rnorm(nrow(x), x[, 1])), "random numbers", "vrmcmc_bad_f")
  expect_equal(plain(~ a + 0 * rnorm(length(a))), mean(draws$a))
})

test_that("code that spells a variable's name is that variable", {
  set.seed(2)
  rows <- data.frame(infert[c("case", "induced", "spontaneous")], "age in years" = infert$age - 30,
                     check.names = FALSE)
  model <- model_logistic(case ~ induced * spontaneous + I(induced^2) + `age in years`, rows)
  on <- sample_mala(model, n = 100)
  x <- as.matrix(on)
  expect_equal(plain(~ I(induced^2) > 0, on), mean(x[, "I(induced^2)"] > 0))
  expect_equal(plain(~ 10 * `age in years`, on), 10 * mean(x[, "`age in years`"]))
  expect_equal(plain(~ exp((Intercept)) + induced:spontaneous, on),
               mean(exp(x[, 1]) + x[, "induced:spontaneous"]))
  expect_refused(plain(~ spontaneous:induced, on), "backticks", "vrmcmc_bad_f")
})

test_that("the stem of indexed variables is all of them, and not a variable outside", {
  set.seed(3)
  names <- c("theta[2]", "theta[1]", "m[1,1]", "m[2,1]", "m[1,2]", "m[2,2]")
  on <- sample_mala(model_gaussian(setNames(1:6, names)), n = 50)
  x <- as.matrix(on)
  theta <- c(100, 200)
  expect_equal(plain(~ sum(theta * 1:2), on), mean(x[, 2] + 2 * x[, 1]))
  expect_equal(plain(~ det(m) + m[1, 2], on), mean(x[, 3] * x[, 6] - x[, 4] * x[, 5] + x[, 5]))
})

test_that("a stem of one element can be summed, and is still not summarised across draws", {
  set.seed(4)
  on <- sample_mala(model_gaussian(c(mu = 1, "b[1]" = 2)), n = 50)
  x <- as.matrix(on)
  expect_equal(plain(~ mu + sum(b), on), mean(x[, 1] + x[, 2]))
  expect_equal(plain(~ sum(b), on), mean(x[, 2]))
  expect_equal(plain(~ prod(mu * b^2), on), mean(x[, 1] * x[, 2]^2))
  for (f in list(~ sum(mu) + sum(b), ~ mu + sum(b[1]), ~ b / sum(b), ~ median(b), ~ max(b),
                 ~ mu - mean(b), ~ median(sum(b)))) {
    expect_summary(f, on)
  }
})
