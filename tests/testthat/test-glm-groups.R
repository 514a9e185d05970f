skip_if_not_installed("lme4")
skip_if_not_installed("rstantools")

set.seed(1)
sleep <- lme4::sleepstudy
slopes <- vr_glm(Reaction ~ Days + (Days | Subject), data = sleep)
draws <- as.matrix(slopes)
herds <- vr_glm(cbind(incidence, size - incidence) ~ period + (1 | herd), binomial, lme4::cbpp)

effect_draws <- function(subject, name) unname(draws[, sprintf("r_Subject[%s,%s]", subject, name)])

test_that("the print and the summaries leave out single effects unless they are named", {
  leading <- c("(Intercept)", "Days", "sd_Subject__Intercept", "sd_Subject__Days",
               "cor_Subject__Intercept__Days", "sigma")
  expect_output(print(slopes), "\\(Days \\| Subject\\)\nGroups: Subject 18.*cor_Subject")
  expect_identical(rownames(as.matrix(vr_summary(slopes))), leading)
  expect_identical(rownames(as.data.frame(summary(slopes))), leading)
  expect_identical(rstantools::prior_summary(slopes)$variable, leading)
  expect_identical(dim(as.array(slopes))[3], 42L)
  expect_identical(sigma(slopes), coef(slopes$fit)[["sigma"]])
  expect_lt(max(error_shares(slopes$fit$summary)), 0.05)
  named <- as.data.frame(vr_summary(slopes, variables = c("sigma", "r_Subject")))
  expect_identical(unique(named$variable), colnames(draws)[6:42])
  expect_equal(named$plain[named$statistic == "mean"], unname(colMeans(draws)[6:42]))
  expect_lt(max(abs(named$estimate - named$plain) / named$plain_mcse), 4.5)
  expect_equal(confint(slopes, "r_Subject[309,Days]"),
               t(quantile(effect_draws(309, "Days"), c(0.025, 0.975))), tolerance = 0.05,
               ignore_attr = TRUE)
  expect_identical(deparse1(update(slopes, . ~ . - Days, evaluate = FALSE)$formula),
                   "Reaction ~ (Days | Subject)")
  expect_identical(nrow(autoplot(herds, variables = "r_herd")$layers[[2]]$data), 15L)
  expect_named(model.frame(herds)[-1], c("period", "herd"))
})

test_that("lme4's accessors have its forms, and values near its own", {
  theirs <- lme4::lmer(Reaction ~ Days + (Days | Subject), sleep)
  expect_equal(lme4::fixef(slopes), lme4::fixef(theirs), tolerance = 0.005)
  expect_equal(lme4::ngrps(slopes), lme4::ngrps(theirs))
  expect_equal(as.data.frame(lme4::VarCorr(slopes)), as.data.frame(lme4::VarCorr(theirs)),
               tolerance = 0.2)
  effects <- lme4::ranef(slopes)$Subject
  expect_equal(as.matrix(effects), as.matrix(lme4::ranef(theirs)$Subject), tolerance = 0.06)
  expect_equal(attr(effects, "postVar")[1, 2, 3],
               cov(effect_draws(310, "Intercept"), effect_draws(310, "Days")))
  expect_identical(lme4::VarCorr(slopes$fit), lme4::VarCorr(slopes))
  expect_refused(lme4::ranef(vr_glm(dist ~ speed, data = cars)), "random effects")
})

test_that("`re.form` picks the effects of the draws' predictions", {
  rows <- data.frame(Days = c(2, 7, 1), Subject = c(372, 308, NA))
  fixed <- draws[, 1] + outer(draws[, 2], rows$Days)
  own <- function(name) cbind(effect_draws(rows$Subject[1:2], name), NA)
  linear <- function(...) unname(rstantools::posterior_linpred(slopes, newdata = rows, ...))
  expect_equal(linear(), fixed + own("Intercept") + t(t(own("Days")) * rows$Days))
  expect_equal(linear(re.form = ~ (1 | Subject)), fixed + own("Intercept"))
  expect_equal(linear(re.form = NA), fixed)
  expect_equal(linear(re_formula = ~0, ndraws = 2), fixed[c(1, nrow(fixed)), ])
  expect_equal(c(rstantools::log_lik(slopes)[, 8]),
               dnorm(sleep$Reaction[8], linear()[, 2], draws[, "sigma"], log = TRUE))
  expect_equal(predict(slopes, rows), colMeans(linear()), tolerance = 0.005, ignore_attr = TRUE)
  expect_equal(predict(slopes, rows["Days"], re.form = NA), colMeans(fixed), tolerance = 0.005,
               ignore_attr = TRUE)
  expect_length(expect_silent(predict(slopes, rows[0, ])), 0)
  expect_error(predict(slopes, rows["Days"]), "re.form = NA", class = "vrmcmc_bad_data")
  expect_refused(predict(slopes, re.form = ~ (1 | Days)), "no random effect of the model")
  expect_refused(predict(slopes, re.form = TRUE), "re.form")
})

test_that("controlled predictions agree with those of the draws", {
  chances <- rstantools::posterior_epred(herds)
  found <- predict(herds, type = "response", interval = "credible")
  plain <- cbind(colMeans(chances), t(apply(chances, 2, quantile, c(0.025, 0.975))))
  expect_lt(max(abs(found[, 1] - plain[, 1]) / apply(chances, 2, sd)), 0.12)
  expect_equal(found, plain, tolerance = 0.03, ignore_attr = TRUE)
  expect_equal(fitted(herds), found[, 1], tolerance = 0.005)
  expect_equal(predict(herds$fit, re.form = NA)$estimate, unname(predict(herds, re.form = NA)),
               tolerance = 0.002)
})

test_that("a new level has effects from the population, which its rows share", {
  rows <- data.frame(Days = c(0, 9, 9), Subject = c("a", "a", "b"))
  expect_message(new <- rstantools::posterior_linpred(slopes, newdata = rows), "`a`, `b`",
                 class = "vrmcmc_new_levels")
  sds <- cbind(draws[, 3], 9 * draws[, 4])
  shared <- draws[, 5] * sds[, 1] * sds[, 2]
  variance <- rowSums(sds^2) + 2 * shared
  centre <- draws[, 1] + outer(draws[, 2], rows$Days)
  both <- mean(sds[, 1]^2 + shared)
  expect_equal(unname(cov(new - centre)), tolerance = 0.15,
               rbind(c(mean(sds[, 1]^2), both, 0), c(both, mean(variance), 0),
                     c(0, 0, mean(variance))))
  before <- .Random.seed
  ends <- suppressMessages(predict(slopes, rows[3, ], interval = "prediction"))
  expect_identical(.Random.seed, before)
  below <- function(y) mean(pnorm(y, centre[, 3], sqrt(variance + draws[, "sigma"]^2)))
  expect_lt(max(abs(vapply(ends, below, 0) - c(0.5, 0.025, 0.975)) / c(3, 1, 1)), 0.008)
  expect_error(predict(slopes, rows, allow.new.levels = FALSE), "`a`", class = "vrmcmc_bad_data")
})

test_that("a fit that lme4 finds singular has a proper posterior, that of quadrature", {
  set.seed(2)
  dyes <- lme4::Dyestuff2
  expect_message(lme4::lmer(Yield ~ (1 | Batch), dyes), "singular")
  fit <- quiet(vr_glm(Yield ~ (1 | Batch), data = dyes, prior_sd = c("(Intercept)" = 10)))
  means <- rstantools::prior_summary(fit)$mean[2:3]
  truth <- gaussian_intercepts(dyes$Yield, matrix(1, 30), dyes$Batch, 10, means)$table
  expect_lt(max(abs(fit$fit$summary$estimate - c(t(truth))) / fit$fit$summary$mcse), 4)
})
