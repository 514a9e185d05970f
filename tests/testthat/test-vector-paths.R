test_that("regression gradients and densities equal plogis and pnorm on every path", {
  set.seed(1)
  links <- list(
    list(model_logistic, plogis, function(eta) plogis(-eta)),
    list(model_probit, pnorm, function(eta) exp(dnorm(eta, log = TRUE) - pnorm(eta, log.p = TRUE)))
  )
  expect_exact <- function(link, rows, dim) {
    x <- matrix(rnorm(rows * dim), rows)
    sign <- sample(c(-1, 1), rows, replace = TRUE)
    model <- suppressMessages(link[[1]](I(sign > 0) ~ 0 + x))
    for (size in c(0.1, 2, 15)) {
      beta <- size * rnorm(dim) / sqrt(dim)
      eta <- sign * drop(x %*% beta)
      for (found in on_each_vector_path(function() log_density_and_score(model, beta))) {
        expect_equal(c(found$log_density, found$score), tolerance = 1e-12, c(
          sum(link[[2]](eta, log.p = TRUE)) - sum(beta^2) / 200,
          crossprod(x, sign * link[[3]](eta)) - beta / 100
        ))
      }
    }
  }
  for (link in links) Map(expect_exact, list(link), c(1, 7, 200, 601), rep(c(1, 5, 21), each = 4))
})

test_that("a single row's slope is accurate in relative terms from -40 to 30", {
  eta <- seq(-40, 30, by = 0.37)
  one_row <- data.frame(y = 1, x = 1)
  slopes <- function(constructor) {
    on_each_vector_path(function() {
      drop(log_density_and_score(constructor(y ~ 0 + x, one_row, 1e150), eta)$score)
    })
  }
  for (found in slopes(model_logistic)) expect_lt(max(abs(found / plogis(-eta) - 1)), 1e-12)
  exact <- exp(dnorm(eta, log = TRUE) - pnorm(eta, log.p = TRUE))
  for (found in slopes(model_probit)) expect_lt(max(abs(found / exact - 1)), 1e-12)
})

test_that("Gram sums, products and solves equal R's on every path, at awkward sizes", {
  set.seed(2)
  for (size in c(1, 2, 5, 13, 101)) {
    x <- matrix(rnorm(1031 * (size + 2)), 1031)
    weight <- runif(1031)
    gram <- crossprod(x[, seq_len(size)] * weight, x)
    results <- on_each_vector_path(function() {
      columns <- row_columns(x)
      list(sums = face(cpp_cross_sums(NULL, size, columns, cbind(1, 1, 1031, 1), 1031, weight, 0,
                                      2)$sums, 1),
           product = cpp_product(x, t(gram)), solution = solve_leading(gram))
    })
    expected <- list(sums = gram, product = x %*% t(gram),
                     solution = solve(gram[, seq_len(size)], gram[, -seq_len(size), drop = FALSE]))
    for (found in results) expect_equal(found, expected, tolerance = 1e-12)
  }
})

test_that("whole fits agree between paths", {
  set.seed(3)
  chain <- sample_mala(mixture(), n = 500, step = 1)
  fits <- on_each_vector_path(function() coef(vr_estimate(chain, ~ exp(x1), cv_zv(3))))
  for (found in fits) expect_equal(found, fits$baseline, tolerance = 1e-12)
})

test_that("dependent columns get zero, in symmetric and general solves", {
  set.seed(4)
  x <- matrix(rnorm(300), 100)
  x <- cbind(x[, 1:2], x[, 1] - x[, 2], x[, 3])
  y <- rnorm(100)
  expected <- coef(lm(y ~ 0 + x))
  expect_equal(drop(solve_leading(crossprod(x, cbind(x, y)))), unname(replace(expected, 3, 0)))
  rows <- cbind(1, x, y)
  table <- list(shared = 4, with_own = FALSE, each = 0)
  general <- cpp_fit_candidates(crossprod(rows[, 1:5], rows), NULL, rows, rep(1, 100), table, 1)
  expect_equal(general$own - mean(general$own), unname(cbind(residuals(lm(y ~ x)))))
})
