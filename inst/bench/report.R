# The long studies that vignette("shagadatov") shows. Writes results/report-NAME.csv for each of the
# `studies` below, or for those named on the command line.

library(vrmcmc)
source("report-problems.R")

# A row per method, without the plain average, whose variance becomes a column.
factors <- function(study, ...) {
  table <- summary(study)
  data.frame(..., method = table$method[-1], plain_variance = signif(table$variance[1], 4),
             vrf = signif(table$vrf[-1], 4))
}

over <- function(values, rows_for) do.call(rbind, lapply(values, rows_for))

# Both algorithms at the report's settings, and their rivals on Algorithm 1's training chains.
all_methods <- function(name, set) {
  own <- problems[[name]]$algorithms
  first <- list(
    "algorithm 1" = own[[1]]$control, "ZV, degree 1" = cv_zv(1), "ZV, degree 2" = cv_zv(2),
    "CV, degree 1" = cv_diffusion(1), "CV, degree 2" = cv_diffusion(2),
    "CV, degree 1, trained" = cv_diffusion(1, "other"),
    "CV, degree 2, trained" = cv_diffusion(2, "other"), default = cv_auto()
  )
  second <- list("algorithm 2" = own[[2]]$control)
  if (name == "mixture, d = 2") {
    first[["algorithm 1, K = 2"]] <- cv_lag(3, 2, 100)
    second[["algorithm 2, K = 2"]] <- cv_horizon(2, 2, 60, windows = FALSE)
  }
  rbind(factors(report_study(name, first, own[[1]]$train_chains, set), problem = name, set),
        factors(report_study(name, second, own[[2]]$train_chains, set), problem = name, set))
}

mixture <- "mixture, d = 2"
first_algorithm <- list(lag = problems[[mixture]]$algorithms[[1]]$control)

vrf_of <- function(study, test_chains = 500) {
  estimates <- as.data.frame(study)
  estimates <- estimates[estimates$replicate <= test_chains, ]
  variances <- tapply(estimates$estimate, estimates$method, var)
  signif(variances[["plain"]] / variances[unique(estimates$method)[-1]], 4)
}

# With burn-in, and with none from one point.
spread <- function(set) {
  over(c("burn-in", "fixed start"), function(start) {
    run <- function(...) report_study(mixture, first_algorithm, 100, set, 500, ...)
    study <- if (start == "burn-in") run() else run(init = 0, burn_in = 0)
    data.frame(set, start, test_chains = c(500, 100), vrf = c(vrf_of(study), vrf_of(study, 100)))
  })
}

# Each change beside a run without it that has the same random numbers.
paired_changes <- function(set) {
  run <- function(controls = first_algorithm, train_chains = 100, ...) {
    report_study(mixture, controls, train_chains, set, 300, ...)
  }
  fits <- run(c(first_algorithm, list(
    "K = 2" = cv_lag(3, 2, 100), "degree 1" = cv_lag(1, 1, 100),
    "the same draws for every lag" = cv_horizon(3, 1, 99, windows = TRUE)
  )))
  vrf <- vrf_of(fits)
  # A burn-in would shift the noise along the chain, so the starts are burnt in beforehand.
  set.seed(1e6 + set)
  settled <- as.array(sample_ula(problems[[mixture]]$model, 10, 0.2, chains = 100))[10, , ]
  from_settled <- vrf_of(run(init = settled, burn_in = 0))
  changed <- c(vrf[-1], "100 test chains" = vrf_of(fits, 100)[[1]],
               "1,000 training chains" = vrf_of(run(train_chains = 1000))[[1]],
               "start at 0, no burn-in" = vrf_of(run(init = 0, burn_in = 0))[[1]],
               "start at 0, burn-in of 100" = vrf_of(run(init = 0, burn_in = 100))[[1]])
  data.frame(set, change = names(changed), vrf = changed,
             unchanged = ifelse(startsWith(names(changed), "start"), from_settled, vrf[[1]]))
}

truncation <- function(set) {
  levels <- 5 * 2^(0:7)
  controls <- c(lapply(levels, function(level) cv_lag(n_trunc = level)),
                lapply(levels, function(level) cv_horizon(n_trunc = level, windows = FALSE)),
                list(cv_lag()))
  study <- report_study(mixture, setNames(controls, seq_along(controls)), 100, set)
  data.frame(set, algorithm = c(rep(1:2, each = length(levels)), 1),
             n_trunc = c(levels, levels, NA), vrf = vrf_of(study))
}

# The posterior mean of the sum, by Gauss-Hermite quadrature about the Laplace approximation.
quadrature_mean <- function(problem, nodes) {
  jacobi <- matrix(0, nodes, nodes)
  jacobi[row(jacobi) == col(jacobi) + 1] <- sqrt(seq_len(nodes - 1))
  rule <- eigen(jacobi, symmetric = TRUE)
  index <- t(as.matrix(expand.grid(rep(list(seq_len(nodes)), ncol(problem$x)))))
  z <- array(rule$values[index], dim(index))
  theta <- problem$centre + backsolve(chol(problem$hessian), z)
  log_weight <- colSums(log(rule$vectors[1, ]^2)[index] + z^2 / 2) -
    colSums(theta * (problem$prior %*% theta)) / 2
  signed <- problem$x * (2 * problem$y - 1)
  for (equal in split(seq_len(nrow(signed)), apply(signed > 0, 1, paste, collapse = ""))) {
    log_weight <- log_weight + length(equal) * plogis(c(signed[equal[1], ] %*% theta), log.p = TRUE)
  }
  weighted.mean(colSums(theta), exp(log_weight - max(log_weight)))
}

# MALA checks the quadrature. ULA's own mean comes from a long run with a martingale control.
means <- function(name) {
  problem <- problems[[name]]
  set.seed(1)
  total <- function(x) rowSums(x)
  mala <- summary(vr_mala(problem$model, total))
  long <- sample_ula(problem$model, 50000, problem$sampling$step)
  ula <- summary(suppressWarnings(vr_estimate(long, total, cv_poisson(basis_polynomial(2)))))
  posterior <- quadrature_mean(problem, if (ncol(problem$x) == 2) 20 else 5)
  data.frame(problem = name, round(cbind(posterior, mala = mala$estimate, mala_mcse = mala$mcse,
                                         ula = ula$estimate, ula_mcse = ula$mcse), 7))
}

studies <- list(
  means = function() over(c("logistic, d = 2", "logistic, d = 8"), means),
  methods = function() {
    over(names(problems), function(name) over(1:10, function(set) all_methods(name, set)))
  },
  spread = function() over(1:200, spread),
  changes = function() over(1:40, paired_changes),
  truncation = function() over(1:20, truncation)
)
wanted <- commandArgs(trailingOnly = TRUE)
for (name in if (length(wanted) > 0) wanted else names(studies)) {
  write.csv(studies[[name]](), sprintf("results/report-%s.csv", name), row.names = FALSE)
}
