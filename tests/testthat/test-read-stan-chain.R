outputs <- schools_files()
diagnostics <- schools_diagnostics()
schools <- schools_chain()

expect_bad_file <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "vrmcmc_bad_stan_file")
}

test_that("thinned files with saved warm-up give the draws, and the model's own gradient", {
  expect_silent(schools_chain())
  draws <- as.matrix(schools)
  expect_identical(dim(as.array(schools)), c(101L, 2L, 18L))
  state <- unname(cbind(draws[, "mu"], log(draws[, "tau"]), draws[, sprintf("z[%d]", 1:8)]))
  expect_equal(schools$record$state, state, tolerance = 1e-5)
  expect_equal(schools$record$score, t(apply(state, 1, schools_score)), tolerance = 1e-4)
  expect_gt(schools$seconds, 0)
})

test_that("draws and names are those that rstan reads, matrices included", {
  skip_if_not_installed("rstan")
  expect_as_rstan <- function(files, diagnostic_files) {
    theirs <- as.matrix(rstan::read_stan_csv(files))
    ours <- as.matrix(quiet(read_stan_chain(files, diagnostic_files)))
    expect_identical(c(colnames(ours), "lp__"), colnames(theirs))
    expect_equal(c(ours), c(theirs[, colnames(ours)]))
  }
  expect_as_rstan(outputs, diagnostics)
  expect_as_rstan(stan_file("slopes"), stan_file("slopes-diagnostic"))
})

test_that("CmdStan's settings are read in their old and new spellings", {
  for (flag in c("1", "true", "0 (Default)", "false (Default)")) {
    expect_same_draws(read_edited(as_cmdstan(flag)), schools)
  }
})

test_that("line ends, marks, encodings, compression and the order of columns change nothing", {
  expect_same_draws(read_edited(identity, sep = "\r\n"), schools)
  expect_same_draws(read_edited(function(x) c(paste0("\ufeff", x[1]), x[-1], "")), schools)
  expect_same_draws(read_edited(function(x) c("# file = caf\xe9.json", x)), schools)
  in_quotes <- function(x) ifelse(startsWith(x, "#"), x, gsub("([^,]+)", "\"\\1\"", x))
  expect_same_draws(read_edited(in_quotes), schools)
  rewritten <- function(open) {
    path <- tempfile()
    connection <- open(path)
    writeLines(readLines(outputs[1]), connection)
    close(connection)
    read_stan_chain(c(path, outputs[2]), diagnostics)
  }
  expect_same_draws(rewritten(function(path) gzfile(path, "w")), schools)
  expect_same_draws(rewritten(function(path) file(path, "w", encoding = "UCS-2LE")), schools)
  expect_same_draws(read_stan_chain(c(outputs[1], edited(outputs[2], in_table(rev))), diagnostics),
                    schools)
})

test_that("complex numbers and tuples are named, and what is not finite is left out", {
  more <- in_table(function(x) {
    cbind(x, c.real = x$mu, v.2.imag = x$tau, "t:1" = x$mu, "u.1.2:2.3" = x$tau,
          a = c("inf", "+inf", "-inf"), b = c("nan", "NaN", "-nan"))
  })
  expect_message(chain <- read_stan_chain(edited(outputs, more), diagnostics), "`a`, `b`",
                 class = "vrmcmc_not_finite")
  expect_identical(chain$names[-(1:18)], c("c[real]", "v[2,imag]", "t:1", "u[1,2]:2[3]"))
  plain <- function(f) unname(coef(quiet(vr_estimate(chain, f, cv_none()))))
  expect_equal(plain(~ `c[real]` + `u[1,2]:2[3]` + theta[1]),
               sum(colMeans(as.matrix(schools))[c("mu", "tau", "theta[1]")]))
})

test_that("parameters may have the names of momenta and gradients", {
  chain <- read_edited(function(x) gsub("tau", "g_mu", x))
  expect_identical(chain$record, schools$record)
  expect_identical(chain$names[2], "g_mu")
})

test_that("few digits are read, and too few are named", {
  three <- in_table(function(x) signif(x, 3))
  expect_same_draws(expect_silent(read_edited(three)), schools, tolerance = 5e-3)
  expect_equal(read_stan_chain(edited(outputs, three), diagnostics)$record, schools$record)
  far <- in_table(function(x) replace(x, "mu", signif(x$mu + 1e4, 4)))
  expect_warning(read_stan_chain(edited(outputs, far), diagnostics), "`mu`.*sig_figs",
                 class = "vrmcmc_rounding")
  expect_match(capture_warnings(read_edited(far)), "rounded.*sig_figs", all = FALSE)
})

test_that("divergences after warm-up are counted", {
  count <- sum(read.csv(stan_file("rough"), comment.char = "#")$divergent__)
  expect_warning(read_stan_chain(stan_file("rough"), stan_file("rough-diagnostic")),
                 sprintf("%d divergent transitions in 100 draws", count),
                 class = "vrmcmc_divergences")
})

test_that("a damaged file is named, with the place", {
  damaged <- function(edit) read_stan_chain(c(outputs[1], edited(outputs[2], edit)), diagnostics)
  expect_bad_file(damaged(function(x) x[1:120]), "schools_2.csv` has 89 rows.*135.*cut off")
  expect_bad_file(damaged(function(x) c(x[1:165], sub("..$", "", x[166]))), "_2.csv` is cut off")
  expect_bad_file(damaged(function(x) c(x, x)), "_2.csv` has 271 rows.*own file")
  expect_bad_file(damaged(function(x) character()), "_2.csv` has no draws")
  expect_bad_file(damaged(function(x) x[!startsWith(x, "#")]), "opening comments")
  expect_bad_file(damaged(function(x) chartr(",", ";", x)), "header at line 27")
  expect_bad_file(damaged(function(x) sub(",tau,", ",mu,", x)), "`mu` twice")
  at_100 <- function(from, to) damaged(function(x) replace(x, 100, sub(from, to, x[100])))
  expect_bad_file(at_100(",[^,]*$", ""), "24 values at line 100")
  expect_bad_file(at_100("(.*)", "\\1,\\1"), "50 values at line 100")
  expect_bad_file(at_100("^[^,]*", ""), "\"\" for `lp__` at line 100")
  expect_bad_file(at_100("[^,]*$", "%s"), "\"%s\" for `theta.8` at line 100")
  expect_bad_file(at_100("^[^,]*", "nan"), "NaN for `lp__` at line 100")
  expect_bad_file(at_100("^[^,]*", "#N/A"), "#N/A.*line 100")
  endless <- edited(diagnostics, in_table(function(x) replace(x, cbind(135, 29), Inf)))
  expect_bad_file(read_stan_chain(outputs, endless), "Inf for `gradient of tau` at line 162")
})

test_that("files that do not belong together are named", {
  expect_bad_file(read_stan_chain(outputs, rev(diagnostics)),
                  "diagnostic_2.csv` belongs to.*schools_2.csv.*order")
  expect_bad_file(read_stan_chain(outputs[1], diagnostics[2]), "diagnostic_2.csv` does not hold")
  expect_bad_file(read_stan_chain(outputs[1], stan_file("rough-diagnostic")), "does not hold")
  expect_bad_file(read_stan_chain(outputs, edited(diagnostics, in_table(function(x) x[135:1, ]))),
                  "diagnostic_1.csv` does not hold")
  expect_bad_file(read_stan_chain(diagnostics, outputs), "diagnostic_1.csv` is a diagnostic file")
  expect_bad_file(read_stan_chain(outputs, outputs), "schools_1.csv` is not a diagnostic file")
  beside <- function(path) read_stan_chain(c(outputs[1], path), diagnostics)
  expect_bad_file(beside(outputs[1]), "repeats the draws")
  expect_bad_file(beside(stan_file("slopes")), "slopes.csv` is not from the same model")
  expect_bad_file(beside(stan_file("rough")), "rough.csv` has 100 draws")
  expect_bad_file(beside("absent.csv"), "`absent.csv` does not exist")
})

test_that("files from other methods, and wrong arguments, are refused", {
  alone <- function(path) read_stan_chain(path, diagnostics[1])
  expect_bad_file(alone(stan_file("vb")), "vb.csv` is from the method `meanfield`")
  expect_bad_file(alone(stan_file("opt")), "opt.csv` is from the method `LBFGS`")
  expect_bad_file(alone(stan_file("fixed")), "Fixed_param")
  expect_bad_file(alone(edited(outputs[1], as_cmdstan(method = "pathfinder"))), "`pathfinder`")
  expect_bad_file(alone(edited(outputs[1], as_cmdstan(algorithm = "fixed_param"))), "Fixed_param")
  expect_refused(read_stan_chain(outputs), "save_latent_dynamics")
  expect_refused(alone(outputs), "one of each per chain")
  expect_refused(alone(character()), "`files` must be")
})
