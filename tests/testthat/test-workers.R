local_cluster <- function(env = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  skip_unless_installed_copy()
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before), env)
}

test_that("two workers give exactly the serial results", {
  folder <- withr::local_tempdir()
  leave_mark <- function(x) {
    if (x > 3) file.create(file.path(folder, Sys.getpid()))
    -x
  }
  run <- function() {
    set.seed(1)
    list(
      summary(vr_ula(model_logistic(case ~ induced, infert), n = 1000)),
      summary(vr_mala(model_custom(function(x) -x^2 / 2, leave_mark, 1), ~ cos(x1), n = 2000)),
      summary(vr_mala(mixture(), n = 500, keep_draws = FALSE)),
      as.data.frame(vr_compare(gamma_model(), ~ x1^2, list(lag = cv_lag(), auto = cv_auto()),
                               replicates = 30, n = 200)),
      runif(1)
    )
  }
  serial <- run()
  local_cluster()
  expect_identical(run(), serial)
  expect_length(setdiff(list.files(folder), Sys.getpid()), 2)
})

test_that("errors on workers arrive as they are, and a dead worker is named as such", {
  local_cluster()
  here <- Sys.getpid()
  model_that <- function(act) {
    model_custom(function(x) -x^2 / 2, function(x) if (Sys.getpid() == here) -x else act(), 1)
  }
  expect_error(sample_ula(model_that(function() stop("my own words")), n = 20), "my own words")
  expect_refused(sample_ula(model_gaussian(0), step = 5), "step 5", "vrmcmc_diverged")
  expect_refused(sample_ula(model_that(function() quit("no")), n = 20), "worker",
                 "vrmcmc_worker_failed")
})

test_that("random numbers in `f` or in the model are those of a serial run", {
  noisy <- model_recursion(function(x, xi) x / 2 + xi + runif(1), 1, "normal")
  run <- function() {
    set.seed(1)
    list(
      as.data.frame(vr_compare(mixture(), function(x) rnorm(1, x[1]), list(), replicates = 30,
                               n = 20)),
      as.array(sample_recursion(noisy, n = 20, burn_in = 0)), runif(1)
    )
  }
  serial <- run()
  local_cluster()
  expect_message(parallel <- run(), class = "vrmcmc_serial")
  expect_identical(parallel, serial)
})

test_that("children of mclapply() leave the plan's workers alone", {
  skip_on_os("windows")
  run <- function(seed) withr::with_seed(seed, as.array(sample_mala(mixture(), n = 50)))
  serial <- lapply(1:2, run)
  local_cluster()
  expect_identical(parallel::mclapply(1:2, run, mc.cores = 2), serial)
  expect_identical(run(1), serial[[1]])
})
