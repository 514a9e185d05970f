skip_if_not_installed("lme4")

# Three correlated effects of one factor, and a crossed factor with a nested one.
crossed_problem <- function(case) {
  rows <- data.frame(x = rnorm(60), u = runif(60), a = gl(4, 15), b = gl(3, 1, 60),
                     c = gl(2, 3, 60), w = rep_len(c(1, 2, 0, 3), 60), o = rnorm(60, 0, 0.1))
  rows$y <- case$draw(case$mean(0.5 * rows$x + rnorm(4)[rows$a]), rows$w)
  model <- model_glm(y ~ x + offset(o) + (x + u | a) + (1 | b / c), case$family, rows,
                     weights = rows$w, prior_sd = 3, prior_group_sd = c(0.5, 1, 2, 1.5, 0.7))
  list(rows = rows, model = model)
}

# The log of likelihood times prior at named variables, from R's densities.
literal_density <- function(at, rows, case, shape_mean) {
  effect <- function(group, level, name) unname(at[sprintf("r_%s[%s,%s]", group, level, name)])
  names <- c("Intercept", "x", "u")
  own <- vapply(names, effect, numeric(4), group = "a", level = 1:4)
  nested <- paste(rows$b, rows$c, sep = "_")
  eta <- at[[1]] + at[[2]] * rows$x + rows$o + rowSums(own[rows$a, ] * cbind(1, rows$x, rows$u)) +
    effect("b", rows$b, "Intercept") + effect("b:c", nested, "Intercept")
  sds <- at[c(paste0("sd_a__", names), "sd_b__Intercept", "sd_b:c__Intercept")]
  pairs <- at[c("cor_a__Intercept__x", "cor_a__Intercept__u", "cor_a__x__u")]
  covariance <- matrix(c(1, pairs[1:2], pairs[1], 1, pairs[3], pairs[2:3], 1), 3) *
    outer(sds[1:3], sds[1:3])
  shape <- at[intersect(c("sigma", "dispersion"), names(at))]
  # LKJ(1) is uniform on the 3 x 3 correlation matrices, whose volume is pi^2 / 2.
  sum(case$density(rows$y, eta, rows$w, shape), dnorm(at[1:2], 0, 3, log = TRUE),
      dexp(sds, 1 / c(0.5, 1, 2, 1.5, 0.7), log = TRUE), -log(pi^2 / 2),
      dexp(shape, 1 / shape_mean, log = TRUE),
      -(mahalanobis(own, FALSE, covariance) + log(det(2 * pi * covariance))) / 2,
      dnorm(effect("b", 1:3, "Intercept"), 0, sds[4], log = TRUE),
      dnorm(effect("b:c", unique(nested), "Intercept"), 0, sds[5], log = TRUE))
}

test_that("each family's density is the literal one with its Jacobian, and has that gradient", {
  set.seed(1)
  gamma <- list(
    family = Gamma("log"), mean = exp, draw = function(mean, w) rgamma(length(mean), 3, 3 / mean),
    density = function(y, eta, w, shape) {
      dgamma(y, w / shape, w / shape / exp(eta), log = TRUE)[w > 0]
    }
  )
  for (case in c(regression_cases(), list(gamma))) {
    problem <- crossed_problem(case)
    model <- problem$model
    point <- rnorm(model$dim, 0, 0.7)
    nudged <- point + cbind(diag(1e-5, model$dim), diag(-1e-5, model$dim))
    slopes <- function(values) (values[1:model$dim, ] - values[-(1:model$dim), ]) / 2e-5
    at <- cpp_evaluate(model_target(model), point, TRUE)
    heights <- cpp_evaluate(model_target(model), nudged, FALSE)$log_density
    expect_equal(drop(at$score), slopes(cbind(heights)), tolerance = 1e-7)
    variables <- to_variables(model, t(point))
    literal <- literal_density(setNames(drop(variables), model$names), problem$rows, case,
                               model$shape_mean)
    jacobian <- determinant(slopes(to_variables(model, t(nudged))))$modulus
    expect_equal(c(at$log_density) + log_constant(model), literal + c(jacobian), tolerance = 1e-8)
    expect_equal(drop(to_coordinates(model, variables)), point, tolerance = 1e-7)
  }
})

test_that("a gaussian model's effects are exactly standard normal in their coordinates", {
  set.seed(2)
  model <- crossed_problem(regression_cases()$gaussian)$model
  point <- rnorm(model$dim)
  leading <- seq_len(leading_count(model))
  expect_equal(cpp_evaluate(model_target(model), point, TRUE)$score[-leading], -point[-leading])
})

test_that("random intercepts have the posterior and the evidence of quadrature, hard ones too", {
  set.seed(3)
  problems <- list(
    list("gaussian", rep(2:7, 2), 1), list("poisson", rep(2:7, 2), 0.8),
    `scale near zero` = list("gaussian", rep(8, 10), 0), `three groups` = list("gaussian", 9:11, 1),
    `groups of one row` = list("logit", rep(c(1, 1, 6), 6), 1),
    `all-zero groups` = list("poisson", rep(3, 16), 1.2, -1.5),
    `an effect per row` = list("poisson", rep(1, 25), 0.7, 1)
  )
  for (design in problems) {
    problem <- intercept_problem(do.call(intercept_rows, design), design[[1]])
    fit <- quiet(vr_mala(problem$model, precision = 0.03))
    truth <- c(t(problem$truth$table))
    expect_lt(max(abs(fit$summary$estimate - truth) / (fit$summary$mcse + 1e-4)), 4)
    expect_lt(max(error_shares(fit$summary)), 0.03)
    evidence <- vr_evidence(fit)
    expect_lt(abs(evidence$log_evidence - problem$truth$log_evidence), 4 * evidence$mcse + 1e-3)
  }
})

test_that("a narrow view has the scores of the coefficients themselves", {
  set.seed(8)
  model <- crossed_problem(regression_cases()$logit)$model
  leading <- seq_len(leading_count(model))
  point <- rnorm(model$dim)
  natural <- function(points) {
    score <- t(cpp_evaluate(model_target(model), points, TRUE)$score)
    unadjusted_record(model, list(state = t(points), score = score))
  }
  slopes_at <- function(point, fun) {
    nudges <- diag(1e-4, model$dim)[, leading]
    (fun(point + nudges) - fun(point - nudges)) / 2e-4
  }
  jacobian <- function(point) slopes_at(point, function(x) natural(x)$state[, leading])
  log_density <- function(points) {
    cpp_evaluate(model_target(model), points, FALSE)$log_density -
      apply(points, 2, function(x) determinant(jacobian(x))$modulus)
  }
  at <- natural(cbind(point))
  expect_equal(at$state[1:2] + model$whitening$centre[1:2], to_variables(model, t(point))[1:2])
  expect_equal(at$score[leading], drop(solve(jacobian(point), c(slopes_at(point, log_density)))),
               tolerance = 1e-5)
})

test_that("every sampler and control gives its means, on thinned chains too", {
  set.seed(4)
  problem <- intercept_problem(intercept_rows("poisson", rep(4, 8), 0.8), "poisson")
  model <- problem$model
  chain <- sample_mala(model, 3000)
  fits <- c(
    lapply(list(cv_zv(2), cv_stein(), cv_poisson(), cv_none()), function(control) {
      vr_estimate(thinned_chain(chain, 3), control = control)
    }),
    list(vr_estimate(thinned_chain(chain, 3), control = cv_lag(n_trunc = 5)), vr_ula(model),
         vr_mala(model, n = 2000, keep_draws = FALSE), vr_mala(model, n = 1000, train_chains = 2),
         vr_estimate(as_chain(as.array(chain)[, , model$dim:1], model)))
  )
  for (fit in fits) {
    table <- summary(fit)[match(model$names[1:2], names(coef(fit))), ]
    expect_lt(max(abs(table$estimate - problem$truth$table[, 1]) / table$mcse), 4)
    expect_length(coef(fit), 2)
  }
  start <- as.matrix(chain)[7, ]
  begun <- sample_mala(model, 10, step = 1e-12, burn_in = 0, init = rev(start))
  expect_equal(as.matrix(begun)[1, ], start, tolerance = 1e-4)
})

test_that("a thinned chain goes on as one that was not, and threads change no bit", {
  set.seed(5)
  model <- crossed_problem(regression_cases()$poisson)$model
  chain <- sample_mala(model, 12, burn_in = 300)
  whole <- append_draws(chain, continue_chain(chain, 30, 12, 1))
  thinned <- thinned_chain(chain, 3)
  thinned <- append_draws(thinned, continue_chain(thinned, 10, 4, 2))
  expect_identical(as.array(thinned), as.array(whole)[seq(3, 42, by = 3), , ], ignore_attr = TRUE)
  expect_output(print(thinned), "14 draws, thinned by 3")
  expect_identical(user_draws(whole, 2), user_draws(whole, 1))
})

test_that("terms are expanded as by lme4 and named as by brms, with priors on the data's scale", {
  sleep <- transform(lme4::sleepstudy, half = gl(2, 5, 180))
  before <- .Random.seed
  model <- model_glm(Reaction ~ (Days || Subject) + Days + (1 | half), data = sleep)
  expect_identical(.Random.seed, before)
  expect_identical(model$names[1:7], c("(Intercept)", "Days", "sd_Subject__Intercept",
                                       "sd_Subject__Days", "sd_half__Intercept", "sigma",
                                       "r_Subject[308,Intercept]"))
  spread <- function(x) sqrt(mean((x - mean(x))^2))
  expect_equal(prior_table(model)$mean[3:6],
               spread(sleep$Reaction) / c(1, spread(sleep$Days), 1, 1))
  named <- model_glm(Reaction ~ 0 + Days + (Days | Subject) + (1 | half), data = sleep,
                     prior_group_sd = c(sd_Subject__Days = 2, Subject = 7))
  expect_equal(prior_table(named)$mean[2:5], c(7, 2, spread(sleep$Reaction), 0))
  expect_output(print(named), "Groups: Subject 18; half 2.*LKJ")
  nested <- model_glm(strength ~ (1 | batch / cask), data = lme4::Pastes)
  expect_identical(nested$names[c(2, 3, 15)], c("sd_batch__Intercept", "sd_batch:cask__Intercept",
                                                "r_batch:cask[A_a,Intercept]"))
})

test_that("rows are dropped and picked for all terms alike, and levels are never merged", {
  set.seed(6)
  rows <- intercept_rows("poisson", rep(5, 6), 1)
  rows$x[2] <- rows$g[7] <- NA
  expect_message(model <- model_glm(y ~ (x | g), poisson, rows, subset = g != 6 | is.na(g)),
                 "2 rows", class = "vrmcmc_dropped_rows")
  kept <- model_glm(y ~ (x | g), poisson, na.omit(rows[1:25, ]))
  expect_identical(model[c("names", "whitening")], kept[c("names", "whitening")])
  rows <- data.frame(y = 1:8, a = c("u_v", "u"), b = c("w", "v_w"), id = 1e15 + rep(1:4, 2))
  expect_identical(group_counts(model_glm(y ~ (1 | a:b) + (1 | id), poisson, rows)),
                   c("a:b" = 2L, id = 4L))
})

test_that("what cannot be fitted is refused by its cause", {
  set.seed(7)
  rows <- transform(intercept_rows("gaussian", rep(4, 5), 1), one = "a", none = NA)
  refused <- list(
    "one level" = y ~ (1 | one), "`herd` is not in" = y ~ (1 | herd), "`t` is not in" = y ~ (1 | t),
    "no rows" = y ~ (1 | none), "twice" = y ~ (1 | g) + (x | g), "in brackets" = y ~ x + 1 | g,
    "in brackets" = y ~ x * (1 | g), "only brms" = y ~ (1 | p | g), "only brms" = y ~ (1 | gr(g)),
    "a term for each" = y ~ (1 | g + one), "must have an effect" = y ~ (0 | g),
    "covariance structure" = y ~ diag(x | g),
    "fit the response exactly" = I(g^2) ~ x + (1 | g), "infinite" = y ~ (I(1 / (g - 1)) | g)
  )
  for (i in seq_along(refused)) {
    expect_error(model_glm(refused[[i]], data = rows), names(refused)[i], class = "vrmcmc_bad_data")
  }
  expect_refused(model_glm(y ~ x, data = rows, prior_group_sd = 1), "without random effects")
  expect_refused(model_glm(y ~ (1 | g), data = rows, prior_group_sd = c(h = 1)), "`h`")
  expect_refused(model_glm(y ~ (1 | g), data = rows, prior_group_sd = 0), "positive")
  wide <- data.frame(y = rnorm(2e4), a = sample(1500, 2e4, TRUE), b = sample(1500, 2e4, TRUE))
  expect_error(model_glm(y ~ (1 | a) + (1 | b), data = wide), "limit of 20,000,000",
               class = "vrmcmc_too_large")
})
