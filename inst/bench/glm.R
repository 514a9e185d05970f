# Regressions: against quadrature, against rstanarm, and the cost of predictions.
#   Rscript glm.R [quadrature] [rstanarm] [predict]     from this folder; all by default

library(vrmcmc)
source("timing.R")
source("../../tests/testthat/helper-warnings.R")
source("../../tests/testthat/helper-regression.R")
statistics <- c("mean", "sd", "q2.5", "q97.5")

# Errors of the summary and of predictions over independent runs of the default size.
against_quadrature <- function(runs = 16, x = c(-1, 0.5, 2.5)) {
  one_case <- function(name, sampler) {
    set.seed(1)
    case <- regression_cases()[[name]]
    problem <- small_regression(case)
    truths <- c(list(variables = variables_by_quadrature(problem)),
                predictions_by_quadrature(problem, case, x))
    errors <- do.call(rbind, lapply(seq_len(runs), function(run) {
      classes <- warning_classes(found <- estimates_of(match.fun(sampler)(problem$model), x))
      warned <- length(classes) > 0
      do.call(rbind, Map(function(what, truth) {
        data.frame(what, statistic = rep(statistics, each = nrow(truth)), warned,
                   error = c(found[[what]]$estimate - truth) / truth[, 2],
                   mcse = c(found[[what]]$mcse) / truth[, 2])
      }, names(truths), truths))
    }))
    do.call(rbind, lapply(split(errors, errors[c("statistic", "what")]), function(part) {
      # Quadrature itself is good to about 1e-6 sd.
      data.frame(family = name, sampler, part[1, 1:2], rmse_in_sds = sqrt(mean(part$error^2)),
                 coverage = mean(abs(part$error) < 1.96 * part$mcse + 1e-6),
                 warned = mean(part$warned))
    }))
  }
  grid <- expand.grid(name = names(regression_cases()), sampler = c("vr_mala", "vr_ula"),
                      stringsAsFactors = FALSE)
  do.call(rbind, Map(one_case, grid$name, grid$sampler))
}

estimates_of <- function(fit, x) {
  table <- as.data.frame(vr_summary(fit, probs = c(0.025, 0.975)))
  predicted <- lapply(c(link = "link", response = "response"), function(type) {
    found <- as.matrix(predict(fit, data.frame(x), type))
    list(estimate = found[, -2], mcse = cbind(found[, 2], NA, NA, NA))
  })
  c(list(variables = lapply(table[c("estimate", "mcse")], matrix, ncol = 4, byrow = TRUE)),
    predicted)
}

# rstanarm gets the design without names, so that it sees no intercept and centres no prior. It
# has no exponential prior for 1 / theta, so its draws are reweighted from a half-Cauchy one.
against_rstanarm <- function(prior_sd = 20) {
  compare <- function(data_name, formula, family, data) {
    set.seed(1)
    model <- model_glm(formula, family, data, prior_sd = prior_sd)
    ours <- as.data.frame(vr_summary(vr_mala(model), probs = c(0.025, 0.975)))
    is_negative_binomial <- "dispersion" %in% model$names
    data$x <- unname(model.matrix(formula, data))
    draws <- as.matrix(rstanarm::stan_glm(
      update(formula, . ~ 0 + x), family, data,
      prior = rstanarm::normal(0, prior_sd), iter = 6000, warmup = 1000, refresh = 0, seed = 1,
      init = 0,
      prior_aux = if (is_negative_binomial) {
        rstanarm::cauchy(0, 1)
      } else {
        rstanarm::exponential(1 / (model$shape_mean %||% 1))
      }
    ))
    weight <- rep(1, nrow(draws))
    if (is_negative_binomial) {
      dispersion <- draws[, ncol(draws)] <- 1 / draws[, ncol(draws)]
      weight <- dexp(dispersion, 1 / model$shape_mean) / dcauchy(dispersion)
    }
    on_rows <- function(rows) c(apply(draws[rows, ], 2, weighted_statistics, weight[rows]))
    batches <- sapply(split(seq_along(weight), cut(seq_along(weight), 20)), on_rows)
    found <- data.frame(data = data_name, family = model$family$label, ours[1:4],
                        rstanarm = on_rows(TRUE), rstanarm_mcse = apply(batches, 1, sd) / sqrt(20))
    cbind(found, z = (found$estimate - found$rstanarm) / sqrt(found$mcse^2 + found$rstanarm_mcse^2))
  }
  onset <- cbind(Menarche, Total - Menarche) ~ Age
  rbind(
    compare("warpbreaks", breaks ~ wool + tension, poisson(), warpbreaks),
    compare("warpbreaks", breaks ~ wool + tension, gaussian(), warpbreaks),
    compare("quine", Days ~ Eth + Sex + Age + Lrn, rstanarm::neg_binomial_2(), MASS::quine),
    do.call(rbind, lapply(c("logit", "probit", "cloglog"), function(link) {
      compare("menarche", onset, binomial(link), MASS::menarche)
    }))
  )
}

weighted_statistics <- function(x, weight) {
  mean <- weighted.mean(x, weight)
  reached <- cumsum(weight[order(x)]) / sum(weight)
  c(mean, sqrt(weighted.mean((x - mean)^2, weight)),
    sort(x)[findInterval(c(0.025, 0.975), reached) + 1])
}

# Predictors correlated 0.5.
simulated <- function(case, rows, predictors) {
  shared <- rnorm(rows)
  data <- data.frame(replicate(predictors, (shared + rnorm(rows)) / sqrt(2), simplify = FALSE),
                     fix.empty.names = FALSE)
  names(data) <- paste0("x", seq_len(predictors))
  cbind(data, y = case$draw(case$mean((data$x1 - data$x2) / 2), 1))
}

predicting <- function() {
  do.call(rbind, lapply(c(4, 20, 100), function(predictors) {
    set.seed(1)
    case <- regression_cases()$logit
    fit <- vr_mala(model_glm(y ~ ., binomial, simulated(case, 2000, predictors)),
                   control = cv_none())
    newdata <- simulated(case, 1e4, predictors)
    data.frame(predictors, rows = 1e4, t(cost_of(function() predict(fit, newdata, "response"))))
  }))
}

parts <- list(quadrature = against_quadrature, rstanarm = against_rstanarm, predict = predicting)
wanted <- commandArgs(trailingOnly = TRUE)
for (name in if (length(wanted) > 0) match.arg(wanted, names(parts), TRUE) else names(parts)) {
  table <- parts[[name]]()
  print(table, digits = 3, row.names = FALSE)
  save_results(table, paste0("glm-", name))
}
