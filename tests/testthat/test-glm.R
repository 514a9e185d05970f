set.seed(1)
rows <- data.frame(x = rexp(400) + 0.1, g = factor(sample(letters[1:3], 400, TRUE)),
                   w = rep(1:4, 100), o = runif(400))
rows$y <- with(rows, rnorm(400, o + log(x) + (g == "b"), 1 / sqrt(w)))
rows$x[c(3, 50)] <- NA
weak <- quiet(vr_glm(y ~ log(x) + g, data = rows, weights = w, offset = o,
                     subset = x < 5 | is.na(x), na.action = na.exclude, prior_sd = rep(1e4, 4)))
least <- lm(y ~ log(x) + g, rows, weights = w, offset = o, subset = x < 5 | is.na(x),
            na.action = na.exclude)

test_that("under a weak prior its tables are those of lm()", {
  expect_false(inherits(weak, "vr_fit"))
  expect_equal(coef(weak), coef(least), tolerance = 1e-4)
  expect_equal(vcov(weak), vcov(least), tolerance = 0.05)
  expect_equal(confint(weak), confint(least), tolerance = 1e-3)
  expect_equal(confint(weak, "gb", 0.5), confint(least, "gb", 0.5), tolerance = 1e-3)
  expect_equal(sigma(weak), sigma(least), tolerance = 0.005)
  expect_equal(fitted(weak), fitted(least), tolerance = 1e-4)
  expect_equal(residuals(weak), residuals(least), tolerance = 1e-4)
  expect_equal(coef(summary(weak))[, "sd"], coef(summary(least))[, 2], tolerance = 0.01)
  for (same in list(nobs, weights, na.action, model.matrix)) expect_equal(same(weak), same(least))
  expect_equal(model.frame(weak), model.frame(least), ignore_attr = "terms")
  expect_equal(formula(weak), formula(least), ignore_formula_env = TRUE)
  expect_identical(labels(terms(weak)), labels(least))
  expect_identical(family(weak)[1:2], family(least)[1:2])
})

test_that("its predictions and both kinds of interval are those of lm()", {
  new <- data.frame(x = c(0.2, 30, NA), g = c("a", "c", "b"), o = 1, w = c(1, 9, 1))
  expect_equal(predict(weak, new), predict(least, new), tolerance = 1e-4)
  ours <- predict(weak, new, level = 0.8, se.fit = TRUE)
  theirs <- predict(least, new, level = 0.8, se.fit = TRUE, interval = "confidence")
  expect_equal(ours$fit, theirs$fit, tolerance = 1e-3)
  expect_equal(ours$se.fit, theirs$se.fit, tolerance = 0.01)
  expect_equal(predict(weak, new, interval = "prediction"),
               predict(least, new, interval = "prediction", weights = new$w), tolerance = 2e-3)
  expect_message(alike <- predict(weak, new[1:3], interval = "predictive"),
                 class = "vrmcmc_unit_weights")
  expect_equal(alike, predict(least, new, interval = "prediction", weights = 1), tolerance = 2e-3)
  expect_refused(predict(weak, new, intervall = "none", re.form = NA), "`intervall`")
})

test_that("each family's tables and predictions are those of quadrature", {
  for (name in names(regression_cases())) {
    set.seed(2)
    case <- regression_cases()[[name]]
    problem <- small_regression(case)
    fit <- quiet(vr_glm(y ~ x, case$family, problem$rows, weights = w, prior_mean = 0.2,
                        prior_sd = c(3, 3)))
    truth <- variables_by_quadrature(problem)[1:2, ]
    found <- cbind(coef(fit), sqrt(diag(vcov(fit))), confint(fit))
    expect_lt(max(abs(found - truth) / truth[, 2]), 0.02, label = name)
    truth <- predictions_by_quadrature(problem, case, 1)$response
    found <- predict(fit, data.frame(x = 1), "response", "credible", se.fit = TRUE)
    expect_lt(max(abs(c(found$fit, found$se.fit) - truth[c(1, 3, 4, 2)]) / truth[2]), 0.02)
    expect_equal(residuals(fit), problem$rows$y - fitted(fit))
    draws <- posterior::as_draws_array(fit)
    expect_gt(min(posterior::summarise_draws(draws, "ess_bulk")$ess_bulk), 1000, label = name)
  }
})

test_that("with factors, gaps, weights and offsets, each family agrees with glm() on many rows", {
  set.seed(4)
  many <- data.frame(g = gl(3, 1, 3000), x = c(NA, rnorm(2999)), w = 1:2, o = runif(3000, -1, 0))
  mean <- exp(0.3 * c(0, many$x[-1]) + (many$g == 2) / 2 + many$o)
  counts <- rnbinom(3000, 3, mu = mean)
  for (case in list(list(binomial("cloglog"), counts > 0), list(poisson(), rpois(3000, mean)),
                    list(MASS::negative.binomial(3), counts),
                    list(Gamma("log"), rgamma(3000, 3 * many$w, 3 * many$w / mean)))) {
    many$y <- case[[2]]
    fits <- lapply(list(vr_glm, glm), function(verb) {
      quiet(verb(y ~ g + x, case[[1]], many, weights = w, offset = o, na.action = na.exclude))
    })
    errors <- coef(summary(fits[[2]], dispersion = if (case[[1]]$family != "Gamma") 1))[, 2]
    scores <- (confint(fits[[1]]) - coef(fits[[2]])) / errors
    expect_lt(max(abs(scores - rep(c(-1.96, 1.96), each = 4))), 0.2)
    expect_equal(predict(fits[[1]]), predict(fits[[2]]), tolerance = 0.005)
    expect_equal(predict(fits[[1]], many[1:6, ], "response"),
                 predict(fits[[2]], many[1:6, ], "response"), tolerance = 0.005)
    expect_equal(family(fits[[1]])$variance(0.4), case[[1]]$variance(0.4))
    expect_identical(nobs(fits[[1]]), nobs(fits[[2]]))
  }
  expect_equal(sigma(fits[[1]]), sqrt(1 / 3), tolerance = 0.03)
})

test_that("one prior is for the slopes, and the intercept keeps its default", {
  skip_if_not_installed("rstantools")
  priors <- function(...) rstantools::prior_summary(vr_glm(mpg ~ wt + hp, data = mtcars, ...))
  default <- priors()
  one <- priors(prior_mean = -1, prior_sd = 2)
  expect_equal(one$sd, c(default$sd[1], 2, 2, default$sd[4]))
  expect_equal(one$mean, c(mean(mtcars$mpg), -1, -1, default$mean[4]))
  expect_equal(priors(prior_sd = c("(Intercept)" = 50))$sd[1], 50)
  expect_output(print(one), "hp +normal\\(mean -1, sd 2\\)")
  expect_equal(coef(vr_glm(mpg ~ 1, data = mtcars, prior_sd = 0.1))[[1]], mean(mtcars$mpg),
               tolerance = 1e-3)
})

test_that("the print and the summary speak of the posterior", {
  shown <- capture_output_lines(print(weak))
  expect_match(shown[1], "gaussian regression on 39. rows \\(2 with missing values dropped\\)")
  expect_identical(shown[2], "y ~ log(x) + g")
  printed <- scan(text = sub("^gb", "", grep("^gb", shown, value = TRUE)), quiet = TRUE)
  expect_lt(max(abs(printed - coef(summary(weak))["gb", c(1:3, 5)])), printed[2] / 100)
  expect_output(print(summary(weak, level = 0.5)), "Priors.*25%.*ess.*50% credible")
  expect_identical(rownames(as.data.frame(summary(weak)))[5], "sigma")
  skip_if_not_installed("generics")
  table <- generics::tidy(weak, conf.int = TRUE, conf.level = 0.9)
  expect_equal(as.matrix(table[c("conf.low", "conf.high")]), confint(weak, level = 0.9),
               ignore_attr = TRUE)
  expect_identical(table$term, names(coef(least)))
  expect_lte(generics::glance(weak)$precision, 0.01)
})

test_that("the package's verbs take it", {
  fit <- weak$fit
  expect_identical(vr_summary(weak), vr_summary(fit))
  expect_identical(coef(vr_estimate(weak, ~ gb > gc)), coef(vr_estimate(fit, ~ gb > gc)))
  expect_identical(vr_marginal(weak, ~gb), vr_marginal(fit, ~gb))
  expect_identical(as_chain(weak), fit$chain)
  expect_identical(withr::with_seed(1, vr_evidence(weak)), withr::with_seed(1, vr_evidence(fit)))
})

test_that("update() finds the caller's variables and the fit's own constants", {
  set.seed(3)
  made_elsewhere <- function() {
    degree <- 2
    vr_glm(dist ~ poly(speed, degree), data = cars, prior_sd = 1000)
  }
  fit <- made_elsewhere()
  extra <- rep(0:1, 25)
  expect_equal(coef(update(fit, . ~ . + extra)), coef(lm(dist ~ poly(speed, 2) + extra, cars)),
               tolerance = 0.01, ignore_attr = TRUE)
  expect_identical(nobs(update(fit, data = cars[1:30, ], prior_sd = NULL)), 30L)
  expect_identical(deparse(update(fit, formula. = . ~ 1, evaluate = FALSE)$formula), "dist ~ 1")
  expect_identical(getCall(fit)$prior_sd, 1000)
})

test_that("a saved fit is whole, and holds nothing else of its caller's", {
  made_elsewhere <- function(by) {
    ballast <- runif(1e6)
    shift <- 3
    bent <- function(x) log(x + shift)
    by(dist ~ bent(speed))
  }
  environment(made_elsewhere) <- globalenv()
  plain <- length(serialize(vr_glm(dist ~ speed, data = cars), NULL))
  for (by in list(function(f) vrmcmc::vr_glm(f, data = datasets::cars),
                  function(f) do.call(vrmcmc::vr_glm, list(f, data = datasets::cars)))) {
    fit <- made_elsewhere(by)
    saved <- serialize(fit, NULL)
    expect_lt(length(saved), plain + 3e6)
    expect_equal(predict(unserialize(saved), data.frame(speed = 7))[[1]],
                 sum(coef(fit) * c(1, log(10))))
  }
})

test_that("bad input gets the errors of model_glm(), in its own name", {
  words <- function(verb, ...) tryCatch(verb(...), vrmcmc_error = function(e) e)
  for (given in list(list(mpg ~ wt, quasipoisson, mtcars), list(mpg ~ absent, data = mtcars),
                     list(I(mpg / 50) ~ wt, binomial, mtcars), list(~wt, data = mtcars),
                     list(mpg ~ wt, data = mtcars, prior_sd = c(hp = 1)))) {
    ours <- do.call(words, c(vr_glm, given))
    theirs <- do.call(words, c(model_glm, given))
    expect_identical(class(ours), class(theirs))
    expect_identical(ours$message, sub("model_glm", "vr_glm", theirs$message))
  }
  fit <- function(...) vr_glm(mpg ~ wt, data = mtcars, ...)
  expect_refused(fit(iter = 2000), "`iter`")
  expect_refused(fit(seed = 1), "set.seed")
  expect_refused(fit(prior_sd = -1), "prior_sd")
  expect_refused(fit(prior_group_sd = 1), "prior_group_sd")
  expect_refused(fit(precision = 0), "precision")
  expect_true("vrmcmc_low_ess" %in% warning_classes(fit(n = 300)))
  expect_error(AIC(weak), "loo", class = "vrmcmc_unsupported_method")
})
