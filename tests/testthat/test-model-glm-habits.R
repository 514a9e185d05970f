# Formulas and families as other packages read them.

test_that("one `prior_sd` that pins the intercept says so, and gives the same fit", {
  skip_if_not_installed("MASS")
  set.seed(1)
  build <- function(...) model_glm(bwt ~ smoke + lwt, gaussian, MASS::birthwt, ...)
  expect_message(pinned <- build(prior_sd = 100), "name the slopes",
                 class = "vrmcmc_pinned_intercept")
  expect_equal(coef(vr_mala(pinned, n = 1000))[["lwt"]], 19.7, tolerance = 0.01)
  expect_silent(build(prior_sd = 1e4))
  expect_silent(build(prior_sd = c(smoke = 100, lwt = 100)))
  expect_silent(model_glm(case ~ induced, binomial, infert, prior_sd = 2.5))
})

test_that("a term's constants are those of the fitted data", {
  set.seed(2)
  formulas <- list(mpg ~ I(wt - mean(wt)), mpg ~ scale(poly(wt, 2)), mpg ~ log(wt / max(wt)) * am,
                   mpg ~ I(wt > median(wt)) + offset(hp / sd(hp)), mpg ~ relevel(factor(cyl), "8"),
                   mpg ~ cut(wt, quantile(wt, 0:3 / 3), include.lowest = TRUE))
  for (formula in formulas) {
    model <- model_glm(formula, data = mtcars, subset = carb < 6)
    fit <- unflagged(vr_mala(model, n = 500))
    rows <- c(15, 18, 1)
    expect_equal(unflagged(predict(fit, mtcars[rows, ]))$estimate,
                 unname(drop(model.matrix(fit)[rows, ] %*% head(coef(fit), -1)) +
                          (fit$chain$model$offset[rows] %||% 0)),
                 tolerance = 1e-3, label = deparse1(formula))
  }
})

test_that("a term that depends on the other rows even so is flagged on new data", {
  set.seed(3)
  for (term in c("rank(wt)", "ave(wt, cyl)", "cumsum(wt)")) {
    fit <- unflagged(vr_mala(model_glm(paste("mpg ~", term), data = mtcars), n = 500))
    expect_warning(unflagged(predict(fit, mtcars[1:3, ])), term, fixed = TRUE,
                   class = "vrmcmc_row_dependent")
    expect_silent(unflagged(predict(fit)))
  }
})

test_that("`contrasts` are those of glm(), in predictions too", {
  set.seed(4)
  chosen <- list(tension = "contr.sum", wool = contr.helmert(2))
  model <- model_glm(breaks ~ wool + tension, poisson, warpbreaks, contrasts = chosen)
  fit <- vr_mala(model, n = 1000)
  reference <- glm(breaks ~ wool + tension, poisson, warpbreaks, contrasts = chosen)
  expect_equal(coef(fit), coef(reference), tolerance = 1e-3)
  newdata <- data.frame(wool = "B", tension = "H")
  expect_equal(predict(fit, newdata)$estimate, predict(reference, newdata)[[1]], tolerance = 1e-3)
  build <- function(contrasts) model_glm(breaks ~ wool, poisson, warpbreaks, contrasts = contrasts)
  expect_refused(build(list(tension = "contr.sum")), "`tension`, which is no factor")
  expect_refused(build("contr.sum"), "named list")
})

test_that("the families of mgcv and brms mean what they do there", {
  family_of <- function(family) model_glm(I(breaks > 30) ~ wool, family, warpbreaks)$family
  skip_if_not_installed("mgcv")
  for (fixed in list(mgcv::nb(theta = 3), mgcv::negbin(3))) {
    expect_equal(family_of(fixed), family_negative_binomial(3))
  }
  # A negative theta is only where its search begins.
  for (free in list(mgcv::nb(), mgcv::nb, mgcv::nb(theta = -3))) {
    expect_identical(family_of(free), family_negative_binomial(NULL))
  }
  skip_if_not_installed("brms")
  expect_identical(family_of(brms::bernoulli()), family_binomial("logit"))
  expect_identical(family_of(brms::bernoulli("probit")), family_binomial("probit"))
  expect_identical(family_of(brms::negbinomial()), family_negative_binomial(NULL))
})

test_that("brms's additions to a response, and an offset from outside the data, name the cause", {
  set.seed(5)
  d <- data.frame(y = rpois(30, 2), x = rnorm(30), t = runif(30, 1, 2), w = 2)
  refused <- function(code, why) expect_refused(code, why, "vrmcmc_bad_data")
  refused(model_glm(y | weights(w) ~ x, poisson, d), "`weights\\(w\\)`.*argument `weights`")
  refused(model_glm(y | trials(9) ~ x, binomial, d), "cbind")
  refused(model_glm(y | cens(w) ~ x, gaussian, d), "rstanarm or brms")
  expect_silent(model_glm(y > 3 | t > 1.9 ~ x, binomial, d))

  fit <- unflagged(vr_mala(model_glm(y ~ x, poisson, d, offset = log(d$t)), n = 300))
  refused(predict(fit, d[1:2, ]), "`offset` `log\\(d\\$t\\)` takes its values from `d`")
})
