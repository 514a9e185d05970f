set.seed(1)
fit <- vr_mala(model_glm(mpg ~ ., data = mtcars[c("mpg", "wt", "am")], weights = wt * (wt > 2)),
               n = 300)

test_that("tidy() gives the posterior's mean, sd and interval under broom's names", {
  skip_if_not_installed("generics")
  table <- as.data.frame(vr_summary(fit, probs = c(0.1, 0.9)))
  of <- function(statistic) table$estimate[table$statistic == statistic]
  expected <- data.frame(term = names(coef(fit)), estimate = of("mean"), std.error = of("sd"),
                         conf.low = of("q10"), conf.high = of("q90"), mcse = summary(fit)$mcse)
  expect_equal(generics::tidy(fit, conf.int = TRUE, conf.level = 0.8), expected)
  expect_equal(generics::tidy(fit), expected[-(4:5)])
  expect_equal(generics::tidy(fit, TRUE, 0.8, exponentiate = TRUE)$conf.low,
               ifelse(expected$term == "sigma", of("q10"), exp(of("q10"))))
  expect_refused(generics::tidy(fit, TRUE, 95), "conf.level")
  streamed <- vr_mala(model_gaussian(1:2, c(4, 9)), n = 2000, keep_draws = FALSE)
  expect_equal(generics::tidy(streamed)$std.error, 2:3, tolerance = 0.1)
  expect_refused(generics::tidy(streamed, conf.int = TRUE), "keep_draws")
})

test_that("nobs() and formula() are glm()'s", {
  reference <- glm(mpg ~ ., data = mtcars[c("mpg", "wt", "am")], weights = wt * (wt > 2))
  expect_equal(nobs(fit), nobs(reference))
  expect_equal(formula(fit), formula(reference), ignore_attr = TRUE)
  expect_refused(nobs(vr_mala(mixture(), n = 100)), "model_glm")
})

test_that("as_draws() gives the outputs as they were drawn", {
  expect_identical(posterior::as_draws(fit), posterior::as_draws(fit$chain))
  derived <- posterior::as_draws_df(vr_estimate(fit$chain, ~ cbind(twice = 2 * wt)))
  expect_equal(derived$twice, 2 * as.matrix(fit$chain)[, "wt"])
})
