# Variance reductions on the problems of the sources, where they print no number themselves. Each
# is the median and range over five training sets. report.R has the ones that they do print.

source("targets.R")
source("timing.R")
set.seed(1)

study <- function(what, model, controls, sampler = sample_ula, n = 1000, step = 0.2) {
  found <- rbind(replicate(5, {
    summary(vr_compare(model, function(x) rowSums(x), controls, sampler, replicates = 200,
                       train_chains = 10, n = n, step = step))$vrf[-1]
  }))
  data.frame(problem = what, control = names(controls), median = apply(found, 1, median),
             least = apply(found, 1, min), most = apply(found, 1, max))
}

poisson <- function(degree) cv_poisson(basis_polynomial(degree))
two <- mixture_target(2)$model
ridge <- list("cv_poisson, linear and ridge" = cv_poisson(c(basis_polynomial(1), basis_ridge(9))))
notes <- banknotes()
notes[2:5] <- scale(notes[2:5])
formula <- update(banknote_formula, . ~ . - 1)
lag <- list("cv_lag, degree 1, 50 lags" = cv_lag(1, 1, 50))
on_mala <- function(step) {
  study(sprintf("Mixture, d = 2, MALA, step %g, n = 5,000", step), two,
        list("cv_lag, degree 1" = cv_lag(1), "cv_poisson, degree 1" = poisson(1)), sample_mala,
        5000, step)
}
results <- rbind(
  study("Mixture, d = 2, ULA, step 0.2, n = 1,000", two, c(ridge, list(
    "cv_poisson, degree 1" = poisson(1), "cv_poisson, degree 3" = poisson(3),
    "cv_poisson, degree 5" = poisson(5), "cv_zv, degree 3" = cv_zv(3)
  ))),
  study("Mixture, d = 8, ULA, step 0.2, n = 1,000", mixture_target(8)$model, ridge),
  on_mala(0.2),
  on_mala(1),
  study("Standardised banknotes, logistic, ULA, step 0.1, n = 5,000",
        model_logistic(formula, notes), lag, n = 5000, step = 0.1),
  study("Standardised banknotes, probit, ULA, step 0.02, n = 5,000", model_probit(formula, notes),
        lag, n = 5000, step = 0.02)
)
print(results, digits = 3, row.names = FALSE)
save_results(results, "published")
