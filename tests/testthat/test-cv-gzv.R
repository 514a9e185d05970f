# Each free parameter of (a, A) as a d x (d + 1) matrix, straight from the definitions.
gzv_patterns <- function(dim, type, band) {
  unit <- function(i, k) replace(matrix(0, dim, dim + 1), cbind(i, k + 1), 1)
  if (type == 5) return(lapply(0:dim, function(k) unit(seq_len(dim), k)))
  pairs <- expand.grid(i = seq_len(dim), k = seq_len(dim))
  symmetric <- type %in% c(3, 6, 7)
  pairs <- pairs[abs(pairs$i - pairs$k) <= band & (!symmetric | pairs$i <= pairs$k), ]
  c(if (type != 6) lapply(seq_len(dim), unit, 0),
    Map(function(i, k) if (symmetric) unit(c(i, k), c(k, i)) else unit(i, k), pairs$i, pairs$k))
}

test_that("every type and band equals lm() on its literal columns", {
  set.seed(1)
  sample <- skewed_draws(500, 5)
  chain <- as_chain(sample$x, sample$score)
  y <- sin(sample$x[, 1]) * sample$x[, 4]
  cases <- rbind(cbind(1:8, c(-1, 0, 1, 1, 9, 9, 9, 9), c(5, 10, 14, 18, 6, 15, 20, 30)),
                 c(7, 2, 17), c(8, 2, 24))
  for (i in seq_len(nrow(cases))) {
    columns <- sapply(gzv_patterns(5, cases[i, 1], cases[i, 2]), function(a) {
      rowSums(sample$score * tcrossprod(cbind(1, sample$x), a)) + sum(diag(a[, -1]))
    })
    expect_equal(ncol(columns), cases[i, 3])
    control <- cv_gzv(cases[i, 1], if (i > 8) cases[i, 2])
    expect_equal(unname(coef(vr_estimate(chain, y, control))), coef(lm(y ~ columns))[[1]],
                 tolerance = 1e-8)
  }
  expect_refused(cv_gzv(9), "type")
  expect_refused(cv_gzv(5, 1), "bandwidth")
})

ratios <- function(chain, type, f = NULL) {
  vr_efficiency(vr_estimate(chain, f, cv_gzv(type)))$variance_ratio
}

test_that("type 8 is never worse than type 7 in sample, though singular on a Gaussian", {
  set.seed(2)
  gaussian <- sample_mala(model_gaussian(c(10, 20), matrix(c(4, 2, 2, 6), 2)), n = 1000)
  f <- ~ cbind(sin(x1), x1 * x2^2)
  expect_lte(max(ratios(gaussian, 8, f) / ratios(gaussian, 7, f)), 1 + 1e-8)
  expect_equal(unname(coef(vr_estimate(gaussian, ~ x1 * x2, cv_gzv(8)))), 202)

  # The posterior of a bivariate normal's means and covariances, from 1,000 points with these
  # moments.
  parts <- function(p) {
    precision <- solve(matrix(p[c(3, 5, 5, 4)], 2))
    list(precision = precision, gap = c(10, 20) - p[1:2],
         spread = matrix(c(4, 2, 2, 6), 2) + tcrossprod(c(10, 20) - p[1:2]))
  }
  model <- model_custom(function(p) {
    if (p[3] <= 0 || p[3] * p[4] <= p[5]^2) return(-Inf)
    with(parts(p), 500 * (log(det(precision)) - sum(precision * spread)))
  }, function(p) {
    by_cov <- with(parts(p), 500 * (precision %*% spread %*% precision - precision))
    c(with(parts(p), 1000 * precision %*% gap), by_cov[c(1, 4, 2)] * c(1, 1, 2))
  }, 5)
  chain <- sample_mala(model, n = 1000, init = c(10, 20, 4, 6, 2))
  expect_lte(max(ratios(chain, 8) / ratios(chain, 7)), 1 + 1e-6)
})

test_that("type 7 depends on the coordinates, and types 1 and 8 do not", {
  set.seed(4)
  sample <- skewed_draws(500)
  map <- matrix(c(1, 2, 0, 0, 3, 1, 1, 0, 0.2), 3)
  chains <- list(as_chain(sample$x, sample$score),
                 as_chain(sample$x %*% map, sample$score %*% t(solve(map))))
  change <- function(type) {
    unflagged(abs(diff(log(vapply(chains, ratios, 0, type, sample$x[, 2]^2)))))
  }
  expect_lt(max(change(1), change(8)), 1e-8)
  expect_gt(change(7), 0.01)
})

test_that("types 1 and 7 give the thesis's variance ratios on the banknotes", {
  set.seed(3)
  notes <- transform(banknotes(), one = 1)
  chain <- sample_mala(model_logistic(y ~ 0 + Length + Left + Right + Bottom + one, notes, 100),
                       n = 12500)
  expect_between(ratios(chain, 1) / c(4.9e-2, 3.6e-2, 3.6e-2, 8.0e-2, 2.5e-3), 0.8, 1.25)
  expect_between(ratios(chain, 7) / c(7.7e-4, 1.0e-3, 1.0e-3, 8.3e-4, 1.5e-4), 0.5, 2)
})
