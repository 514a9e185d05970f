# Variance reductions at the sizes of the sources, beside their figures and those of an independent
# prototype in plain R. Each of ours is the median and range over five training sets.

source("targets.R")
set.seed(1)

study <- function(what, reference, model, control, train_chains, sampler = sample_ula, n = 1000,
                  step = 0.2, column = "vrf") {
  found <- replicate(5, {
    table <- summary(vr_compare(model, function(x) rowSums(x), list(it = control), sampler, 500,
                                train_chains, n = n, step = step))
    table[[column]][2]
  })
  cat(sprintf("%-52s %8.3g (%.3g to %.3g)   %s\n", what, median(found), min(found), max(found),
              reference))
}

two <- mixture_target(2)$model
eight <- mixture_target(8)$model
study("plain variance, d = 2", "published 0.093", two, cv_none(), 1, column = "variance")
study("plain variance, d = 8", "published 0.325, prototype 0.35", eight, cv_none(), 1,
      column = "variance")
study("cv_lag, d = 2, degree 1", "prototype 55 to 109", two, cv_lag(1, 1, 100), 100)
study("cv_lag, d = 2, degree 3", "published 109, prototype 63", two, cv_lag(3, 1, 100), 100)
study("cv_lag, d = 8, n_trunc 100", "published 33, prototype 14 to 41", eight, cv_lag(1, 1, 100),
      50)
study("cv_lag, d = 8, n_trunc 50", "prototype 27 to 63", eight, cv_lag(1, 1, 50), 50)
study("cv_horizon, d = 2, degree 2", "published 23", two, cv_horizon(2, 1, 60), 1000)
study("cv_horizon, d = 2, degree 1", "prototype 45", two, cv_horizon(1, 1, 60), 1000)
study("cv_horizon, d = 8", "published 20, prototype 14", eight, cv_horizon(1, 1, 60), 1000)
for (i in 1:3) {
  study(sprintf("cv_zv, degree %d", i), paste("prototype", c(285, 219, 2800)[i]), two, cv_zv(i), 1)
}
for (i in 1:3) {
  study(sprintf("cv_poisson, degree %d", 2 * i - 1), paste("prototype", c(290, 2450, 9400)[i]), two,
        cv_poisson(basis_polynomial(2 * i - 1)), 10)
}
ridge <- cv_poisson(c(basis_polynomial(1), basis_ridge(9)))
study("cv_poisson, linear and ridge, d = 2", "prototype 3.7e7", two, ridge, 10)
study("cv_poisson, linear and ridge, d = 8", "prototype 2e6", eight, ridge, 10)
for (i in 1:2) {
  step <- c(0.2, 1)[i]
  reference <- paste("prototype", c(180, 39)[i])
  study(sprintf("MALA, cv_lag, step %g", step), reference, two, cv_lag(1), 10, sample_mala, 5000,
        step)
  study(sprintf("MALA, cv_poisson, step %g", step), reference, two, cv_poisson(basis_polynomial(1)),
        10, sample_mala, 5000, step)
}
notes <- banknotes()
notes[2:5] <- scale(notes[2:5])
formula <- update(banknote_formula, . ~ . - 1)
study("standardised banknotes, logistic", "prototype 20", model_logistic(formula, notes),
      cv_lag(1, 1, 50), 10, n = 5000, step = 0.1)
study("standardised banknotes, probit", "prototype 34", model_probit(formula, notes),
      cv_lag(1, 1, 50), 10, n = 5000, step = 0.02)

growth <- model_sde(function(x) x * (1 - x), function(x) 0.5 * x, 1)
controls <- list(poisson = cv_poisson(basis_polynomial(3)), stein = cv_stein(basis_polynomial(3)))
cat("\nLogistic growth. Prototype: Poisson VRF 96, mean 0.871; Stein VRF 85, mean 0.8747.\n")
print(summary(vr_compare(growth, NULL, controls, replicates = 200, truth = 0.875, n = 10000,
                         step = 0.05)), digits = 4)
