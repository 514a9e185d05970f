# Posteriors of small regressions from R's own densities. The benchmarks use them too.

# For each kernel: the `family` for model_glm(), the response's `mean`, a way to `draw` it, and the
# log `density` of y with weight w.
regression_cases <- function() {
  binomial_case <- function(link, log_chance, log_rest) {
    list(family = stats::binomial(link), mean = function(eta) exp(log_chance(eta)),
         draw = function(mean, w) stats::rbinom(length(mean), w, mean) / pmax(w, 1),
         density = function(y, eta, w, shape) {
           lchoose(w, round(w * y)) + w * (y * log_chance(eta) + (1 - y) * log_rest(eta))
         })
  }
  symmetric_case <- function(link, cdf) {
    binomial_case(link, function(eta) cdf(eta, log.p = TRUE), function(eta) cdf(-eta, log.p = TRUE))
  }
  list(
    logit = symmetric_case("logit", stats::plogis),
    probit = symmetric_case("probit", stats::pnorm),
    cloglog = binomial_case("cloglog", function(eta) stats::pexp(exp(eta), log.p = TRUE),
                            function(eta) -exp(eta)),
    poisson = list(
      family = stats::poisson, mean = exp,
      draw = function(mean, w) stats::rpois(length(mean), mean),
      density = function(y, eta, w, shape) w * stats::dpois(y, exp(eta), log = TRUE)
    ),
    gaussian = list(
      family = stats::gaussian, mean = identity,
      draw = function(mean, w) stats::rnorm(length(mean), mean),
      density = function(y, eta, w, shape) {
        (w > 0) * stats::dnorm(y, eta, shape / sqrt(w + (w == 0)), log = TRUE)
      }
    ),
    negative_binomial = list(
      family = "negative_binomial", mean = exp,
      draw = function(mean, w) stats::rnbinom(length(mean), 1.5, mu = 3 * mean),
      density = function(y, eta, w, shape) {
        w * stats::dnbinom(y, 1 / shape, mu = exp(eta), log = TRUE)
      }
    )
  )
}

# Rows for y ~ x, their `model` under normal(0.2, 3) priors, and its `log_density` at columns that
# hold the coefficients and then the log of any shape.
small_regression <- function(case, size = 30) {
  rows <- data.frame(x = stats::rnorm(size, 0.5), w = rep_len(c(1, 2, 1, 3), size))
  rows$y <- case$draw(case$mean(0.6 * rows$x - 0.3), rows$w)
  model <- vrmcmc::model_glm(y ~ x, case$family, rows, weights = rows$w, prior_mean = 0.2,
                             prior_sd = 3)
  log_density <- function(points) {
    points <- as.matrix(points)
    total <- colSums(stats::dnorm(points[1:2, , drop = FALSE], 0.2, 3, log = TRUE))
    shape <- if (nrow(points) == 3) exp(points[3, ])
    if (!is.null(shape)) {
      total <- total + stats::dexp(shape, 1 / model$shape_mean, log = TRUE) + points[3, ]
    }
    for (i in seq_len(size)) {
      eta <- points[1, ] + rows$x[i] * points[2, ]
      total <- total + case$density(rows$y[i], eta, rows$w[i], shape)
    }
    total
  }
  list(rows = rows, model = model, log_density = log_density)
}

# The mean, sd, and 2.5% and 97.5% quantiles of each rising function of sum(along * point).
by_quadrature <- function(problem, along, functions = list(identity)) {
  dim <- length(along)
  top <- stats::optim(numeric(dim), function(x) -problem$log_density(x), method = "BFGS",
                      hessian = TRUE)
  root <- t(chol(solve(top$hessian)))
  axes <- root %*% qr.Q(qr(crossprod(root, along)), complete = TRUE)
  axes[, 1] <- axes[, 1] * sign(sum(along * axes[, 1]))
  # Steps that widen outward reach the long tails with few points.
  stretch <- function(t) 3 * sinh(t / 3)
  first <- seq(-8, 8, length.out = 65)
  others <- seq(-7.5, 7.5, length.out = 25)
  grid <- t(expand.grid(c(list(first), rep(list(others), dim - 1))))
  logs <- problem$log_density(top$par + axes %*% stretch(grid)) + colSums(log(cosh(grid / 3)))
  mass <- rowSums(matrix(exp(logs + top$value), length(first)))
  curve <- stats::splinefun(first[mass > 0], log(mass[mass > 0]))
  fine <- seq(min(first[mass > 0]), max(first[mass > 0]), length.out = 20001)
  weight <- proportions(exp(curve(fine)))
  value <- sum(along * top$par) + sum(along * axes[, 1]) * stretch(fine)
  ends <- stats::approx(cumsum(weight) - weight / 2, value, c(0.025, 0.975), ties = "ordered")$y
  t(vapply(functions, function(fun) {
    mean <- sum(weight * fun(value))
    c(mean, sqrt(sum(weight * (fun(value) - mean)^2)), fun(ends))
  }, numeric(4)))
}

# The same for each variable, a row each.
variables_by_quadrature <- function(problem) {
  dim <- problem$model$dim
  do.call(rbind, lapply(seq_len(dim), function(j) {
    by_quadrature(problem, diag(dim)[, j], list(if (j == 3) exp else identity))
  }))
}

# And for the predictions at each x, as a list of `link` and `response`.
predictions_by_quadrature <- function(problem, case, x) {
  each <- vapply(x, function(x) {
    by_quadrature(problem, c(1, x, 0)[seq_len(problem$model$dim)], list(identity, case$mean))
  }, matrix(0, 2, 4))
  list(link = t(each[1, , ]), response = t(each[2, , ]))
}

# The score at the guess, and minus its derivatives, both in the coordinates that the guess whitens.
whitened_fit <- function(model) {
  guess <- model_guess(model)
  target <- working_target(model, list(centre = guess$starts[, 1], scale = guess$scale))
  score <- function(points) cpp_evaluate(target, points, TRUE)$score
  probes <- diag(1e-3, model$dim)
  list(score = score(numeric(model$dim)), curvature = (score(-probes) - score(probes)) / 2e-3)
}

expect_at_mode <- function(model) {
  found <- whitened_fit(model)
  testthat::expect_lt(max(abs(found$score)), 1e-3)
  testthat::expect_lt(max(abs(found$curvature - diag(model$dim))), 0.02)
}

# Of mpg on some `predictors` of mtcars, with its log evidence as the `truth`. The variance v is
# inverse Gamma(2, 1) and the coefficients are N(0, v), so the response is Student's t.
conjugate_regression <- function(predictors, with_gradient = TRUE) {
  x <- unname(cbind(1, scale(datasets::mtcars[predictors])))
  y <- c(scale(datasets::mtcars$mpg))
  b <- seq_len(ncol(x))
  v <- ncol(x) + 1
  log_density <- function(p) {
    sum(stats::dnorm(c(y - x %*% p[b], p[b]), 0, sqrt(p[v]), log = TRUE)) - 3 * log(p[v]) - 1 / p[v]
  }
  gradient <- function(p) {
    left <- y - x %*% p[b]
    of_variance <- (sum(left^2, p[b]^2) / 2 + 1) / p[v] - (19 + ncol(x) / 2)
    unname(c(crossprod(x, left) - p[b], of_variance) / p[v])
  }
  cov <- diag(32) + tcrossprod(x)
  list(model = vrmcmc::model_custom(log_density, if (with_gradient) gradient, v,
                                    lower = stats::setNames(0, paste0("x", v))),
       truth = lgamma(18) - 16 * log(2 * pi) - log(det(cov)) / 2 -
         18 * log1p(sum(y * solve(cov, y)) / 2))
}
