# Everything that runs on threads; inst/scripts/sanitize.sh runs this file under ThreadSanitizer.

test_that("threads change no bit of a chain or a fit", {
  model <- model_logistic(case ~ spontaneous + induced, infert)
  f <- ~ cbind(induced, spontaneous, induced > 0.4)
  controls <- list(cv_auto(), cv_lag(2, 1), cv_direct(), cv_poisson(), cv_zv(3),
                   cv_cf(nystrom = 20))
  for (sampler in list(sample_ula, sample_mala, sample_rwm)) {
    chains <- lapply(1:3, function(threads) withr::with_seed(1, sampler(model, threads = threads)))
    expect_identical(chains[[1]]$record, chains[[2]]$record)
    expect_identical(chains[[1]]$record, chains[[3]]$record)
    for (control in controls) {
      fits <- lapply(1:2, function(threads) {
        quiet(vr_estimate(chains[[1]], f, control, threads = threads))
      })
      expect_identical(summary(fits[[1]]), summary(fits[[2]]))
    }
  }
})

test_that("nor of large solves, regressions per time or streams", {
  on_threads <- function(code) {
    lapply(1:2, function(threads) {
      withr::with_options(list(vrmcmc.threads = threads),
                          withr::with_seed(2, summary(quiet(code()))))
    })
  }
  for (code in list(
    function() vr_mala(mixture(4), control = cv_secf(), n = 300),
    function() {
      vr_ula(mixture(), control = cv_horizon(windows = FALSE), n = 600, chains = 40, step = 0.3)
    },
    function() vr_ula(mixture(), n = 3000, keep_draws = FALSE),
    function() vr_mala(mixture(12), ~ exp(x1), precision = 0.02),
    function() vr_estimate(random_intercepts(20)$draw(2000))
  )) {
    found <- on_threads(code)
    expect_identical(found[[1]], found[[2]])
  }
})

test_that("nor of summaries, densities, predictions or evidence", {
  set.seed(3)
  rows <- data.frame(x = matrix(rnorm(30000), 6000), y = rbinom(6000, 1, 0.4))
  found <- lapply(1:2, function(threads) {
    withr::local_options(vrmcmc.threads = threads)
    fit <- withr::with_seed(4, vr_mala(model_glm(y ~ ., binomial, rows), n = 1000))
    list(vr_summary(fit, probs = 1:30 / 31), vr_marginal(fit), predict(fit, rows[1:20, ]),
         vr_evidence(fit))
  })
  expect_identical(found[[1]], found[[2]])
})

test_that("a failure on one thread stops the others cleanly", {
  expect_refused(sample_ula(model_gaussian(0), step = 5, chains = 8, threads = 3), "chain 1",
                 "vrmcmc_diverged")
  recipe <- chain_recipe(sample_ula(model_gaussian(0), 10, step = 0.1))
  recipe$burn_in <- 1e9
  expect_error(run_recipe(recipe, 10, new_streams(4), 3, progress = function(done) stop("enough")),
               "enough")
})

test_that("nor of a mixed model's fit or of its effects", {
  skip_if_not_installed("lme4")
  found <- lapply(1:2, function(threads) {
    withr::local_options(vrmcmc.threads = threads)
    set.seed(3)
    fit <- quiet(vr_glm(y ~ x + (x | g), poisson, intercept_rows("poisson", rep(20, 30), 1)))
    list(fit$fit$summary, as.matrix(fit))
  })
  expect_identical(found[[1]], found[[2]])
})
