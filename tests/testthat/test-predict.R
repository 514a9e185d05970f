# `truth` has the columns mean, sd and the two quantiles. The last three are judged in sds, and the
# quantiles in a spread that suits a skewed prediction.
expect_predictions <- function(found, truth, within = 0.03) {
  testthat::expect_named(found, c("estimate", "mcse", "sd", "q2.5", "q97.5"))
  testthat::expect_lt(max(abs(found$estimate - truth[, 1]) / (found$mcse + 2e-5 * truth[, 2])), 5)
  testthat::expect_lt(max(found$mcse / truth[, 2]), within)
  testthat::expect_lt(max(abs(found$sd / truth[, 2] - 1)), within)
  spread <- pmax(abs(truth[, 3:4] - truth[, 1]), truth[, 2])
  testthat::expect_lt(max(abs(as.matrix(found[4:5]) - truth[, 3:4]) / spread), within)
}

test_that("predictions of each family are those of quadrature", {
  set.seed(1)
  newdata <- data.frame(x = c(-1, 2.5))
  for (case in regression_cases()) {
    problem <- small_regression(case)
    truth <- predictions_by_quadrature(problem, case, newdata$x)
    fit <- vr_mala(problem$model, control = cv_none(), n = 1000)
    for (type in names(truth)) expect_predictions(quiet(predict(fit, newdata, type)), truth[[type]])
  }
})

test_that("ULA's step bias is removed, whatever the fit's f and control were", {
  set.seed(2)
  case <- regression_cases()$poisson
  problem <- small_regression(case)
  truth <- predictions_by_quadrature(problem, case, c(-1, 2))
  fit <- quiet(vr_ula(problem$model, ~ x > 0, cv_none(), step = 0.5, precondition = TRUE))
  plain <- as.matrix(fit$chain) %*% rbind(1, c(-1, 2))
  expect_gt(min(apply(plain, 2, sd) / truth$link[, 2]), 1.03)
  for (type in names(truth)) {
    expect_predictions(predict(fit, data.frame(x = c(-1, 2)), type), truth[[type]], 0.01)
  }
})

test_that("random walks, and chains that are alone, unwhitened or in doubt, are served", {
  set.seed(3)
  case <- regression_cases()$logit
  problem <- small_regression(case)
  newdata <- data.frame(x = c(0, 2))
  truth <- predictions_by_quadrature(problem, case, newdata$x)$response
  lone <- vr_mala(problem$model, n = 4000, chains = 1, precondition = FALSE)
  expect_predictions(predict(lone, newdata, "response"), truth)
  walk <- vr_estimate(sample_rwm(problem$model, n = 4000))
  expect_predictions(predict(walk, newdata, "response"), truth, 0.15)

  unsettled <- quiet(vr_mala(problem$model, n = 60, step = 1e-4, burn_in = 0,
                             init = rbind(c(-3, 0), c(3, 0), c(0, 3), c(0, -3))))
  expect_warning(found <- unflagged(predict(unsettled, newdata, "response")),
                 class = "vrmcmc_warning")
  expected <- quiet(vr_summary(unsettled, ~ plogis(`(Intercept)` + 2 * x), c(0.025, 0.975)))$table
  expect_equal(unlist(found[2, -2], use.names = FALSE), expected$estimate, tolerance = 1e-6)
})

test_that("newdata is read as predict.glm() reads it", {
  skip_if_not_installed("splines")
  set.seed(4)
  rows <- data.frame(x = runif(300), z = runif(300), g = sample(letters[1:3], 300, TRUE),
                     o = gl(3, 100, ordered = TRUE), flag = runif(300) > 0.5,
                     time = runif(300, 1, 2))
  rows$y <- rnorm(300, rows$x + rows$flag)
  rows$x[5] <- NA
  degree <- 2
  formula <- y ~ splines::ns(x, 2) + poly(z, degree) + g + o + flag + offset(time)
  reference <- glm(formula, data = rows, offset = log(time), na.action = na.exclude)
  fit <- vr_mala(quiet(model_glm(formula, data = rows, offset = log(time), na.action = na.exclude,
                                 prior_sd = 1e6)), n = 300)
  newdata <- data.frame(x = c(0.2, NA, 1.1, 0.2, 0.5), z = 0.3, g = c("c", "b", "b", "c", NA),
                        o = factor(2), flag = TRUE, time = c(1, 2, 3, 1, 1),
                        row.names = LETTERS[1:5])
  for (pair in list(list(unflagged(predict(fit, newdata)), predict(reference, newdata)),
                    list(unflagged(predict(fit)), predict(reference)))) {
    expect_identical(rownames(pair[[1]]), names(pair[[2]]))
    expect_equal(pair[[1]]$estimate, unname(pair[[2]]), tolerance = 1e-3)
    expect_identical(complete.cases(pair[[1]]), unname(!is.na(pair[[2]])))
  }
  refused <- function(newdata, pattern) {
    expect_refused(predict(fit, newdata), pattern, "vrmcmc_bad_data")
  }
  refused(transform(newdata, g = "d"), "`g`.*`d`")
  refused(newdata[-6], "`time`")
  refused(transform(newdata, flag = "yes"), "flag")
  refused(transform(newdata, time = 0), "`offset`.*infinite")
  expect_refused(predict(fit, newdata, type = "terms"), "`type`")
  expect_refused(predict(fit, newdata, se.fit = TRUE), "only")
})

test_that("a row's prediction depends on neither the other rows nor the threads", {
  set.seed(5)
  fit <- vr_mala(model_probit(case ~ 0 + age + induced, infert), n = 300)
  newdata <- data.frame(age = c(0, -1e4, 20:40), induced = 0)
  found <- predict(fit, newdata, "response")
  expect_identical(withr::with_options(list(vrmcmc.threads = 1), predict(fit, newdata, "response")),
                   found)
  expect_equal(predict(fit, newdata[7, ], "response"), found[7, ])
  expect_equal(unlist(found[1, ], use.names = FALSE), c(0.5, 0, 0, 0.5, 0.5))
  expect_true(all(is.finite(as.matrix(found))))
  expect_identical(dim(predict(fit, newdata[0, ])), c(0L, 5L))
  expect_true(all(is.na(predict(fit, data.frame(age = NA, induced = 1)))))
})

test_that("in many dimensions a gaussian regression's predictions are Student's", {
  set.seed(9)
  rows <- data.frame(matrix(rnorm(300 * 61), 300))
  model <- model_glm(X1 ~ ., data = rows, prior_sd = 1e6)
  # A prior that is flat in sigma costs one degree of freedom.
  model$shape_mean <- 1e12
  reference <- predict(lm(X1 ~ ., rows), rows[1:3, ], se.fit = TRUE)
  freedom <- reference$df - 1
  scale <- reference$se.fit * sqrt(reference$df / freedom)
  truth <- cbind(reference$fit, scale * sqrt(freedom / (freedom - 2)),
                 reference$fit + outer(scale, qt(c(0.025, 0.975), freedom)))
  expect_predictions(predict(vr_mala(model, control = cv_none(), n = 2000), rows[1:3, ]), truth)
})

test_that("a mean response that rests on a few draws is named, and its interval holds", {
  set.seed(10)
  case <- regression_cases()$poisson
  problem <- small_regression(case)
  newdata <- data.frame(x = c(1, 60, 1e5), row.names = c("near", "far", "beyond"))
  expect_warning(found <- predict(vr_mala(problem$model, n = 1000), newdata, "response"),
                 "mean and sd of `row far`, `row beyond`.*stand.*all of `row near`",
                 class = "vrmcmc_skewed_predictions")
  expect_gt(found["far", "estimate"], found["far", "q2.5"])
  truth <- predictions_by_quadrature(problem, case, 60)$link
  expect_lt(max(abs(log(unlist(found["far", 4:5])) - truth[3:4])) / truth[2], 0.01)
})

test_that("one coefficient is served as more are", {
  set.seed(6)
  fit <- vr_mala(model_glm(y ~ 1, poisson, data.frame(y = c(3, 5, 4)), prior_sd = 1e6), n = 1000)
  truth <- cbind(4, sqrt(12) / 3, qgamma(0.025, 12, 3), qgamma(0.975, 12, 3))
  expect_predictions(predict(fit, data.frame(any = 1), "response"), truth, 0.005)
})

test_that("a saved fit predicts in a new process, with its formula's constants", {
  set.seed(7)
  fit <- local({
    power <- 2
    vr_mala(model_glm(carb ~ I(wt^power), poisson, mtcars), n = 100)
  })
  expect_equal(in_new_process(function(fit) {
    loadNamespace("vrmcmc")
    predict(fit, data.frame(wt = 3))
  }, fit), predict(fit, data.frame(wt = 3)))
})

test_that("fits that cannot predict say why", {
  set.seed(8)
  expect_refused(predict(vr_mala(mixture(), n = 100)), "model_glm")
  streamed <- vr_mala(model_logistic(am ~ wt, mtcars), n = 200, keep_draws = FALSE)
  expect_refused(predict(streamed), "keep_draws")
  saved <- readRDS(test_path("format-1.rds"))$models
  old <- Filter(function(model) inherits(model, "vr_model_regression"), saved)[[1]]
  fit <- vr_mala(old, n = 200)
  for (verb in c(predict, nobs, formula)) expect_refused(verb(fit), "did not keep", "vrmcmc_format")
})
