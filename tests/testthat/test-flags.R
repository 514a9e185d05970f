# The `table` of a result, with the class of the warning that names each entry as its `flag`; and
# that warning's `words`.
with_flags <- function(code) {
  warned <- NULL
  result <- withCallingHandlers(code, vrmcmc_flagged = function(w) {
    warned <<- w
    invokeRestart("muffleWarning")
  })
  table <- as.data.frame(result)
  key <- function(rows) paste(rows$variable, rows$statistic %||% "mean")
  flags <- as.character(warned$entries$class)[match(key(table), key(warned$entries))]
  table$flag <- ifelse(is.na(flags), "", sub("vrmcmc_", "", flags))
  list(result = result, table = table, words = warned$message)
}

# Entries x runs.
over_runs <- function(runs, truth, run) {
  tables <- lapply(seq_len(runs), function(i) with_flags(run())$table)
  list(flagged = sapply(tables, function(table) table$flag != ""),
       covered = sapply(tables, function(table) abs(table$estimate - truth) < 1.96 * table$mcse))
}

probs <- c(0.025, 0.5, 0.975)

test_that("`pareto_k` is the shape of the output's tail, and for an sd of its square's", {
  set.seed(1)
  x <- runif(1e5)
  values <- cbind(third = x^(-1 / 3), one = -1 / x, exponential = -log(x), uniform = x, x > 0.5, 2)
  chain <- as_chain(qnorm(x), -qnorm(x))
  found <- summary(short_estimate(chain, values, cv_none()))
  expect_lt(max(abs(found$pareto_k - c(1 / 3, 1, 0, -1, -1, -1))), 0.15)
  expect_equal(found$ess, rep(1e5, 6), tolerance = 0.05)
  table <- with_flags(vr_summary(chain, ~ pnorm(x1)^(-1 / 3), 0.5, cv_none()))$table
  expect_lt(max(abs(table$pareto_k - c(1 / 3, 2 / 3, -1))), 0.15)
  expect_identical(table$flag, c("", "heavy_tails", ""))
})

test_that("`ess` agrees with the posterior package for each statistic", {
  set.seed(2)
  chain <- sample_mala(model_gaussian(0), step = 0.4)
  x <- as.array(chain)[, , 1]
  expected <- c(posterior::ess_mean(x), posterior::ess_mean(x^2), posterior::ess_quantile(x, probs))
  expect_equal(as.data.frame(vr_summary(chain))$ess / unname(expected), rep(1, 5), tolerance = 0.05)
})

test_that("the sd of a lognormal is flagged, and the rest of its summary holds", {
  set.seed(3)
  found <- over_runs(40, c(exp(0.5), sqrt(exp(2) - exp(1)), exp(qnorm(probs))), function() {
    x <- rnorm(4000)
    vr_summary(as_chain(x, -x), ~ exp(x1))
  })
  expect_gt(mean(found$flagged[2, ]), 0.9)
  expect_lt(mean(found$flagged[-2, ]), 0.02)
  expect_gte(min(rowMeans(found$covered)[-2]), 0.85)
})

test_that("the sd of an inverse gamma is flagged or right", {
  set.seed(4)
  found <- over_runs(40, c(0.2, 0.1), function() {
    x <- 1 / rgamma(4000, 6)
    vr_summary(as_chain(x, (1 / x - 7) / x, lower = 0), probs = numeric())
  })
  expect_gte(min(rowMeans(found$flagged | found$covered)), 0.8)
  expect_lt(mean(found$flagged[1, ]), 0.05)
})

test_that("the odds ratio of a small group is right or flagged, under `precision` too", {
  skip_if_not_installed("MASS")
  set.seed(5)
  births <- transform(MASS::birthwt, race = factor(race))
  model <- quiet(model_glm(low ~ age + lwt + race * smoke + ht + ui, binomial, births,
                           prior_sd = 5))
  fit <- quiet(vr_mala(model, ~ exp(smoke + `race2:smoke`), n = 10000, precision = 0.01))
  table <- with_flags(vr_summary(fit))$table
  expect_lt(abs(table$estimate[1] - 8.07), 3 * table$mcse[1])
  expect_identical(table$flag, c("", "heavy_tails", "", "", ""))
})

test_that("a quantile beyond the draws comes from the law, and is flagged unless that is exact", {
  set.seed(6)
  far <- c(1e-6, 1e-5, 1e-4)
  fit <- vr_mala(model_glm(case ~ 1, binomial, infert, prior_sd = 3), n = 300)
  found <- with_flags(vr_summary(fit, probs = far))
  expect_lt(max(abs(found$table$estimate[3:5] - c(-1.356, -1.284, -1.205))), 0.015)
  expect_identical(found$table$flag, rep(c("", "low_tail_ess"), 2:3))
  expect_match(found$words, "q0.0001, q0.001 and q0.01 of.*stand: the mean and sd")
  expect_warning(quantile(fit, 1e-6), class = "vrmcmc_low_tail_ess")

  normal <- vr_mala(model_gaussian(0), n = 300)
  expect_equal(c(expect_silent(quantile(normal, far))), qnorm(far), tolerance = 1e-6)
  expect_warning(quantile(normal, 1e-6, f = ~ exp(x1 / 4)), class = "vrmcmc_low_tail_ess")
  expect_warning(quantile(normal, 1e-3, control = cv_none()), class = "vrmcmc_low_tail_ess")
})

test_that("an event that the draws hardly meet is flagged", {
  set.seed(7)
  x <- rnorm(4000)
  chain <- as_chain(x, -x)
  found <- with_flags(vr_estimate(chain, cbind(rare = rank(x) <= 2, x > 2, 0), cv_none()))
  expect_identical(found$table$flag, c("low_tail_ess", "", ""))
})

test_that("a mean that may not exist is named, and the quantiles stand", {
  set.seed(8)
  doses <- model_glm(cbind(s, 5 - s) ~ dose, binomial, data.frame(s = c(1, 2, 2, 3, 4), dose = 1:5))
  ratio <- with_flags(vr_mala(doses, ~ cbind(dose, ld50 = -`(Intercept)` / dose)))
  expect_match(ratio$words, "the mean of `ld50`, which may not exist.*stand: all of `dose`")
  x <- rcauchy(4000)
  cauchy <- with_flags(vr_summary(as_chain(x, -2 * x / (1 + x^2))))
  for (found in list(with_flags(vr_summary(ratio$result)), cauchy)) {
    expect_identical(tail(found$table$flag, 5), rep(c("heavy_tails", ""), 2:3))
    expect_match(found$words, "mean and sd of .*may not exist.*stand: the q2.5, q50 and q97.5")
  }
  expect_lt(with(cauchy$table[3:5, ], max(abs(estimate - qcauchy(probs)) / mcse)), 4)

  # Stein terms fit this one exactly, though it has no mean.
  x <- rt(4000, 0.9)
  expect_warning(vr_estimate(quiet(as_chain(x, -1.9 * x / (0.9 + x^2))), control = cv_zv(3)),
                 "may not exist")
  expect_warning(vr_mala(doses, ~ 1 / dose, keep_draws = FALSE), "may not exist")
})

test_that("a chain on a target without a variance is flagged, whatever the output", {
  set.seed(9)
  student <- model_custom(function(x) -log1p(x^2), function(x) -2 * x / (1 + x^2), 1)
  words <- capture_warnings(vr_mala(student, ~ atan(x1)))
  expect_match(words, "explore too slowly for the mean of `atan", all = FALSE)

  # With a variance but no third moment, only the sd is in doubt.
  student <- model_custom(function(x) -1.85 * log(2.7 + x^2), function(x) -3.7 * x / (2.7 + x^2), 1)
  for (chain in quiet(list(sample_mala(student), as_chain(rt(4000, 2.7), student)))) {
    found <- with_flags(vr_summary(chain, ~ asinh(x1), 0.5, cv_zv(1)))
    expect_identical(found$table$flag, c("", "heavy_tails", ""))
  }
})

test_that("a chain that has not seen a long ridge is flagged", {
  set.seed(10)
  model <- model_custom(function(x) {
    sum(dnorm(BOD$demand, x[1] * (1 - exp(-x[2] * BOD$Time)), x[3], TRUE)) - x[3] / 5
  }, function(x) {
    left <- exp(-x[2] * BOD$Time)
    z <- (BOD$demand - x[1] * (1 - left)) / x[3]
    unname(c(sum(z * (1 - left)), sum(z * x[1] * BOD$Time * left), sum(z^2 - 1)) / x[3]) -
      c(0, 0, 0.2)
  }, 3, names = c("A", "k", "sigma"), lower = 0, upper = c(60, 6, Inf))
  for (run in 1:3) {
    fit <- suppressWarnings(vr_mala(model))
    table <- with_flags(vr_summary(fit, probs = c(0.025, 0.975)))$table[c(1, 4, 7), ]
    near <- abs(table$estimate - c(18.744, 30.6, 0.189)) < 2 * table$mcse
    expect_true(all(table$flag != "" | near))
  }
})

test_that("few effective draws are flagged, unless the doubt is beyond the digits", {
  set.seed(11)
  model <- model_glm(case ~ spontaneous + induced, binomial, infert)
  for (keep in c(TRUE, FALSE)) {
    plain <- with_flags(vr_mala(model, control = cv_none(), n = 100, keep_draws = keep))
    expect_identical(plain$table$flag, rep("low_ess", 3))
    expect_match(plain$words, "too few effective draws for the mean of .*times as many")
  }
  expect_lt(min(summary(expect_silent(vr_mala(model, n = 100)))$ess), 400)
  # Independent points have no chain to mix.
  expect_silent(vr_integrate(cos, dnorm, proposal_normal(0), 100, cv_none()))
})

test_that("a run to a precision goes on until it has enough effective draws", {
  set.seed(12)
  for (control in list(cv_none(), cv_auto())) {
    fit <- expect_silent(vr_ula(mixture(8), control = control, precision = 0.5))
    expect_between(min(as.data.frame(vr_summary(fit, control = control))$ess), 400, 1500)
  }
  expect_warning(vr_mala(mixture(8), control = cv_none(), n = 100, precision = 2),
                 class = "vrmcmc_low_ess")
})

test_that("light tails are not flagged, however many the outputs", {
  set.seed(13)
  sprays <- model_glm(count ~ spray, "negative_binomial", InsectSprays)
  for (run in 1:5) expect_silent(vr_mala(sprays))

  x <- matrix(rnorm(4e5), 2000)
  chain <- as_chain(x[, 1], -x[, 1])
  laws <- list(identity, function(x) qexp(pnorm(x)), function(x) log(qexp(pnorm(x))),
               function(x) qlogis(pnorm(x)), function(x) qpois(pnorm(x), 2),
               function(x) pmax(x, 1))
  for (law in laws) {
    expect_lt(mean(with_flags(vr_summary(chain, law(x), 0.5, cv_none()))$table$flag != ""), 0.005)
  }
})

test_that("a heavy tail is not flagged where the estimate is sure beyond the printed digits", {
  set.seed(14)
  x <- rt(40000, 3)
  chain <- as_chain(x, -4 * x / (3 + x^2))
  expect_warning(vr_summary(chain, control = cv_none()), "the sd of", class = "vrmcmc_heavy_tails")
  table <- as.data.frame(expect_silent(vr_summary(chain, probs = numeric())))
  expect_equal(table$estimate[2], sqrt(3))
})

test_that("a print marks the flagged entries and no others, and a name stays text", {
  set.seed(15)
  f <- function(x) cbind(level = x[, 1], "100%s {odds}" = exp(1.2 * x[, 1]))
  fit <- vr_mala(model_gaussian(0), f, cv_zv(1))
  found <- with_flags(vr_summary(fit, control = cv_zv(1)))
  expect_match(found$words, "the sd of `100%s {odds}`", fixed = TRUE)
  for (result in list(fit, found$result)) {
    shown <- expect_silent(capture.output(print(result)))
    expect_match(shown, "^100%s \\{odds\\} +[0-9.]+ +[0-9.]+\\* [^*]*$", all = FALSE)
    expect_match(shown, "^level [^*]*$", all = FALSE)
    expect_match(shown, "^\\*: cannot be trusted", all = FALSE)
  }
  expect_false(any(grepl("*", capture.output(vr_mala(model_gaussian(0), n = 500)), fixed = TRUE)))
})
