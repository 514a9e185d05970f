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

test_that("short and single-chain streams work, and what cannot stream is refused", {
  set.seed(3)
  expect_equal(unname(coef(vr_ula(model_gaussian(2), n = 37, chains = 1, keep_draws = FALSE))), 2)
  expect_refused(vr_ula(mixture(), control = cv_cf(), keep_draws = FALSE), "nystrom",
                 "vrmcmc_unsupported_control")
  expect_refused(vr_ula(mixture(), step = sqrt, keep_draws = FALSE), "step")
})
