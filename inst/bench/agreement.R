# Shows that a change leaves seeded results as they were, for every control, sampler and verb:
#   Rscript inst/bench/agreement.R FILE
# The first run, with the old package installed, writes FILE. A later one compares with it.

library(vrmcmc)
file <- commandArgs(trailingOnly = TRUE)[1]

mixture <- model_mixture(rbind(c(0.5, 0.5), c(-0.5, -0.5)))
infertility <- model_logistic(case ~ spontaneous + induced, infert)
gamma <- model_custom(function(x) 2 * log(x) - x, function(x) 2 / x - 1, 1, lower = 0)
growth <- model_sde(function(x) x * (1 - x), function(x) 0.5 * x, 1)
ricker <- model_recursion(function(x, xi) x + 0.5 * (1 - exp(x)) + xi - 0.5, 1, "uniform")
f <- function(x) cbind(a = exp(x[, 1] / 2), b = x[, 1] > 0.5, c = x[, ncol(x)])

outside <- function(n, dim, weighted = FALSE) {
  x <- matrix(log(rgamma(n * dim, 6)), n)
  as_chain(x, 6 - exp(x), if (weighted) rnorm(n, sd = 0.2))
}

chains <- list(
  ula = function() sample_ula(infertility, n = 600),
  "ula, fixed step" = function() sample_ula(mixture, n = 600, step = 0.4),
  "ula, schedule" = function() sample_ula(mixture, n = 600, step = function(i) i^-0.2),
  "ula, one chain" = function() sample_ula(gamma, n = 2100, chains = 1),
  mala = function() sample_mala(infertility, n = 600),
  "mala, wide" = function() sample_mala(model_gaussian(numeric(120)), n = 100),
  rwm = function() sample_rwm(mixture, n = 600),
  euler = function() sample_euler(growth, n = 600),
  recursion = function() sample_recursion(ricker, n = 600),
  outside = function() outside(900, 3),
  "outside, weighted" = function() outside(900, 2, weighted = TRUE)
)
controls <- list(
  cv_auto(), cv_none(), cv_lag(), cv_lag(3, 1, 20), cv_horizon(), cv_direct(), cv_poisson(),
  cv_poisson(c(basis_polynomial(1), basis_ridge(5))), cv_stein(), cv_stein(basis_polynomial(3)),
  cv_zv(), cv_zv(2, "lasso"), cv_zv(2, "ridge"), cv_zv(2, coordinates = 1), cv_diffusion(),
  cv_gzv(), cv_gzv(3), cv_cf(), cv_secf(2, nystrom = 20), cv_stack(cv_zv(1), cv_lag()),
  cv_stack(cv_stein(), cv_poisson()), cv_stack(cv_none(), cv_auto()), cv_stack(cv_lag(), cv_auto()),
  cv_stack(cv_zv(), cv_auto()), cv_stack(cv_poisson(), cv_auto())
)
integrators <- list(cv_none(), cv_legendre(), cv_legendre(6, "lasso"), cv_kernel(), cv_smoother(),
                    cv_stack(cv_legendre(3), cv_kernel(5)))

# Each case is a function of a control.
on_controls <- c(
  lapply(chains, function(draw) function(control) vr_estimate(draw(), f, control)),
  list(
    trained = function(control) vr_estimate(chains$ula(), f, control, chains$ula()),
    vr_ula = function(control) vr_ula(mixture, NULL, control, train_chains = 3, n = 600),
    vr_mala = function(control) vr_mala(gamma, ~ x1^2, control, n = 600),
    vr_sde = function(control) vr_sde(growth, NULL, control, n = 600),
    "streamed ula" = function(control) vr_ula(mixture, f, control, n = 15e4, keep_draws = FALSE),
    "streamed mala" = function(control) vr_mala(mixture, f, control, n = 900, keep_draws = FALSE),
    vr_compare = function(control) {
      vr_compare(mixture, f, list(it = control), replicates = 4, n = 300, step = 0.3)
    },
    "vr_compare, untrained" = function(control) {
      vr_compare(mixture, f, list(it = control), sample_mala, 3, 0, n = 300)
    }
  )
)
on_integrators <- list(
  vr_integrate = function(control) vr_integrate(cos, dnorm, proposal_normal(0.1, 2), 500, control),
  "vr_compare, integral" = function(control) {
    vr_compare(model_integral(dnorm, proposal_uniform(-5, 5)), cos, list(it = control),
               replicates = 3, n = 300)
  }
)

outcome <- function(case, control) {
  set.seed(1)
  said <- character()
  note <- function(condition) said <<- c(said, class(condition)[1])
  result <- tryCatch(
    suppressMessages(suppressWarnings(withCallingHandlers(case(control), condition = note))),
    vrmcmc_error = function(e) NULL
  )
  table <- if (!is.null(result)) as.data.frame(result)
  list(numbers = unlist(Filter(is.numeric, table)),
       words = c(sort(unique(said)), result$chosen, result$estimand))
}

outcomes <- function(cases, controls) {
  grid <- expand.grid(case = names(cases), control = seq_along(controls), stringsAsFactors = FALSE)
  setNames(Map(outcome, cases[grid$case], controls[grid$control]),
           paste0(grid$case, ": ", vapply(controls, `[[`, "", "label")[grid$control]))
}

found <- c(outcomes(on_controls, controls), outcomes(on_integrators, integrators))
if (file.exists(file)) {
  before <- readRDS(file)
  same <- function(part) {
    mapply(function(old, new) isTRUE(all.equal(old[[part]], new[[part]], tolerance = 1e-12)),
           before, found[names(before)])
  }
  for (part in c("numbers", "words")) {
    cat(sprintf("%s: the same in %d of %d cases\n", part, sum(same(part)), length(before)),
        sprintf("  differs: %s\n", names(before)[!same(part)]), sep = "")
  }
  saveRDS(found, paste0(file, ".new"))
} else {
  saveRDS(found, file)
}
