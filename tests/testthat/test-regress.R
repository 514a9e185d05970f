test_that("glmnet gets its threshold where its version takes it", {
  before_5 <- function(x, thresh = 1e-7, ...) thresh
  from_5 <- function(x, thresh, control = list(), ...) if (missing(thresh)) control$thresh
  expect_identical(precise_glmnet(1, fit = before_5), 1e-10)
  expect_identical(precise_glmnet(1, fit = from_5), 1e-10)
})

test_that("nested fits are those of least squares, fold by fold, by either solver", {
  set.seed(5)
  x <- cbind(1, matrix(rnorm(300 * 60), 300))
  y <- matrix(rnorm(600), 300)
  fold <- rep(1:3, each = 100)
  sums <- stack_faces(lapply(1:3, function(k) crossprod(x[fold == k, ], cbind(x, y)[fold == k, ])))
  literal <- function(size, rows) {
    own <- x[rows, 0:size + 1]
    solve(crossprod(own), crossprod(own, y[rows, ]))[-1, ]
  }
  table <- list(shared = c(2, 60), with_own = c(FALSE, FALSE), each = 0)
  factors <- cpp_factor_folds(sums, 61, numeric(61), 1)
  for (given in list(list(sums, NULL), list(sums, factors), list(sums[, 62:63, ], factors))) {
    found <- cpp_fit_candidates(given[[1]], given[[2]], cbind(x, y), fold, table, 1)
    expect_equal(found$fits[, 1:2, 2], rbind(literal(2, fold != 2), matrix(0, 58, 2)))
    expect_equal(found$fits[, 3:4, 4], literal(60, TRUE))
    expect_equal(found$held_out[fold == 2, 1:2],
                 (y - x[, 2:3] %*% literal(2, fold != 2))[fold == 2, ])
  }
})

test_that("further outputs on a view reuse its factors, and get the fit that they would alone", {
  set.seed(6)
  chain <- random_intercepts(5)$draw(600)
  draws <- as.matrix(chain)
  fit <- function(view, values, weight = NULL) {
    terms <- stein_terms(basis_axes(view), list(polynomial_features(monomials(7, 2))))
    view <- reweighted(view, weight)
    fit_nested(view, first_residuals(known_outputs(values), view), terms, 1:7, c(a = 7, b = 35))
  }
  view <- new_view(chain, 1)
  fit(view, draws)
  weight <- rep(c(0.5, 1.5), 300)
  alone <- lapply(list(NULL, weight), fit, view = new_view(chain, 1), values = draws^2)
  expect_length(grep("^factors", names(view$made)), 1)
  expect_equal(fit(view, draws^2), alone[[1]])
  expect_equal(fit(view, draws^2, weight), alone[[2]])
})

test_that("each output's own columns get the weighted least squares of the other folds", {
  set.seed(7)
  x <- matrix(rnorm(1800), 600)
  weight <- rexp(600)
  chain <- as_chain(array(x, c(200, 3, 3)), -x, log_weights = log(weight))
  view <- new_view(chain, 2)
  values <- `colnames<-`(x^2 + x[, c(2, 3, 1)], 1:3)
  residuals <- first_residuals(known_outputs(values), view)
  terms <- field_terms(own_fields(cbind(1:3)), model_axes(view))
  columns <- gather_all(term_columns(terms, view), view)
  fit <- fit_own(view, residuals, terms, 1:3, "own")
  standard <- residual_values(residuals)
  left <- residual_values(apply_correction(restricted_correction(fit, 2:3), view,
                                           residuals)$residuals)
  expect_identical(left[, 1], standard[, 1])
  fold <- rep(1:3, each = 200)
  for (j in 2:3) {
    own <- columns[, 3 * j - 2:0]
    literal <- coef(lm(standard[, j] ~ own, weights = weight, subset = fold != 2))[-1]
    expect_equal(left[fold == 2, j], drop(standard[, j] - own %*% literal)[fold == 2])
  }
})
