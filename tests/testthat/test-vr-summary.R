probs <- c(0.025, 0.5, 0.975)
rows_of <- function(...) as.data.frame(vr_summary(...))
expect_rows_within <- function(table, truth, errors = 4.5) {
  expect_lt(max(abs(table$estimate - truth) / table$mcse), errors)
}

test_that("a Gaussian's summary is exact, for monotone functions of any combination too", {
  set.seed(1)
  cov <- matrix(c(4, 1, 1, 2), 2)
  for (verb in list(vr_mala, vr_ula)) {
    fit <- verb(model_gaussian(c(a = 1, b = -2), cov), n = 1000)
    table <- rows_of(fit)
    expect_named(table, c("variable", "statistic", "estimate", "mcse", "plain", "plain_mcse", "vrf",
                          "ess", "pareto_k"))
    expect_identical(table$statistic, rep(c("mean", "sd", "q2.5", "q50", "q97.5"), 2))
    expect_equal(table$estimate, tolerance = 1e-6,
                 c(1, 2, qnorm(probs, 1, 2), -2, sqrt(2), qnorm(probs, -2, sqrt(2))))
    draws <- as.matrix(fit$chain)[, "b"]
    expect_equal(table$plain[6:10], unname(c(mean(draws), sd(draws), quantile(draws, probs))))
    along <- qnorm(probs, 3, 2)
    expect_equal(quantile(fit, f = ~ cbind(up = exp(a - b), down = plogis(b - a))),
                 rbind(up = c("2.5%" = 1, "50%" = 1, "97.5%" = 1) * exp(along),
                       down = plogis(-rev(along))), tolerance = 1e-4)
  }
})

test_that("tail quantiles of the banknotes gain a thousandfold, and are right", {
  set.seed(2)
  model <- quiet(model_logistic(banknote_formula, banknotes()))
  for (sampler in list(sample_mala, sample_ula)) {
    runs <- replicate(15, as.matrix(rows_of(sampler(model, n = 1000), ~Left)[-1, 3:5]))
    errors <- runs[, "estimate", ] - banknote_left[1:4]
    expect_between(sqrt(mean((errors / runs[, "mcse", ])^2)), 0.5, 1.5)
    gains <- rowMeans((runs[, "plain", ] - banknote_left[1:4])^2) / rowMeans(errors^2)
    expect_gt(exp(mean(log(gains[c(2, 4)]))), 700)
  }
})

test_that("a probability gets the marginal score from the default, however it is written", {
  set.seed(3)
  chain <- sample_mala(quiet(model_logistic(banknote_formula, banknotes())), n = 1000)
  for (f in list(~ Left > 0, ~ exp(-Left) < 1, function(x) as.numeric(x[["Left"]] >= 0))) {
    fit <- vr_estimate(chain, f)
    expect_match(fit$chosen, "^Stein \\(marginal score\\)$")
    expect_within_error(fit, banknote_left[5])
    expect_lt(abs(coef(fit) - banknote_left[5]), 3e-4)
  }
  gaussian <- sample_ula(model_gaussian(c(a = 1, b = 0, c = 2)), n = 1000)
  fit <- vr_estimate(gaussian, ~ cbind(a + 2 * b > c, 5 * (a < 0) - 1, abs(a) < 1))
  expect_equal(unname(coef(fit))[1:2], c(pnorm(-1 / sqrt(6)), 5 * pnorm(-1) - 1), tolerance = 1e-6)
  expect_within_error(fit, c(pnorm(-1 / sqrt(6)), 5 * pnorm(-1) - 1, 0.5 - pnorm(-2)))
  streamed <- vr_mala(model_gaussian(1), ~ x1 > 0, keep_draws = FALSE)
  expect_equal(unname(coef(streamed)), pnorm(1), tolerance = 1e-6)
})

test_that("bounded variables, heavy tails, two modes and weighted draws are right", {
  set.seed(4)
  table <- rows_of(vr_ula(gamma_model(), n = 2000))
  expect_rows_within(table, c(3, sqrt(3), qgamma(probs, 3)))
  expect_gt(min(table$vrf), 100)
  x <- rt(4000, 5)
  expect_rows_within(quiet(rows_of(as_chain(x, -6 * x / (5 + x^2))))[3:5, ], qt(probs, 5))
  cdf <- function(x) (pnorm(x, 1.5) + pnorm(x, -1.5)) / 2
  found <- rows_of(sample_mala(model_mixture(c(-1.5, 1.5))))[3:5, ]
  expect_lt(max(abs(cdf(found$estimate) - probs)), 2e-3)
  z <- rnorm(4000, 0.5, 1.5)
  weighted <- as_chain(z, -z, dnorm(z, log = TRUE) - dnorm(z, 0.5, 1.5, log = TRUE))
  table <- rows_of(weighted)
  expect_equal(table$estimate, c(0, 1, qnorm(probs)), tolerance = 1e-6)
  expect_lt(max(abs(table$plain - table$estimate) / table$plain_mcse), 4)
})

test_that("any other output or control is corrected too, with honest errors, and never loses", {
  set.seed(5)
  runs <- replicate(40, {
    x <- matrix(rnorm(2000), 1000)
    chain <- as_chain(x, -x)
    rbind(as.matrix(rows_of(chain, ~ x1^2 + x2^2)[3:5, 3:5]),
          as.matrix(rows_of(chain, ~x1, control = cv_zv(3))[3:5, 3:5]))
  })
  truth <- c(qchisq(probs, 2), qnorm(probs))
  errors <- runs[, "estimate", ] - truth
  expect_between(mean(abs(errors) < 1.96 * runs[, "mcse", ]), 0.88, 0.995)
  gains <- rowMeans((runs[, "plain", ] - truth)^2) / rowMeans(errors^2)
  expect_gt(min(gains), 0.75)
  expect_gt(exp(mean(log(gains))), 1.4)
  chain <- sample_rwm(model_custom(function(x) -x^2 / 2, dim = 1), n = 2000)
  expect_rows_within(rows_of(chain), c(0, 1, qnorm(probs)))
  none <- rows_of(chain, control = cv_none())
  expect_equal(none$estimate, none$plain, tolerance = 1e-3)
})

test_that("quantiles never cross or leave a bound, and discrete and constant outputs work", {
  set.seed(6)
  fine <- c(1e-4, seq(0.01, 0.99, by = 0.01), 1 - 1e-4)
  for (n in c(10, 300)) {
    fit <- quiet(vr_mala(gamma_model(), ~ cbind(x1, sin(x1), floor(x1), pmax(x1 - 2, 0), 7), n = n))
    found <- quiet(quantile(fit, fine))
    expect_true(all(diff(t(found)) >= 0))
    expect_true(all(found[c(1, 4), ] >= 0, abs(found[2, ]) <= 1, found[3, ] %% 1 == 0))
    expect_false(anyNA(quiet(rows_of(fit))))
  }
  expect_equal(unname(found[3, c(11, 51, 86)]), floor(qgamma(c(0.1, 0.5, 0.85), 3)))
  constant <- tail(unflagged(rows_of(fit)), 5)
  expect_equal(constant$estimate, c(7, 0, 7, 7, 7))
  expect_equal(constant$mcse, numeric(5))
  tiny <- unflagged(rows_of(fit, ~ 1e-250 * x1))
  expect_equal(tiny$estimate * 1e250, unflagged(rows_of(fit, ~x1))$estimate, tolerance = 1e-3)
})

test_that("where Stein's identity fails, the summary warns and is still right", {
  set.seed(7)
  model <- model_custom(function(x) -x^2 / 2 + log(if (x > 0) 0.8 else 0.2), function(x) -x, 1)
  expect_warning(table <- rows_of(sample_mala(model), probs = 0.1), class = "vrmcmc_jump")
  expect_rows_within(table[3, ], qnorm(0.25))
})

test_that("the density needs no bandwidth, and beats a kernel estimate a hundredfold", {
  set.seed(8)
  fit <- vr_mala(gamma_model(), n = 1000)
  table <- as.data.frame(vr_marginal(fit))
  expect_named(table, c("variable", "value", "density", "cdf"))
  expect_lt(max(abs(table$cdf - pgamma(table$value, 3))), 1e-3)
  kernel <- density(as.matrix(fit$chain), n = 512, from = min(table$value), to = max(table$value))
  error <- function(density) sum((density - dgamma(table$value, 3))^2)
  expect_gt(error(kernel$y) / error(table$density), 100)

  others <- vr_marginal(fit, ~ cbind(wavy = sin(x1), high = x1 > 3, one = 1))
  expect_output(print(others), "kernel estimate: `wavy`")
  table <- as.data.frame(others)
  expect_equal(table$density[table$variable == "high"], c(1, -1) * pgamma(3, 3) + 0:1,
               tolerance = 0.1)
  layers <- ggplot2::ggplot_build(autoplot(others, "wavy"))$data
  expect_equal(with(layers[[1]], sum(ymax * (xmax - xmin))), 1)
  expect_equal(layers[[2]]$y, table$density[table$variable == "wavy"])
})

test_that("a fit prints its mean, sd and interval first, and says when they are plain", {
  set.seed(9)
  fit <- vr_mala(model_gaussian(c(a = 3), 4), n = 500)
  expect_output(print(fit), "mean +sd +2.5% +97.5% +mcse.*\na +3.000 +2.000 +-0.920 +6.920 ")
  expect_output(print(vr_summary(fit)), "a +3.000 +2.000 +-0.920 +3.000 +6.920 ")
  for (other in list(vr_mala(model_gaussian(numeric(40)), n = 100),
                     vr_estimate(fit$chain, control = cv_zv()),
                     vr_mala(model_gaussian(0), n = 500, keep_draws = FALSE))) {
    expect_output(print(other), "plain\\s+ones")
  }
  expect_equal(c(kept_spread(fit, 1)), rows_of(fit)$plain[c(2, 3, 5)])
  withr::local_pdf(NULL)
  expect_equal(max(ggplot2::layer_data(plot(fit), 2)$y), dnorm(0, sd = 2), tolerance = 1e-3)
})

test_that("a fit keeps its f, and the globals that it had", {
  set.seed(10)
  withr::defer(rm("summary_shift", envir = globalenv()))
  assign("summary_shift", 5, globalenv())
  fit <- vr_mala(model_gaussian(0), as.formula("~ x1 + summary_shift", globalenv()), n = 300)
  assign("summary_shift", 100, globalenv())
  expect_equal(c(quantile(fit, 0.5)), 5, tolerance = 1e-6)
})

test_that("bad summaries are refused", {
  set.seed(11)
  fit <- unflagged(vr_mala(mixture(), n = 100))
  for (bad in list(0, 1, 95, NA, "0.5")) expect_refused(vr_summary(fit, probs = bad), "`probs`")
  expect_refused(vr_summary(matrix(1:20, 10)), "as_chain")
  expect_refused(quantile(fit, 0.5, type = 1), "`type`")
  streamed <- unflagged(vr_mala(mixture(), n = 100, keep_draws = FALSE))
  expect_refused(vr_summary(streamed), "keep_draws")
  expect_refused(vr_marginal(vr_integrate(cos, dnorm, proposal_normal(0), 100)), "integral")
  old <- readRDS(test_path("format-1.rds"))$fits[[2]]
  expect_equal(quiet(rows_of(old))$plain[c(1, 6)], summary(old)$plain)
  old$table$variable <- c("a", "b")
  expect_refused(vr_summary(old), "Give `f` again")
})

test_that("sds gain where a full quadratic has too many columns", {
  # Dense mixtures of 40 log-Gamma variables, so that no coordinate's own square would serve.
  set.seed(31)
  shape <- 100
  mixing <- matrix(rnorm(1600), 40)
  truth <- sqrt(trigamma(shape) * colSums(mixing^2))
  parts <- matrix(log(rgamma(2000 * 40, shape)), 2000)
  chain <- as_chain(parts %*% mixing, (shape - exp(parts)) %*% t(solve(mixing)))
  sds <- subset(as.data.frame(vr_summary(chain, probs = numeric())), statistic == "sd")
  expect_gt(sum((sds$plain - truth)^2) / sum((sds$estimate - truth)^2), 50)
  misses <- (sds$estimate - truth) / sds$mcse
  expect_lt(max(abs(misses)), 4.5)
  expect_gt(sd(misses), 0.4)
})

test_that("simulated responses keep their plain sds and quantiles, and cost the rest nothing", {
  set.seed(30)
  chain <- random_intercepts(6)$draw(1000)
  draws <- as.matrix(chain)
  noise <- matrix(rnorm(300000, draws[, "mu"]), 1000, dimnames = list(NULL, paste0("y", 1:300)))
  table <- as.data.frame(quiet(vr_summary(chain, cbind(draws, noise, noise[, 1:5] > 0))))
  simulated <- table[table$variable %in% colnames(noise) & table$statistic != "mean", ]
  expect_equal(simulated$estimate, simulated$plain, tolerance = 1e-3)
  expect_gt(min(table$vrf[table$variable == "mu"]), 10)
})

test_that("no later call on a fit evaluates its density or f again", {
  set.seed(31)
  calls <- tempfile()
  # A model's functions keep their own copies of variables, so the count is in a file.
  count <- function(value) {
    if (file.exists(calls)) cat(".", file = calls, append = TRUE)
    value
  }
  model <- model_custom(function(x) count(sum(3 * x - exp(x))), function(x) count(3 - exp(x)), 2)
  fit <- vr_mala(model, function(x) count(cbind(a = exp(x[, 1]), b = x[, 1] > x[, 2])), n = 600)
  file.create(calls)
  quiet(list(vr_summary(fit), vr_summary(fit, probs = 0.1), vr_summary(fit, variables = "a"),
             quantile(fit), vr_marginal(fit), confint(fit, type = "posterior"),
             capture_output(print(fit)), vr_estimate(fit, ~ x1^2), vr_summary(fit, ~x2)))
  expect_identical(file.size(calls), 0)
})
