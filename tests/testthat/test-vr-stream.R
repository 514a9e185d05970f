test_that("a streamed run averages exactly the draws that follow its pilot", {
  model <- mixture(50)
  streamed <- withr::with_seed(1, vr_mala(model, ~x1, cv_none(), n = 12000, step = 0.4,
                                          keep_draws = FALSE))
  whole <- withr::with_seed(1, sample_mala(model, n = pilot_length(12000, 50, 4) + 12000,
                                           step = 0.4))
  draws <- utils::tail(as.array(whole)[, , 1], 12000)
  expect_equal(unname(coef(streamed)), mean(draws))
  expect_equal(summary(streamed)$mcse / posterior::mcse_mean(draws), 1, tolerance = 0.15)
  expect_null(streamed$chain)
  expect_lt(object.size(streamed), 1e5)
  expect_refused(as.array(streamed), "keep_draws")
})

test_that("streamed controls are right, with standard errors like those of a kept run", {
  set.seed(2)
  f <- ~ cbind(exp(x1), x1 > 0.5)
  truth <- c(exp(0.5) * cosh(0.5), mean(pnorm(0.5, c(-0.5, 0.5), lower.tail = FALSE)))
  cases <- list(list(vr_ula, cv_auto()), list(vr_mala, cv_auto()), list(vr_mala, cv_lag(2)),
                list(vr_mala, cv_stack(cv_zv(), cv_horizon())))
  for (case in cases) {
    streamed <- case[[1]](mixture(), f, case[[2]], n = 2e5, keep_draws = FALSE)
    expect_within_error(streamed, truth)
    kept <- case[[1]](mixture(), f, case[[2]], n = 2e4)
    expect_between(summary(streamed)$mcse * sqrt(10) / summary(kept)$mcse, 0.5, 2.5)
  }
  expect_equal(max(ggplot2::layer_data(autoplot(streamed, "running"))$x), 2e5)
})

test_that("short and single-chain streams work, and what cannot stream is refused", {
  set.seed(3)
  expect_equal(unname(coef(vr_ula(model_gaussian(2), n = 37, chains = 1, keep_draws = FALSE))), 2)
  expect_refused(vr_ula(mixture(), control = cv_cf(), keep_draws = FALSE), "nystrom",
                 "vrmcmc_unsupported_control")
  expect_refused(vr_ula(mixture(), step = sqrt, keep_draws = FALSE), "step")
})
