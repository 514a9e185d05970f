expect_evidence <- function(found, truth, most_error) {
  expect_lt(abs(found$log_evidence - truth), 4.5 * found$mcse)
  expect_lt(found$mcse, most_error)
}

# The result, with the classes of the `warnings` that came with it.
warned_evidence <- function(x) {
  warnings <- warning_classes(found <- vr_evidence(x))
  c(found, list(warnings = warnings))
}

log_gamma_model <- function(shape, dim) {
  model_custom(function(x) sum(shape * x - exp(x)), function(x) shape - exp(x), dim)
}

test_that("Gaussians and mixtures are normalised, and a Gaussian's evidence is exact", {
  set.seed(1)
  wide <- model_gaussian(1:50, 9 * 0.9^abs(outer(1:50, 1:50, "-")))
  expect_evidence(expect_silent(vr_evidence(sample_mala(wide, 500))), 0, 1e-9)
  expect_evidence(expect_silent(vr_evidence(vr_ula(model_gaussian(1e6, 4), n = 500))), 0, 1e-9)
  few <- quiet(as_chain(matrix(rnorm(200 * 450), 200), model_gaussian(numeric(450))))
  expect_evidence(vr_evidence(few), 0, 1e-9)
  expect_evidence(vr_evidence(sample_mala(mixture(3), 1000)), 0, 1e-3)
})

test_that("bounds and whitening bring their Jacobians", {
  set.seed(2)
  expect_evidence(vr_evidence(sample_mala(gamma_model(), 1000)), lgamma(3), 1e-3)
  unwhitened <- sample_mala(gamma_model(), 2000, step = 0.5, chains = 1)
  expect_evidence(vr_evidence(unwhitened), lgamma(3), 1e-3)
  # A Beta(3, 5) kernel on (1, 11), and a Gamma(4) one below 0.
  model <- model_custom(function(x) 2 * log(x[1] - 1) + 4 * log(11 - x[1]) + 3 * log(-x[2]) + x[2],
                        function(x) c(2 / (x[[1]] - 1) - 4 / (11 - x[[1]]), 3 / x[[2]] + 1), 2,
                        lower = c(1, -Inf), upper = c(11, 0))
  truth <- lbeta(3, 5) + 7 * log(10) + lgamma(4)
  expect_evidence(vr_evidence(sample_mala(model, 1000)), truth, 1e-3)
})

test_that("a conjugate regression has its closed form, with gradients or without", {
  set.seed(3)
  scored <- conjugate_regression("wt")
  expect_evidence(vr_evidence(sample_mala(scored$model, 1000)), scored$truth, 3e-3)
  unscored <- conjugate_regression("wt", with_gradient = FALSE)
  expect_evidence(vr_evidence(sample_rwm(unscored$model, 1500)), unscored$truth, 1e-2)
})

test_that("regressions count every constant", {
  set.seed(4)
  grid <- expand.grid(a = seq(-3, 0.5, by = 0.05), b = seq(-0.5, 2.5, by = 0.05))
  signed <- cbind(1, infert$spontaneous) * (2 * infert$case - 1)
  by_grid <- function(cdf, prior_sd) {
    height <- colSums(cdf(tcrossprod(signed, as.matrix(grid)), log.p = TRUE)) +
      dnorm(grid$a, 0, prior_sd[1], log = TRUE) + dnorm(grid$b, 0, prior_sd[2], log = TRUE)
    log(sum(exp(height)) * 0.05^2)
  }
  logistic <- model_logistic(case ~ spontaneous, infert, prior_sd = c(5, 2))
  found <- vr_evidence(sample_mala(logistic, 1000))
  expect_evidence(found, by_grid(plogis, c(5, 2)), 1e-3)
  expect_false(found$as_written)
  probit <- model_probit(case ~ spontaneous, infert, prior_precision = diag(c(1, 4)))
  expect_evidence(vr_evidence(sample_ula(probit, 1000)), by_grid(pnorm, c(1, 0.5)), 1e-3)
})

test_that("the banknotes agree with quadrature", {
  set.seed(5)
  model <- quiet(model_logistic(banknote_formula, banknotes(), prior_sd = 10))
  # inst/bench/evidence.R computes it.
  expect_evidence(vr_evidence(sample_mala(model)), -61.568787, 5e-4)
})

test_that("intervals cover, under ULA too", {
  set.seed(6)
  model <- model_mixture(rbind(c(1, 0.5), c(-0.5, 0)), c(1, 2))
  for (sampler in list(sample_mala, sample_ula)) {
    misses <- replicate(30, with(quiet(vr_evidence(sampler(model, 500, step = 0.8, burn_in = 100))),
                                 log_evidence / mcse))
    expect_between(sqrt(mean(misses^2)), 0.55, 1.6)
  }
})

test_that("ULA's bias is removed, at a fixed step and under a schedule", {
  set.seed(7)
  model <- model_mixture(c(-1, 1), c(1, 3))
  for (step in list(1, function(i) 0.8 + 0.4 * 0.9999^i)) {
    chain <- sample_ula(model, 20000, step = step)
    found <- expect_silent(vr_evidence(chain))
    expect_evidence(found, 0, 1e-3)
    expect_match(found$chosen, "path weights")
    # The same draws, taken for the target's, are plainly wrong.
    naive <- quiet(vr_evidence(as_chain(as.array(chain), model)))
    expect_gt(abs(naive$log_evidence), 4.5 * naive$mcse)
  }
})

test_that("draws from elsewhere serve with a model, weighted or in any order of rows", {
  set.seed(8)
  draws <- data.frame(other = rnorm(4000), x1 = rgamma(4000, 3), .chain = 1:4)
  expect_evidence(vr_evidence(as_chain(draws, gamma_model())), lgamma(3), 1e-3)
  wider <- rexp(4000, 1 / 4)
  log_weights <- dgamma(wider, 3, log = TRUE) - dexp(wider, 1 / 4, log = TRUE)
  expect_evidence(vr_evidence(as_chain(wider, gamma_model(), log_weights)), lgamma(3), 1e-3)
})

test_that("a chain always gives the same result, and leaves R's generator alone", {
  set.seed(9)
  fit <- vr_mala(mixture(), n = 500)
  seed <- .Random.seed
  first <- withr::with_options(list(vrmcmc.threads = 1), vr_evidence(fit))
  expect_identical(.Random.seed, seed)
  set.seed(10)
  expect_identical(withr::with_options(list(vrmcmc.threads = 2), vr_evidence(fit$chain)), first)
})

test_that("jumps and undeclared edges get a warning, no control and the right answer", {
  set.seed(11)
  expect_flagged <- function(chain, class, truth) {
    found <- warned_evidence(chain)
    expect_true(class %in% found$warnings)
    expect_identical(found$chosen, "plain average")
    expect_evidence(found, truth, 0.02)
  }
  run <- function(log_density, gradient) {
    quiet(sample_mala(model_custom(log_density, gradient, 1), 1000, init = 0.1))
  }
  expect_flagged(run(function(x) dnorm(x, log = TRUE) + log(0.2 + 0.6 * (x > 0)), function(x) -x),
                 "vrmcmc_jump", log(0.5))
  for (outside in c(-Inf, NaN, -1e10)) {
    expect_flagged(run(function(x) if (x > 0 && x < 1) 12 * log(1 - x) else outside,
                       function(x) -12 / (1 - x)), "vrmcmc_support", -log(13))
  }
  # Only the Gaussian's points reach this edge.
  cut_off <- model_custom(function(x) if (x > -4) -x^2 / 2 else -Inf, function(x) -x, 1)
  chain <- as_chain(qnorm(runif(1000, pnorm(-4), 1)), cut_off)
  expect_flagged(chain, "vrmcmc_support", log(sqrt(2 * pi) * pnorm(4)))
})

test_that("a curved ridge in many dimensions gets a dense Gaussian, and all of its draws", {
  # Non-centred effects with many data each: y[j] is N(mu + tau z[j], 0.3^2).
  y <- 2 * qnorm(ppoints(30))
  model <- model_custom(function(x) {
    sum(dnorm(x, log = TRUE), dnorm(y, x[1] + exp(x[2]) * x[-(1:2)], 0.3, TRUE))
  }, function(x) {
    pull <- (y - x[1] - exp(x[2]) * x[-(1:2)]) / 0.09
    unname(c(sum(pull), exp(x[2]) * c(sum(pull * x[-(1:2)]), pull)) - x)
  }, 32)
  grid <- expand.grid(mu = seq(-3, 3, by = 0.01), log_tau = seq(-0.5, 2, by = 0.005))
  variance <- exp(2 * grid$log_tau) + 0.09
  mass <- dnorm(grid$mu) * dnorm(grid$log_tau) * (2 * pi * variance)^-15 *
    exp(-(sum(y^2) + 30 * grid$mu^2) / (2 * variance))
  set.seed(13)
  errors <- replicate(4, {
    cell <- sample(nrow(grid), 4000, TRUE, mass)
    mu <- grid$mu[cell] + runif(4000, -0.005, 0.005)
    tau <- exp(grid$log_tau[cell] + runif(4000, -0.0025, 0.0025))
    z <- (outer(-mu, y, "+") * tau + rnorm(4000 * 30) * 0.3 * sqrt(tau^2 + 0.09)) / (tau^2 + 0.09)
    found <- quiet(vr_evidence(as_chain(unname(cbind(mu, log(tau), z)), model)))
    c(found$log_evidence - log(sum(mass) * 0.01 * 0.005), found$mcse)
  })
  expect_lt(max(errors[2, ]), 0.06)
  expect_lt(max(abs(errors[1, ] / errors[2, ])), 4)
})

test_that("heavy tails, modes and a poor overlap are flagged", {
  set.seed(12)
  cauchy <- model_custom(function(x) -log1p(x^2), function(x) -2 * x / (1 + x^2), 1)
  found <- warned_evidence(quiet(as_chain(rcauchy(4000), cauchy)))
  expect_true("vrmcmc_heavy_tails" %in% found$warnings)
  expect_evidence(found, log(pi), 0.1)

  apart <- sample_mala(model_mixture(c(-6, 6), c(1, 4)), 500)
  expect_identical(warned_evidence(apart)$warnings, "vrmcmc_rhat")
  modes <- model_mixture(c(-4, 4), c(2, 1))
  expect_identical(warned_evidence(as_chain(rnorm(20000, 4), modes))$warnings, "vrmcmc_missed_mass")

  skewed <- quiet(as_chain(matrix(log(rexp(500 * 200)), 500), log_gamma_model(1, 200)))
  expect_true("vrmcmc_overlap" %in% warned_evidence(skewed)$warnings)
})

test_that("what cannot be evaluated is refused, with the reason", {
  set.seed(13)
  expect_reason <- function(x, why) expect_refused(vr_evidence(x), why, "vrmcmc_no_evidence")
  x <- rnorm(200)
  expect_reason(as_chain(x, -x), "rstan fit itself.*model_custom")
  expect_reason(sample_euler(model_sde(function(x) -x, function(x) 1, 1), 100, step = 0.1),
                "diffusion")
  expect_reason(vr_integrate(function(x) x, dnorm, proposal_normal(0), n = 200), "vr_integrate")
  expect_reason(quiet(as_chain(cbind(x1 = x, x2 = 1), model_gaussian(c(0, 1)))), "constant")
  noisy <- model_custom(function(x) -x^2 / 2 + rnorm(1, 0, 0.01), dim = 1)
  expect_reason(quiet(sample_rwm(noisy, 100)), "not random")
  expect_reason(quiet(as_chain(c(rep(0, 50), x), model_gaussian(0))), "do not move")
  spike <- model_custom(function(x) if (x > 4.5) Inf else -x^2 / 2, function(x) -x, 1)
  expect_refused(vr_evidence(as_chain(x, spike)), "Inf", "vrmcmc_bad_model")
  fussy <- model_custom(function(x) if (x > 4.5) stop("too far") else -x^2 / 2, function(x) -x, 1)
  expect_refused(vr_evidence(as_chain(x, fussy)), "too far.*-Inf", "vrmcmc_bad_model")
  expect_refused(vr_evidence(vr_mala(mixture(), n = 500, keep_draws = FALSE)), "keep_draws")
  expect_refused(vr_evidence(sample_mala(mixture(), 15)), "Sample for longer")
  expect_refused(vr_evidence(mixture()), "a fit, a chain")
})

test_that("chains and models of format 1 serve", {
  set.seed(14)
  chain <- sample_mala(mixture(), 500)
  old <- replace(chain, c("format", "offers"), list(1L, NULL))
  expect_identical(vr_evidence(old), vr_evidence(chain))
  saved <- readRDS(test_path("format-1.rds"))
  expect_evidence(vr_evidence(sample_mala(saved$models$gaussian, 200)), 0, 1e-9)
})

test_that("a model that cannot know its constant is refused", {
  set.seed(15)
  registerS3method("log_constant", "forgetful", function(model) NA, asNamespace("vrmcmc"))
  model <- mixture()
  class(model) <- c("forgetful", class(model))
  expect_refused(vr_evidence(sample_mala(model, 100)), "Build the model again",
                 "vrmcmc_no_evidence")
})

test_that("the print says when only written constants count", {
  set.seed(16)
  expect_output(print(vr_evidence(sample_mala(gamma_model(), 500))), "0\\.69.*as\\s+written")
  shown <- capture.output(print(vr_evidence(sample_mala(model_gaussian(0), 100))))
  expect_match(shown[3], "log evidence 0.00000000, mcse", fixed = TRUE)
  expect_false(any(grepl("written", shown)))
})

test_that("a live Stan program is integrated as written", {
  skip_on_cran()
  skip_if_not_installed("rstanarm")
  fit <- quiet(rstanarm::stan_glm(
    am ~ 1, stats::binomial(), mtcars, prior_intercept = rstanarm::normal(0, 2), chains = 1,
    seed = 1, refresh = 0, diagnostic_file = withr::local_tempfile(fileext = ".csv")
  ))
  density <- function(a) plogis(a)^13 * plogis(-a)^19 * dnorm(a, 0, 2)
  found <- quiet(vr_evidence(fit))
  expect_evidence(found, log(sum(density(seq(-5, 5, by = 0.01))) * 0.01), 1e-3)
  expect_true(found$as_written)
  expect_refused(vr_evidence(as_chain(fit)), "rstan fit itself", "vrmcmc_no_evidence")
  expect_refused(vr_evidence(unserialize(serialize(fit, NULL))), "no compiled model",
                 "vrmcmc_no_evidence")
})

test_that("a `~` in a Stan comment or string is no sampling statement", {
  expect_true(has_sampling_statement("model { /* prior */ y ~ normal(0, 1); // done\n }"))
  expect_false(has_sampling_statement("// y ~ a\n/* b\n ~ */ model { print(\"~\"); }"))
})

test_that("the stretched points, weighted, have the normal's moments, and stay many", {
  for (dim in c(1, 6, 100)) {
    points <- stretched_points(dim, 4, 2000, dim)
    weight <- exp(stretch_log_weights(points))
    expect_equal(c(mean(weight), mean(weight * points^2), mean(weight * points^4) / 3), rep(1, 3),
                 tolerance = 0.05)
    expect_gt(effective_size(weight), 8000 / 3)
  }
})

test_that("each of the Gaussian's points is uniform, and a set of them is even", {
  points <- cpp_halton_sets(1, 2000, 30, 15)
  for (place in c(1, 30)) {
    across_sets <- points[seq(place, by = 30, length.out = 2000), ]
    expect_gt(min(apply(across_sets, 2, function(u) ks.test(u, "punif")$p.value)), 1e-5)
    expect_lt(max(abs(cor(across_sets) - diag(15))), 5 / sqrt(2000))
  }
  # In the bases 2, 3 and 5, thirty points fill thirty boxes.
  boxes <- floor(points[1:30, 1:3] * rep(c(2, 3, 5), each = 30))
  expect_identical(nrow(unique(boxes)), 30L)
  expect_equal(sort(floor(30 * points[1:30, 15])), 0:29)
})
