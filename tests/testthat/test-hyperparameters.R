test_that("with no room for a hyperparameter's fields, each output gets a few of its own", {
  set.seed(3)
  target <- random_intercepts(150)
  fit <- quiet(vr_estimate(target$draw(1000)))
  expect_gt(mean(grepl("own fields", fit$chosen)), 0.5)
  table <- summary(fit)[-(1:2), ]
  errors <- table[c("estimate", "plain")] - target$means[-(1:2)]
  expect_gt(sum(errors$plain^2) / sum(errors$estimate^2), 30)
  expect_between(mean(abs(errors$estimate) < 1.96 * table$mcse), 0.8, 1)
})

test_that("our own whitened chains get the fields, in the model's coordinates", {
  set.seed(4)
  y <- c(-2, -1, -0.3, 0.4, 1.1, 1.8, 0, 0.2, -0.2)
  pull <- function(p) (y - exp(p[1]) * p[-1]) * 4
  gradient <- function(p) {
    c(1 - exp(2 * p[1]) + exp(p[1]) * sum(pull(p) * p[-1]), exp(p[1]) * pull(p) - p[-1])
  }
  model <- model_custom(function(p) p[1] - exp(2 * p[1]) / 2 - sum(p[-1]^2, pull(p)^2 / 4) / 2,
                        gradient, 10)
  kernel <- Vectorize(function(tau) prod(dnorm(y, 0, sqrt(tau^2 + 0.25))) * dnorm(tau))
  truth <- integrate(function(t) log(t) * kernel(t), 0, 9, abs.tol = 0)$value /
    integrate(kernel, 0, 9, abs.tol = 0)$value
  fit <- quiet(vr_mala(model, ~x1, n = 2500))
  expect_match(fit$chosen, "Stein fields")
  expect_within_error(fit, truth)
})

test_that("outputs that rest on all the coordinates get fields along their own directions", {
  set.seed(8)
  chain <- random_intercepts(60)$draw(1000)
  sums <- as.matrix(chain)[, -(1:2)] %*% matrix(rnorm(60 * 3), 60, dimnames = list(NULL, 1:3))
  table <- as.data.frame(quiet(vr_summary(chain, sums, numeric())))
  expect_gt(min(table$vrf[table$statistic == "sd"]), 3)
})

test_that("a chart's scores are the gradient of the log density in its coordinates", {
  chart <- list(bend = c(0.4, -0.9), stretch = c(0.5, -3), origin = c(0.3, -1))
  log_density <- function(x) -sum(x^4) / 4 - x[1] * x[3] + sin(x[2] * x[4])
  slope <- function(f, x) {
    apply(diag(1e-6, length(x)), 1, function(step) f(x + step) - f(x - step)) / 2e-6
  }
  log_width <- function(h) pmin(pmax(chart$stretch * cpp_bend(h, 0.4), -5), 5)
  moved <- function(y) {
    x <- c(y[1:2], chart$origin + (y[3:4] - chart$origin) * exp(log_width(y[1])))
    log_density(x) + sum(log_width(y[1]))
  }
  # The second point lies beyond the ends of both exponentials.
  for (x in list(c(0.3, -0.5, 1, 0.2), c(1.6, -2.5, -0.4, 0.7))) {
    columns <- cpp_chart_columns(row_columns(rbind(c(x, slope(log_density, x)))), chart)
    found <- drop(cpp_gather(columns, new_segments(1, 1, 1), 1))
    bent <- function(h) c(cpp_bend(h[1], 0.4), cpp_bend(h[2], -0.9))
    expect_equal(found[1:4], rep(bent(x), 2))
    expect_equal(found[7:12], slope(moved, c(x[1:2], found[5:6]))[c(1:2, 1:4)], tolerance = 1e-6)
    expect_equal(found[13:16], rep(slope(function(h) sum(bent(h)), x[1:2]), 2), tolerance = 1e-6)
  }
})

test_that("the transported score of a scale is nearly that of its marginal law", {
  set.seed(10)
  view <- new_view(random_intercepts(20)$draw(3000), 1)
  marginal <- marginal_view(view)$chain$record
  h <- view$chain$record$state[, 2]
  mu <- view$chain$record$state[, 1]
  total <- exp(2 * h) + 0.25
  squares <- rowSums(outer(mu, qnorm(ppoints(20)) * 1.2, "-")^2)
  truth <- 1 - exp(2 * h) + exp(2 * h) / total * (squares / total - 20)
  # Four effects count as hyperparameters too, and leave their share in it.
  left <- function(score) var(resid(lm(score - truth ~ poly(marginal$state, degree = 3))))
  expect_lt(left(marginal$score[, 1] / state_spread(view)[2]),
            left(view$chain$record$score[, 2]) / 100)
})
