# The default control, by its spread over runs.

test_that("default intervals cover, and the error is far below that of cv_zv(2)", {
  set.seed(1)
  f <- function(x) cbind(rowSums(x), x[, 1]^2, x[, 1] > 0.5)
  truth <- c(0, 1.25, mean(pnorm(0.5, c(-0.5, 0.5), lower.tail = FALSE)))
  for (sampler in list(sample_ula, sample_mala)) {
    runs <- replicate(40, {
      chain <- sampler(mixture())
      fit <- summary(vr_estimate(chain, f))
      cbind(fit$estimate - truth, fit$mcse, coef(vr_estimate(chain, f, cv_zv(2))) - truth)
    })
    expect_between(sqrt(rowMeans((runs[, 1, ] / runs[, 2, ])^2)), 0.6, 1.4)
    ratios <- rowMeans(runs[, 3, ]^2) / rowMeans(runs[, 1, ]^2)
    expect_gt(min(ratios / c(1000, 2, 1.5)), 1)
  }
})

test_that("on outputs that no basis fits, the default's error is that of the plain average", {
  set.seed(7)
  # Both have mean zero, by symmetry.
  rough <- ~ cbind(sin(50 * x1), sin(70 * x1 * x2 * x3))
  for (n in c(10, 240, 2400)) {
    study <- quiet(vr_compare(mixture(3), rough, list(auto = cv_auto()), sample_mala, 200, 0,
                              truth = 0, n = n))
    errors <- tapply(summary(study)$mse, summary(study)$method, sum)
    expect_gt(errors[["plain"]] / errors[["auto"]], 0.9)
  }
})

test_that("intervals hold where the error hides in the tails", {
  set.seed(2)
  for (verb in list(vr_ula, vr_mala)) {
    scores <- replicate(20, with(summary(verb(gamma_model(), ~ x1^2, n = 2000)),
                                 (estimate - 12) / mcse))
    expect_between(sqrt(mean(scores^2)), 0.5, 1.6)
  }
})

test_that("chains that agree outside a funnel's neck do not pass in silence", {
  set.seed(6)
  centred <- model_custom(function(x, y, se) {
    effects <- x[-(1:2)]
    sum(dnorm(x[1:2], 0, 5, TRUE), dnorm(effects, x[1], x[2], TRUE), dnorm(y, effects, se, TRUE))
  }, function(x, y, se) {
    z <- (x[-(1:2)] - x[1]) / x[2]
    unname(c(c(sum(z), sum(z^2 - 1)) / x[2] - x[1:2] / 25, (y - x[-(1:2)]) / se^2 - z / x[2]))
  }, 10, lower = c(x2 = 0), y = schools_data$y, se = schools_data$se)
  # In about one run of eight the chains agree.
  warned <- replicate(16, warning_classes(vr_mala(centred, ~x2, n = 2500)), simplify = FALSE)
  expect_gt(min(lengths(warned)), 0)
  expect_true("vrmcmc_funnel" %in% unlist(warned))

  # The non-centred form has no neck, however slowly it is sampled.
  view <- new_view(sample_mala(schools_model(), 2500, step = 0.05, precondition = TRUE), 1)
  expect_gt(slowest_time(view), slow_time)
  expect_false(stops_at_neck(view))
})

test_that("intervals cover on skewed draws from elsewhere", {
  set.seed(10)
  for (shape in c(2, 20)) {
    runs <- replicate(100, {
      x <- matrix(log(rgamma(4000, shape)), 2000)
      with(summary(vr_estimate(as_chain(x, shape - exp(x)))),
           cbind(estimate - digamma(shape), mcse, plain - digamma(shape)))
    })
    expect_between(mean(abs(runs[, 1, ]) < 1.96 * runs[, 2, ]), 0.88, 0.995)
    expect_gt(mean(runs[, 3, ]^2) / mean(runs[, 1, ]^2), 5000)
  }
})
