# Calls that users make from habit.

fit <- withr::with_seed(1, {
  vr_mala(model_glm(case ~ spontaneous + induced, binomial, infert), n = 1000)
})
reference <- glm(case ~ spontaneous + induced, binomial, infert)

test_that("Monte Carlo limits keep their values, and warn unless they were asked for by name", {
  warns <- function(code, other) expect_warning(code, other, class = "vrmcmc_default_type")
  warns(limits <- confint(fit), "type = \"posterior\"")
  expect_identical(limits, expect_silent(confint(fit, type = "monte_carlo")))
  expect_equal(unname(limits), cbind(summary(fit)$lower, summary(fit)$upper))
  warns(covariance <- vcov(fit), "type = \"posterior\"")
  expect_identical(covariance, expect_silent(vcov(fit, type = "monte_carlo")))
  warns(corrected <- as.array(fit), "type = \"draws\"")
  expect_identical(corrected, expect_silent(as.array(fit, type = "corrected")))
  expect_refused(confint(fit, type = "credible"), "`type`")
  expect_silent(confint(vr_integrate(cos, dnorm, proposal_normal(0), 500)))

  skip_if_not_installed("lmtest")
  warns(tests <- lmtest::coeftest(fit), "type = \"posterior\"")
  expect_equal(unname(tests[, "Std. Error"]), summary(fit)$mcse)
  skip_if_not_installed("bayesplot")
  warns(bayesplot::mcmc_intervals_data(fit), "type = \"draws\"")
})

test_that("the posterior's type gives credible intervals, covariances and draws", {
  credible <- confint(fit, level = 0.9, type = "posterior")
  expect_equal(credible, confint.default(reference, level = 0.9), tolerance = 0.03)
  expect_equal(unname(credible), unname(quantile(fit, c(0.05, 0.95))))
  expect_equal(confint(fit, c(3, 1, 3), 0.9, type = "posterior"), credible[c(3, 1, 3), ],
               tolerance = 1e-3)
  expect_equal(vcov(fit, type = "posterior"), vcov(reference), tolerance = 0.05)
  expect_identical(as.array(fit, type = "draws"), as.array(fit$chain))
  expect_identical(as.matrix(fit), as.matrix(fit$chain))
})

test_that("a regression's accessors agree with lm()'s, missing rows included", {
  set.seed(2)
  rows <- transform(mtcars, wt = replace(wt, 3, NA))
  model <- quiet(model_glm(mpg ~ wt, gaussian, rows, gear, na.action = na.exclude, prior_sd = 1e4))
  linear <- vr_mala(model, n = 1000)
  least_squares <- lm(mpg ~ wt, rows, weights = gear, na.action = na.exclude)
  for (accessor in list(fitted, residuals, weights)) {
    expect_equal(accessor(linear), accessor(least_squares), tolerance = 1e-3, ignore_attr = TRUE)
  }
  expect_named(residuals(linear), rownames(rows))
  expect_equal(c(model.matrix(linear)), c(model.matrix(least_squares)))
  expect_identical(labels(terms(linear)), "wt")
  expect_identical(sigma(linear), coef(linear)[["sigma"]])
  expect_equal(sigma(vr_estimate(linear, ~wt)), sigma(linear), tolerance = 1e-3)
  expect_equal(residuals(fit), residuals(reference, "response"), tolerance = 0.01)
  expect_refused(sigma(fit), "gaussian")
  expect_refused(residuals(fit, "deviance"), "response")
})

test_that("a fit serves as its chain", {
  expect_identical(summary(vr_estimate(fit, ~ induced > 0.2)),
                   summary(vr_estimate(fit$chain, ~ induced > 0.2)))
  expect_identical(as_chain(fit), fit$chain)
  expect_identical(coda::as.mcmc.list(fit), coda::as.mcmc.list(fit$chain))
  expect_equal(c(coda::as.mcmc(fit)), c(as.matrix(fit)))
  expect_identical(unname(posterior::rhat(fit)), summary(fit)$rhat)
  expect_identical(posterior::variables(fit), names(coef(fit)))
  expect_equal(posterior::ndraws(posterior::thin_draws(fit$chain, 10)), 400)
  expect_identical(as.data.frame(fit$chain)$induced, unname(as.matrix(fit)[, "induced"]))
  expect_identical(summary(fit$chain, ~induced), vr_summary(fit$chain, ~induced))
})

test_that("every generic of these packages answers, or says what to call, on every class", {
  packages <- Filter(function(name) requireNamespace(name, quietly = TRUE), names(guarded_generics))
  found <- vr_summary(fit)
  study <- vr_compare(mixture(), NULL, list(zv = cv_zv()), replicates = 3, n = 100)
  objects <- list(fit, fit$chain, fit$chain$model, found, vr_marginal(fit), vr_evidence(fit), study,
                  quiet(vr_glm(Ozone ~ Wind, data = airquality)))
  withr::local_pdf(NULL)
  for (package in packages) for (object in objects) {
    counting <- intersect(draw_generics[[package]], c("variables", "ndraws", "as.mcmc", "thin"))
    generics <- intersect(c(guarded_generics[[package]], counting), getNamespaceExports(package))
    for (generic in setdiff(generics, if (inherits(object, "vr_fit")) "sigma")) {
      result <- tryCatch(quiet(getExportedValue(package, generic)(object)),
                         vrmcmc_unsupported_method = conditionMessage)
      expect_gt(length(result), 0, label = paste(generic, class(object)[1]))
    }
  }
  expect_refused(update(fit, . ~ . - induced), "Make the model again", "vrmcmc_unsupported_method")
  expect_refused(AIC(fit), "vr_evidence", "vrmcmc_unsupported_method")
  expect_refused(posterior::summarise_draws(found), "no draws", "vrmcmc_unsupported_method")
})

test_that("`exponentiate` leaves a dispersion as it is", {
  set.seed(3)
  model <- model_glm(count ~ spray, "negative_binomial", InsectSprays)
  counts <- unflagged(vr_mala(model, n = 1000))
  streamed <- unflagged(vr_mala(model, n = 1000, keep_draws = FALSE))
  for (x in list(counts, unflagged(vr_summary(counts)), streamed)) unflagged({
    plain <- generics::tidy(x, conf.int = !identical(x, streamed))
    raised <- generics::tidy(x, conf.int = !identical(x, streamed), exponentiate = TRUE)
    expect_identical(raised[7, ], plain[7, ])
    expect_equal(raised$estimate[1:6], exp(plain$estimate[1:6]))
    expect_equal(raised$conf.low[1:6], or_null(plain$conf.low[1:6], exp))
  })
})

test_that("traces and pairs show the draws", {
  trace <- ggplot2::layer_data(autoplot(fit, "trace", "induced"))
  expect_equal(trace$y, unname(as.matrix(fit)[, "induced"]))
  expect_length(unique(trace$group), 4)
  pairs <- ggplot2::layer_data(autoplot(fit$chain, "pairs"))
  expect_equal(vapply(split(pairs, pairs$PANEL, drop = TRUE), function(own) cor(own$x, own$y), 0),
               cor(as.matrix(fit))[lower.tri(diag(3))], ignore_attr = TRUE)
  expect_refused(autoplot(fit, "pairs", "induced"), "two")
})

test_that("residuals are on the response's own scale in every family", {
  set.seed(5)
  for (family in list(poisson, Gamma("log"))) {
    counts <- unflagged(vr_mala(model_glm(breaks ~ wool, family, warpbreaks), n = 500))
    expect_equal(residuals(counts), warpbreaks$breaks - fitted(counts))
  }
})
