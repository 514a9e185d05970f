set.seed(1)
straight <- vr_glm(dist ~ speed, data = cars, prior_sd = c(30, 5))

test_that("loo() agrees with leaving each row out exactly", {
  skip_if_not_installed("loo")
  x <- cbind(1, cars$speed)
  rate <- 1 / straight$fit$chain$model$shape_mean
  log_evidence <- function(rows) {
    parts <- eigen(x[rows, ] %*% diag(c(30, 5)^2) %*% t(x[rows, ]), symmetric = TRUE)
    squares <- drop(crossprod(parts$vectors, cars$dist[rows]))^2
    logs <- vapply(seq(8, 30, 0.1), function(sigma) {
      total <- parts$values + sigma^2
      -sum(log(2 * pi * total) + squares / total) / 2 - rate * sigma
    }, 0)
    log(sum(exp(logs + 200))) - 200
  }
  exact <- log_evidence(1:50) - vapply(-(1:50), log_evidence, 0)
  found <- quiet(loo::loo(straight))
  expect_lt(max(abs(found$pointwise[, "elpd_loo"] - exact) / found$pointwise[, "mcse_elpd_loo"]), 6)
  expect_equal(found$estimates["elpd_loo", 1], sum(exact), tolerance = 1.5e-3)
  kept <- quiet(loo::loo(straight, save_psis = TRUE))
  expect_equal(dim(kept$psis_object), c(nrow(as.matrix(straight)), 50))
})

test_that("loo() of the rows in groups is that of all at once", {
  skip_if_not_installed("loo")
  values <- rstantools::log_lik(straight, ndraws = 500)
  loo_of <- function(rows) loo::loo(unname(values[, rows]), r_eff = rep(1, length(rows)))
  quiet(expect_equal(joined_loo(loo_of, 1:50, list(1:7, 8:48, 49:50)), loo_of(1:50)))
})

test_that("loo_compare() takes fits to one response, and no others", {
  skip_if_not_installed("loo")
  flat <- update(straight, . ~ 1, prior_sd = NULL)
  found <- quiet(loo::loo_compare(flat, straight))
  expect_identical(rownames(found), c("straight", "flat"))
  expect_equal(found[, 1], quiet(loo::loo_compare(loo::loo(flat), loo::loo(straight)))[, 1],
               ignore_attr = TRUE)
  expect_refused(quiet(loo::loo_compare(straight, update(flat, log(.) ~ .))), "same response")
  expect_identical(nrow(quiet(loo::loo(update(flat, weights = rep(0:1, 25))))$pointwise), 25L)
})

test_that("emmeans gets the grid of glm(), with transformations, offsets, weights and gaps", {
  skip_if_not_installed("emmeans")
  set.seed(2)
  rows <- data.frame(g = sample(letters[1:3], 600, TRUE), h = gl(2, 300), x = rexp(600) + 1,
                     t = runif(600, 5, 9), w = 1:3)
  rows$y <- rpois(600, with(rows, t * x * (1 + (g == "b"))))
  rows$x[5] <- NA
  degree <- 2
  fit_by <- function(verb, rows) {
    verb(y ~ g + h + poly(log(x), degree, raw = TRUE) + offset(log(t)), poisson, rows,
         weights = w, subset = t < 8.5, contrasts = list(h = "contr.sum"))
  }
  ours <- unserialize(serialize(quiet(fit_by(vr_glm, rows)), NULL))
  theirs <- fit_by(glm, rows)
  used <- rows[rownames(model.frame(theirs)), ]
  grids <- list(emmeans::ref_grid(ours), emmeans::ref_grid(theirs, data = used, params = "degree"))
  expect_equal(grids[[1]]@linfct, grids[[2]]@linfct, ignore_attr = TRUE)
  expect_equal(grids[[1]]@grid$.wgt., c(tapply(used$w, used[c("g", "h")], sum)))
  means <- lapply(grids, function(grid) summary(emmeans::emmeans(grid, ~g, type = "response")))
  expect_equal(means[[1]]$rate, means[[2]]$rate, tolerance = 2e-3)
  expect_equal(means[[1]]$upper.HPD, means[[2]]$asymp.UCL, tolerance = 5e-3)
  slope <- summary(emmeans::emtrends(straight, ~1, "speed"))$speed.trend
  expect_equal(slope, median(as.matrix(straight)[, "speed"]))
})

test_that("bayesplot, posterior and ggplot2 show its draws", {
  skip_if_not_installed("bayesplot")
  draws <- as.matrix(straight)
  expect_equal(posterior::as_draws_df(straight)$sigma, draws[, "sigma"])
  expect_equal(bayesplot::mcmc_intervals_data(straight)$m, unname(apply(draws, 2, median)))
  expect_length(unique(bayesplot::mcmc_trace_data(straight)$chain), 4)
  check <- bayesplot::pp_check(straight, nreps = 7)$data
  expect_equal(check$value[check$is_y], cars$dist)
  expect_identical(nrow(check), 8L * 50L)
  expect_equal(bayesplot::pp_check(straight, type = "intervals", x = "speed")$data$x, cars$speed)
  expect_refused(bayesplot::pp_check(straight, "loo_pit"), "plotfun")
  expect_equal(ggplot2::layer_data(autoplot(straight, variables = 2))[c("xmin", "xmax")],
               as.data.frame(confint(straight, 2)), ignore_attr = TRUE)
})
