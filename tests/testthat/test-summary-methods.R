means <- c("b[1]" = 1, "b[2]" = -2, b_age = 0.5, beta = 3, "100% `odd`" = 0)
covariance <- 0.6^abs(outer(1:5, 1:5, "-")) * outer(1:5, 1:5) / 9
fit <- withr::with_seed(1, vr_mala(model_gaussian(means, covariance), n = 2000))
found <- vr_summary(fit, probs = c(0.025, 0.25, 0.5, 0.75, 0.975))
sds <- (1:5) / 3

test_that("a summary's coefficients, intervals and covariance are the posterior's", {
  expect_equal(coef(found), means)
  expect_equal(unname(confint(found)), unname(means + outer(sds, qnorm(c(0.025, 0.975)))),
               tolerance = 1e-6)
  expect_identical(dimnames(confint(found, "b", 0.5)), list(names(means)[1:3], c("25 %", "75 %")))
  expect_refused(confint(found, level = 0.9), "probs = c\\(0.05, 0.95\\)")
  expect_equal(quantile(found, 0.5)[, 1], means, tolerance = 1e-6)
  expect_equal(unname(vcov(found)), covariance, tolerance = 0.05)
  expect_equal(vcov(found), vcov(fit, type = "posterior"))
  expect_refused(vcov(readRDS(test_path("format-2-summary.rds"))), "Make it again")
})

test_that("a summary is wide or long, and its variables can be picked", {
  wide <- generics::tidy(found, conf.int = TRUE)
  expect_named(wide, c("term", "estimate", "std.error", "conf.low", "conf.high", "q2.5", "q25",
                       "q50", "q75", "q97.5", "mcse"))
  expect_equal(wide$std.error, sds)
  expect_identical(wide$conf.high, wide$q97.5)
  expect_identical(summary(found), generics::tidy(found))
  expect_identical(c(t(as.matrix(found))), as.data.frame(found)$estimate)

  expect_identical(coef(found["b"]), coef(found)[1:3])
  expect_identical(found[c(4, 1), ], found[c("beta", "b[1]")])
  expect_identical(vcov(found[c(4, 1)]), vcov(found)[c(4, 1), c(4, 1)])
  expect_identical(found[-(1:3)], tail(found, 2))
  expect_identical(found[coef(found) > 2], found["beta"])
  expect_equal(found["beta", "sd"], 4 / 3)
  expect_output(print(head(found, 1)), "b\\[1\\]")
  expect_refused(found["bet"], "`bet`, which is neither")
  expect_refused(found[6], "`i`")
  expect_named(generics::tidy(vr_summary(fit, ~beta, numeric())),
               c("term", "estimate", "std.error", "mcse"))
})

test_that("`variables` computes only those, by name or stem, of any `f`", {
  some <- vr_summary(fit, variables = c("beta", "b"))
  expect_identical(coef(some), coef(fit)[c(4, 1:3)])
  expect_equal(as.matrix(some), as.matrix(vr_summary(fit)[c(4, 1:3)]), tolerance = 1e-6)
  # An output that was not asked for raises no flag.
  f <- ~ cbind(ratio = 1 / beta, sum_1 = beta + b_age, sum_2 = beta > 3.5)
  sums <- expect_silent(vr_summary(fit, f, variables = "sum"))
  expect_equal(coef(sums), c(sum_1 = 3.5, sum_2 = pnorm(3, 3.5, 4 / 3)), tolerance = 1e-6)
  precise <- withr::with_seed(2, vr_mala(model_gaussian(means, covariance), precision = 0.01))
  expect_identical(vr_summary(precise, variables = "beta")$table, vr_summary(precise)["beta"]$table)
  expect_refused(vr_summary(fit, variables = "sd"), "`sd`, which is neither")
})

test_that("the forest plot has each variable's median and intervals", {
  plot <- autoplot(found)
  expect_equal(ggplot2::layer_data(plot, 2)$x, unname(means), tolerance = 1e-6)
  spans <- ggplot2::layer_data(plot, 1)
  expect_equal(spans$xmax, c(means + outer(sds, qnorm(c(0.975, 0.75)))), tolerance = 1e-6)
  expect_identical(ggplot2::layer_scales(plot)$y$get_limits(), rev(names(means)))
  bare <- ggplot2::layer_data(autoplot(vr_summary(fit, probs = numeric()), "beta"), 1)
  expect_equal(c(bare$xmin, bare$xmax), 3 + c(-4, 4) / 3)
})
