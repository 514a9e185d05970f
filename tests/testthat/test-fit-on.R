own <- withr::with_seed(1, skewed_draws(150, dim = 2))
other <- withr::with_seed(2, skewed_draws(200, dim = 2))
as_drawn <- function(draws) as_chain(draws$x, draws$score)
output <- function(x) sin(x[, 1]) + x[, 2]^2
rows_of <- function(draws, rows) list(x = draws$x[rows, ], score = draws$score[rows, ])

# Each oracle takes draws to learn from, and returns the fitted zero-mean part at any draws.
by_least_squares <- function(columns) {
  function(train) {
    slopes <- coef(lm(output(train$x) ~ columns(train)))[-1]
    function(draws) columns(draws) %*% slopes
  }
}

quadratic_generator <- function(draws) {
  x <- draws$x
  score <- draws$score
  cbind(score, 2 + 2 * x * score, x[, 1] * score[, 2] + x[, 2] * score[, 1])
}

by_diffusion <- function(train) {
  x <- train$x
  gram <- crossprod(cbind(1, 0, 2 * x[, 1], 0, x[, 2])) +
    crossprod(cbind(0, 1, 0, 2 * x[, 2], x[, 1]))
  theta <- solve(gram, crossprod(cbind(x, x^2, x[, 1] * x[, 2]), output(x) - mean(output(x))))
  function(draws) -quadratic_generator(draws) %*% theta
}

# The first-order Stein kernel of exp(-|x - y|^2 / sigma^2).
sigma <- 0.1
stein_kernel <- function(a, b) {
  Reduce(`+`, lapply(1:2, function(j) {
    gap <- outer(a$x[, j], b$x[, j], "-")
    2 / sigma^2 * (1 - 2 * gap^2 / sigma^2 + gap * outer(a$score[, j], b$score[, j], "-")) +
      outer(a$score[, j], b$score[, j])
  })) * exp(-(outer(a$x[, 1], b$x[, 1], "-")^2 + outer(a$x[, 2], b$x[, 2], "-")^2) / sigma^2)
}

by_interpolation <- function(trend) {
  function(train) {
    side <- cbind(rep(1, nrow(train$x)), trend(train))
    system <- rbind(cbind(stein_kernel(train, train), side), cbind(t(side), 0 * crossprod(side)))
    solved <- solve(system, c(output(train$x), numeric(ncol(side))))
    function(draws) cbind(stein_kernel(draws, train), 0, trend(draws)) %*% solved
  }
}

cases <- list(
  list(cv_zv(2, fit_on = "other"), by_least_squares(quadratic_generator)),
  list(cv_zv(1, coordinates = 2, fit_on = "other"), by_least_squares(function(draws) {
    draws$score[, 2, drop = FALSE]
  })),
  list(cv_gzv(2, fit_on = "other"), by_least_squares(function(draws) {
    cbind(draws$score, 1 + draws$x * draws$score)
  })),
  list(cv_diffusion(2, fit_on = "other"), by_diffusion),
  list(cv_cf(sigma = sigma, fit_on = "other"), by_interpolation(function(draws) NULL)),
  list(cv_secf(1, sigma = sigma, fit_on = "other"), by_interpolation(function(draws) draws$score))
)

estimate <- function(control, train = NULL) {
  unname(coef(short_estimate(as_drawn(own), output, control, train)))
}
fifth <- rep(1:5, each = 30)
left_by <- function(fitted, draws) mean(output(draws$x) - fitted(draws))

test_that("a fit on other draws equals its formula, with training draws and between folds", {
  for (case in cases) {
    expect_equal(estimate(case[[1]], as_drawn(other)), left_by(case[[2]](other), own),
                 tolerance = 1e-6, label = case[[1]]$label)
    folds <- vapply(1:5, function(i) {
      left_by(case[[2]](rows_of(own, fifth != i)), rows_of(own, fifth == i))
    }, 0)
    expect_equal(estimate(case[[1]]), mean(folds), tolerance = 1e-6, label = case[[1]]$label)
  }
})

test_that("a fold is corrected by no kernel that is centred in it", {
  centres <- round(seq(1, 150, length.out = 10))
  folds <- vapply(1:5, function(i) {
    outside <- rows_of(own, centres[fifth[centres] != i])
    learn <- by_least_squares(function(draws) cbind(draws$score, stein_kernel(draws, outside)))
    left_by(learn(rows_of(own, fifth != i)), rows_of(own, fifth == i))
  }, 0)
  expect_equal(estimate(cv_secf(sigma = sigma, nystrom = 10, fit_on = "other")), mean(folds))
})

test_that("the default ignores training draws, and a bad choice is refused", {
  for (control in list(cv_zv, cv_diffusion, cv_gzv, cv_cf, cv_secf)) {
    expect_identical(estimate(control(), as_drawn(other)), estimate(control(fit_on = "same")))
    expect_output(print(control(fit_on = "other")), "fit_on = \"other\")", fixed = TRUE)
    expect_refused(control(fit_on = "train"), "fit_on")
  }
})

test_that("standard errors between folds match the spread over runs", {
  set.seed(3)
  for (control in list(cv_zv(2, fit_on = "other"), cv_cf(fit_on = "other"))) {
    scores <- replicate(50, {
      x <- matrix(rnorm(400), 200)
      with(summary(short_estimate(as_chain(x, -x), ~ cos(x1 + x2), control)),
           (estimate - exp(-1)) / mcse)
    })
    expect_between(sqrt(mean(scores^2)), 0.2, 1.6)
  }
})

test_that("a comparison trains on its training chains, and a stream on its pilot", {
  set.seed(4)
  controls <- list(same = cv_diffusion(1), other = cv_diffusion(1, "other"))
  vrf <- vrf_of(vr_compare(mixture(), ~ x1 + x2, controls, train_chains = 200, n = 1000,
                           step = 0.2))
  expect_gt(vrf[["other"]], 2 * vrf[["same"]])
  streamed <- vr_mala(mixture(), ~ x1 + x2, control = cv_zv(3, fit_on = "other"), n = 2000,
                      keep_draws = FALSE)
  expect_within_error(streamed, 0)
})
