as_exponents <- function(monomials, dim) t(matrix(apply(monomials, 2, tabulate, dim), dim))

test_that("monomials are all there, once each", {
  for (dim in 1:4) for (degree in 1:4) {
    key <- function(x) sort(apply(x, 1, paste, collapse = " "))
    expect_equal(key(as_exponents(monomials(dim, degree), dim)),
                 key(exponents(dim, degree)[-1, , drop = FALSE]))
  }
})

test_that("Hermite terms in closed form equal Gauss-Hermite quadrature, for ULA", {
  set.seed(1)
  for (dim in 1:3) for (degree in c(1, 3, 4)) for (bound in unique(pmin(c(1, 2, 4), degree))) {
    chain <- sample_ula(mixture(dim), n = 3, step = function(i) 0.8 / sqrt(i), burn_in = 2,
                        chains = 1)
    dynamics <- chain_dynamics(chain, unit_frame(dim), incoming = TRUE)
    basis <- cpp_polynomial_basis(monomials(dim, degree))
    found <- all_columns(
      cpp_increment_columns(dynamics, basis, cpp_proposed_change(dynamics, basis, 1, bound)), chain
    )
    g <- function(x) powers_at(x, as_exponents(monomials(dim, degree), dim))
    expect_equal(found, do.call(rbind, lapply(1:3, function(l) {
      ula_terms(g, path_of(chain), l, bound)
    })), tolerance = 1e-10)
  }
})

test_that("the same holds for correlated, non-square noise that depends on the state", {
  set.seed(2)
  loading <- function(x) matrix(c(1, 0.3 * x[1], 0.5, cos(x[2]), -0.2, 0.7), 2)
  chain <- sample_euler(model_sde(function(x) -x, loading, 2), n = 3, step = 0.3, burn_in = 5,
                        chains = 1)
  path <- path_of(chain)
  dynamics <- chain_dynamics(chain, unit_frame(2, 1), incoming = TRUE)
  basis <- cpp_polynomial_basis(monomials(2, 3))
  g <- function(x) powers_at(x, as_exponents(monomials(2, 3), 2))
  for (bound in 1:3) {
    change <- if (bound == 3) {
      cpp_gaussian_change(dynamics, basis)
    } else {
      cpp_proposed_change(dynamics, basis, 1, bound)
    }
    expected <- t(sapply(1:3, function(l) {
      projected(g, 0.7 * path$state[l, ], sqrt(0.3) * loading(path$state[l, ]), path$noise[l, ],
                bound)
    }))
    expect_equal(all_columns(cpp_increment_columns(dynamics, basis, change), chain), expected,
                 tolerance = 1e-10)
  }
})

test_that("generators equal differences, and ridge expectations equal quadrature", {
  set.seed(3)
  chain <- sample_ula(mixture(), n = 5, step = 0.3, chains = 1)
  x <- draws_of(chain)[[1]]
  score <- path_of(chain)$score[2:6, ]
  dynamics <- chain_dynamics(chain, unit_frame(2))
  w <- matrix(c(0.6, -0.9))
  knots <- matrix(c(-1, 0.5))
  ridge <- function(x) pnorm(outer(drop(x %*% w), drop(knots), "-") / 0.7)
  cases <- list(
    list(cpp_ridge_basis(w, knots, matrix(0.7, 2)), ridge),
    list(cpp_polynomial_basis(monomials(2, 3)), function(x) {
      powers_at(x, as_exponents(monomials(2, 3), 2))
    })
  )
  rule <- gauss_hermite(30, 2)
  for (case in cases) {
    g <- case[[2]]
    expect_equal(all_columns(cpp_value_columns(dynamics, case[[1]]), chain), g(x),
                 tolerance = 1e-12)
    generator <- Reduce(`+`, lapply(1:2, function(j) {
      shift <- 1e-4 * (col(x) == j)
      (g(x + shift) - 2 * g(x) + g(x - shift)) / 1e-8 +
        score[, j] * (g(x + shift) - g(x - shift)) / 2e-4
    }))
    expect_equal(all_columns(cpp_generator_columns(dynamics, case[[1]]), chain), generator / 2,
                 tolerance = 1e-6)
    ahead <- t(sapply(1:5, function(i) {
      colSums(g(t(x[i, ] + 0.15 * score[i, ] + sqrt(0.3) * t(rule$nodes))) * rule$weights)
    }))
    expect_equal(all_columns(cpp_gaussian_change(dynamics, case[[1]]), chain), ahead - g(x),
                 tolerance = 1e-10)
  }
})

test_that("bases join, and ridge features serve many outputs", {
  set.seed(4)
  basis <- c(basis_polynomial(1), basis_ridge(9))
  expect_output(print(basis), "c(basis_polynomial(1), basis_ridge(knots = 9))", fixed = TRUE)
  cuts <- seq(-1, 1, length.out = 15)
  chain <- sample_mala(model_gaussian(0), n = 2000)
  fit <- vr_estimate(chain, function(x) outer(x[, 1], cuts, "<"), cv_stein(basis))
  expect_within_error(fit, pnorm(cuts))
  expect_gt(min(summary(fit)$vrf), 4)
  expect_match(fit$chosen, "^Stein \\(degree 1 \\+ ridge\\)$")
  joined <- vr_estimate(chain, ~ x1^6, cv_stein(c(basis_auto(), basis_polynomial(6))))
  expect_equal(unname(coef(joined)), 15, tolerance = 1e-7)
  expect_refused(c(basis, 2), "basis")
  expect_refused(basis_ridge(c(1, 1)), "distinct")
  expect_refused(basis_polynomial(0), "degree")
})
