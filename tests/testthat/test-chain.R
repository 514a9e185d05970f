test_that("chains convert to arrays, draws and mcmc lists on the user's scale", {
  set.seed(1)
  chain <- sample_mala(gamma_model(), n = 40, chains = 3)
  draws <- as.array(chain)
  expect_identical(dim(draws), c(40L, 3L, 1L))
  expect_gt(min(draws), 0)
  expect_equal(c(posterior::as_draws(chain)), c(draws))
  expect_identical(posterior::as_draws_df(chain)$.chain, rep(1:3, each = 40))
  expect_output(print(chain), "MALA: 3 chains of 40 draws")
  skip_if_not_installed("coda")
  expect_equal(c(coda::as.mcmc.list(chain)[[2]]), draws[, 2, 1])
})

test_that("saved models, chains and fits work in a new process, with the globals they use", {
  skip_on_cran()
  file <- withr::local_tempfile(fileext = ".rds")
  use <- function(file, make) {
    if (make) {
      evalq({
        centre <- 3
        gap <- function(x) x - centre
        model <- vrmcmc::model_custom(function(x) -gap(x)^4, function(x) -4 * gap(x)^3, 1)
      }, globalenv())
      chain <- vrmcmc::sample_mala(globalenv()$model, n = 600)
      saveRDS(list(model = globalenv()$model, chain = chain, fit = vrmcmc::vr_estimate(chain)),
              file)
    }
    saved <- readRDS(file)
    set.seed(1)
    list(summary(vrmcmc::vr_mala(saved$model, n = 600)), summary(vrmcmc::vr_estimate(saved$chain)),
         vcov(saved$fit, type = "monte_carlo"))
  }
  environment(use) <- globalenv()
  first <- in_new_process(use, file, TRUE)
  expect_identical(in_new_process(use, file, FALSE), first)
  expect_equal(first[[1]]$estimate, 3, tolerance = 0.01)
})

test_that("newer or damaged objects are refused", {
  chain <- sample_ula(mixture(), n = 50, step = 0.5)
  expect_refused(vr_estimate(replace(chain, "format", format_version + 1L)), "Update",
                 "vrmcmc_format")
  expect_refused(vr_estimate(replace(chain, "n", 5000)), "damaged", "vrmcmc_damaged")
})
