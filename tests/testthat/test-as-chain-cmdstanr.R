schools <- schools_chain()

expect_bad_fit <- function(fit, why) {
  testthat::expect_error(suppressMessages(as_chain(fit)), why, class = "vrmcmc_bad_stan_fit")
}

test_that("a cmdstanr fit is read from its latent dynamics files", {
  paths <- edited(c(schools_files(), schools_diagnostics()), as_cmdstan())
  fit <- mock_cmdstanr(paths[1:2], paths[3:4])
  expect_same_draws(expect_silent(as_chain(fit)), schools)
  expect_equal(as.data.frame(quiet(vr_summary(fit, ~mu))),
               as.data.frame(quiet(vr_summary(schools, ~mu))))
  expect_same_draws(expect_silent(as_chain(mock_cmdstanr(paths[1:2]))), schools)
  expect_refused(as_chain(fit, lower = 0), "do not apply")
})

test_that("without those files the model's methods serve, and divergences are passed on", {
  expect_warning(
    expect_message(chain <- as_chain(mock_cmdstanr()), class = "vrmcmc_model_methods"),
    "3 divergent transitions in 202 draws", class = "vrmcmc_divergences"
  )
  expect_same_draws(chain, schools, tolerance = 1e-4)
  expect_identical(chain$seconds, 3)
})

test_that("a cmdstanr fit without gradients says what to do", {
  expect_bad_fit(mock_cmdstanr(init_model_methods = function() stop("100% pre-compiled")),
                 "100% pre-compiled. Sample again with `save_latent_dynamics = TRUE`")
  expect_bad_fit(mock_cmdstanr(grad_log_prob = function(u) schools_score(2 * u)), "log density")
  expect_bad_fit(mock_cmdstanr(metadata = function() list(algorithm = "fixed_param")),
                 "Fixed_param")
  approximate <- mock_cmdstanr(metadata = function() list(method = "variational"))
  class(approximate)[1] <- "CmdStanVB"
  expect_bad_fit(approximate, "`variational`")
})

test_that("brms's record of a cmdstanr run leads to the diagnostic files", {
  skip_if_not_installed("rstan")
  paths <- edited(c(schools_files(), schools_diagnostics()), as_cmdstan())
  inner <- rstan::read_stan_csv(schools_files())
  inner@stan_args <- lapply(paths[1:2], function(path) {
    list(method = "sample", algorithm = "hmc", file = character(), file = path,
         diagnostic_file = character())
  })
  fit <- structure(list(fit = inner, backend = "cmdstanr"), class = "brmsfit")
  expect_same_draws(as_chain(fit), schools)
  file.copy(paths[3], paths[4], overwrite = TRUE)
  expect_bad_fit(fit, "diagnostic_2.csv` belongs to chain 1")
  unlink(paths)
  expect_bad_fit(fit, "update\\(fit, save_latent_dynamics = TRUE, output_dir")
  expect_bad_fit(replace(fit, "backend", "rstan"), "save_pars\\(all = TRUE\\)")
})

test_that("a progress bar is open while gradients are computed, and closed after", {
  withr::local_options(cli.progress_show_after = 0)
  before <- during <- cli::cli_progress_num()
  quiet(as_chain(mock_cmdstanr(grad_log_prob = function(state) {
    during <<- cli::cli_progress_num()
    schools_score(state)
  })))
  expect_equal(c(during, cli::cli_progress_num()), before + 1:0)
})

test_that("the diagnostic files of one run of several chains are found, also after a move", {
  as_one_run <- function(lines) {
    lines <- sub("diagnostic_file = .*", "diagnostic_file = C:\\\\gone\\\\d.csv",
                 as_cmdstan()(lines))
    append(lines, c("#     num_chains = 2", "# id = 1 (Default)"), 4)
  }
  paths <- edited(c(schools_files(), schools_diagnostics()), as_one_run)
  diagnostics <- file.path(dirname(paths[1]), c("d_1.csv", "d_2.csv"))
  file.rename(paths[3:4], diagnostics)
  expect_same_draws(expect_silent(as_chain(mock_cmdstanr(paths[1:2]))), schools)
  expect_same_draws(expect_silent(as_chain(mock_cmdstanr(paths[1:2], paths[3:4]))), schools)

  unlink(diagnostics[2])
  from_files <- function(...) mock_cmdstanr(..., init_model_methods = function() stop("not here"))
  expect_bad_fit(from_files(paths[1:2]), "there is no `[^`]*/d_2.csv`, `C:.gone.d_2.csv`")
  expect_bad_fit(from_files("old/out.csv", "old/d.csv"), "`old/out.csv`.*read_stan_chain")
})

test_that("other fits of cmdstanr, its old versions and bare paths get the cause and the remedy", {
  for (method in c("variational", "pathfinder", "laplace", "optimize")) {
    fit <- mock_cmdstanr(metadata = function() list(method = method))
    class(fit)[1] <- "CmdStanOther"
    for (verb in list(vr_summary, vr_estimate, vr_marginal)) {
      expect_refused(verb(fit), paste0("`", method, "`.*\\$sample\\(\\)"), "vrmcmc_bad_stan_fit")
    }
  }
  expect_bad_fit(mock_cmdstanr(unconstrain_draws = function(files = NULL, draws = NULL) list()),
                 "0.8 on: update it")
  for (verb in list(vr_summary, vr_estimate, vr_evidence, as_chain)) {
    expect_refused(verb(schools_files()), "read_stan_chain\\(files, diagnostic_files\\)")
  }
})

test_that("advice on a diagnostic file gives a new name each time", {
  advised <- sub(".*(tempfile[^)]*[)]).*", "\\1", stan_remedies$rstanarm)
  paths <- replicate(2, eval(str2lang(advised)))
  expect_false(paths[1] == paths[2])
  expect_identical(dirname(paths), c(".", "."))
})
