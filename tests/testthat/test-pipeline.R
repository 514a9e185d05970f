# The recipe of vignette("contributing"), as one file would hold it: regress on the score.
cv_score <- function() one_stage_control("cv_score", "cv_score()", "score", fits_on = "same")
score_methods <- list(
  train_stage = c("stage_score", function(stage, view, residuals) {
    fit_least_squares(view, residuals, new_stein_terms("score_terms"), "score")
  }),
  term_columns = c("score_terms", function(terms, view) field_columns(view$chain, "score"))
)
for (generic in names(score_methods)) {
  registerS3method(generic, score_methods[[generic]][[1]], score_methods[[generic]][[2]],
                   asNamespace("vrmcmc"))
}

test_that("a new stage needs nothing else to serve every verb", {
  set.seed(1)
  chain <- sample_mala(mixture(), n = 300)
  expect_equal(coef(vr_estimate(chain, ~ exp(x1), cv_score())),
               coef(vr_estimate(chain, ~ exp(x1), cv_zv(1))))
  expect_equal(unname(coef(vr_ula(model_gaussian(3), NULL, cv_score(), keep_draws = FALSE))), 3)
  expect_match(vr_estimate(chain, NULL, cv_stack(cv_score(), cv_lag()))$chosen, "^score, then lag")
  study <- vr_compare(model_gaussian(3), NULL, list(score = cv_score()), replicates = 3, n = 100)
  expect_equal(summary(study)$mean[2], 3)
  expect_refused(vr_integrate(cos, dnorm, proposal_normal(0), 100, cv_score()),
                 "cv_score.*gradient", "vrmcmc_unsupported_control")
})

test_that("the estimand follows what the stages did, in any order", {
  set.seed(2)
  chain <- sample_ula(model_gaussian(0), step = 0.5)
  stacked <- function(...) vr_estimate(chain, ~ x1^2, cv_stack(...))
  for (controls in list(list(cv_lag(), cv_auto()), list(cv_none(), cv_zv(), cv_lag(2)),
                        list(cv_zv(1), cv_auto()))) {
    fit <- expect_silent(do.call(stacked, controls))
    expect_identical(fit$estimand, "target")
    expect_equal(unname(coef(fit)), 1, tolerance = 0.02)
  }
  # These martingales take nearly all of f, and with it fix the mean at the chain's.
  for (first in list(cv_poisson(), cv_lag(2))) {
    expect_warning(fit <- stacked(first, cv_auto()), class = "vrmcmc_step_bias")
    expect_identical(fit$estimand, "chain")
    expect_equal(unname(coef(fit)), 8 / 7, tolerance = 0.01)
  }
})

test_that("a control that subtracts nothing leaves the tempered chains to the next", {
  set.seed(3)
  chain <- sample_mala(gamma_model(), n = 600)
  alone <- vr_estimate(chain, ~ x1^2)
  expect_match(alone$chosen, "tempered tails")
  expect_identical(summary(vr_estimate(chain, ~ x1^2, cv_stack(cv_none(), cv_auto()))),
                   summary(alone))
})

test_that("a chain must hold what it declares", {
  expect_error(new_chain(list(state = matrix(0, 10)), "score", "x", 10, 1), "promised")
})
