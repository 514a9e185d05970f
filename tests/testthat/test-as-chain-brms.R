test_that("a brms fit with its defaults works, fresh and in a new process", {
  skip_on_cran()
  skip_if_not_installed("brms")
  # Debian's BH package leaves the Boost headers with the system.
  if (!nzchar(system.file("include", package = "BH"))) {
    rstan::rstan_options(boost_lib = "/usr/include")
  }
  # The posterior is beside the point, so the model need not be compiled for speed.
  withr::local_makevars(c(CXX14FLAGS = "-O0", CXX17FLAGS = "-O0"), .assignment = "=")
  set.seed(1)
  rows <- data.frame(x = rnorm(40), u = runif(40), g = gl(5, 8), h = gl(4, 1, 40))
  rows$y <- 3 + rows$x + rnorm(5)[rows$g] + rnorm(40)
  prior <- brms::set_prior("normal(0, 1)", c("sd", "sds"))
  default <- quiet(brms::brm(y ~ x + s(u, k = 4) + (x | g) + (1 | h), rows, prior = prior,
                             chains = 1, iter = 700, warmup = 200, seed = 1, refresh = 0))
  whole <- quiet(update(default, save_pars = brms::save_pars(all = TRUE), seed = 1, refresh = 0))
  chain <- quiet(as_chain(default))
  expect_identical(chain$names, setdiff(posterior::variables(default), "lp__"))
  expect_equal(chain$record, quiet(as_chain(whole))$record, tolerance = 1e-8)

  found <- quiet(vr_summary(whole))
  expected <- as.matrix(found)[chain$names, ]
  expect_equal(as.matrix(quiet(vr_summary(default))), expected, tolerance = 1e-6)
  shown <- capture.output(print(found))
  expect_match(shown, "^cor_g__Intercept__x ", all = FALSE)
  expect_false(any(grepl("^(z_|zs_|L_|r_|s_|Intercept|lprior)", shown)))
  expect_true(all(c("z_1[1,1]", "lprior") %in% as.data.frame(found)$variable))
  expect_named(coef(quiet(vr_summary(chain, variables = c("b", "sds")))),
               c("b_Intercept", "b_x", "sds_su_1"))

  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(default, path)
  reloaded <- callr::r(function(path) {
    fit <- readRDS(path)
    suppressWarnings(list(vrmcmc::as_chain(fit)$record, vrmcmc::vr_evidence(fit)$log_evidence))
  }, list(path))
  expect_equal(reloaded, list(chain$record, quiet(vr_evidence(whole))$log_evidence),
               tolerance = 1e-3)

  refused <- function(fit) expect_refused(as_chain(fit), "save_pars\\(all", "vrmcmc_bad_stan_fit")
  no_effects <- brms::save_pars(group = FALSE)
  refused(quiet(update(default, save_pars = no_effects, iter = 50, refresh = 0)))
  # One draw that does not give back its density is enough.
  default$fit@sim$samples[[1]]$sd_h__Intercept[600] <- 7
  refused(default)
})

test_that("standardised effects and Cholesky factors are rebuilt for any number of coefficients", {
  set.seed(2)
  draws <- replicate(3, simplify = FALSE, {
    correlation <- cov2cor(crossprod(matrix(rnorm(18), 6)))
    own <- list(cor = correlation[upper.tri(correlation)], root = t(chol(correlation)),
                sd = rexp(3), z = matrix(rnorm(12), 3))
    c(own, list(r = t(own$sd * own$root %*% own$z)))
  })
  block <- function(take) t(sapply(draws, function(draw) c(take(draw))))
  roots <- matrix(correlation_roots(block(function(draw) draw$cor)), 3)
  expect_equal(roots, block(function(draw) draw$root))
  effects <- lapply(1:3, function(k) block(function(draw) draw$r[, k]))
  expect_equal(standard_effects(effects, block(function(draw) draw$sd), roots),
               block(function(draw) draw$z))
})
