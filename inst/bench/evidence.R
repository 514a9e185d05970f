# vr_evidence() against closed forms and quadrature, and beside bridgesampling and ZVCV.
#   Rscript evidence.R [coverage] [peers]
# Times are processor seconds on one thread, and leave out the sampling.

source("targets.R")
source("timing.R")
source("../../tests/testthat/helper-warnings.R")
source("stan-models.R")
source("../../tests/testthat/helper-regression.R")
# With a tape, the model without a gradient would have one.
options(vrmcmc.threads = 1, vrmcmc.tape = FALSE, cli.progress_show_after = Inf, width = 120)
parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) parts <- c("coverage", "peers")
runs <- c(coverage = 100, peers = 24, tempered = 4)

# Truths ---------------------------------------------------------------------------------------

# A logistic regression with N(0, 10^2) priors, in plain R with every constant. The functions take a
# column per point, and `root` whitens at the mode.
logistic_problem <- function(formula, data) {
  response <- as.integer(factor(model.frame(formula, data)[[1]]))
  design <- unname(model.matrix(formula, data)) * (2 * response - 3)
  dim <- ncol(design)
  likelihood <- function(beta) colSums(plogis(design %*% beta, log.p = TRUE))
  slope <- function(beta) crossprod(design, plogis(-design %*% beta))
  mode <- numeric(dim)
  for (step in 1:50) {
    curvature <- crossprod(design * sqrt(c(dlogis(design %*% mode)))) + diag(dim) / 100
    mode <- mode + c(solve(curvature, slope(mode) - mode / 100))
  }
  list(model = suppressMessages(model_logistic(formula, data, prior_sd = 10)), design = design,
       likelihood = likelihood, slope = slope, mode = mode, root = t(chol(solve(curvature))),
       constant = -dim / 2 * log(200 * pi))
}

# By the product of a `rule` in each whitened coordinate, within a `radius`.
logistic_evidence <- function(problem, rule, radius) {
  grid <- matrix(0, 0, 1)
  log_weight <- 0
  for (j in seq_along(problem$mode)) {
    kept <- which(outer(colSums(grid^2), rule$nodes^2, "+") <= radius^2, arr.ind = TRUE)
    grid <- rbind(grid[, kept[, 1], drop = FALSE], rule$nodes[kept[, 2]])
    log_weight <- log_weight[kept[, 1]] + rule$log_weights[kept[, 2]]
  }
  blocks <- split(seq_along(log_weight), seq_along(log_weight) %/% 500)
  heights <- unlist(lapply(blocks, function(i) {
    beta <- problem$mode + problem$root %*% grid[, i, drop = FALSE]
    log_weight[i] + problem$likelihood(beta) - colSums(beta^2) / 200
  }), use.names = FALSE)
  max(heights) + log(sum(exp(heights - max(heights)))) + sum(log(diag(problem$root))) +
    problem$constant
}

trapezoid_rule <- function(spacing, radius) {
  nodes <- seq(-radius, radius, by = spacing)
  list(nodes = nodes, log_weights = rep(log(spacing), length(nodes)))
}

# By Golub and Welsch's method.
hermite_rule <- function(count) {
  degrees <- seq_len(count)
  steps <- outer(degrees, degrees, function(i, j) (abs(i - j) == 1) * sqrt(pmin(i, j)))
  parts <- eigen(steps, symmetric = TRUE)
  list(nodes = parts$values,
       log_weights = log(parts$vectors[1, ]^2) - dnorm(parts$values, log = TRUE))
}

notes <- logistic_problem(banknote_formula, banknotes())
notes$truth <- remembered("evidence-banknotes",
                          logistic_evidence(notes, trapezoid_rule(0.9, 10.8), 10.8))
pima <- logistic_problem(type ~ ., rbind(MASS::Pima.tr, MASS::Pima.te))
# Five nodes give 4e-5 less.
pima$truth <- remembered("evidence-pima", logistic_evidence(pima, hermite_rule(6), 7))

# Of the density without constants, as both schools_target() and the Stan program write it.
schools_evidence <- function() {
  data <- stan_posteriors[["eight schools"]][[2]]
  mu <- seq(-40, 50, by = 0.25)
  given_tau <- Vectorize(function(tau) {
    variance <- data$se^2 + tau^2
    sum(exp(-(mu^2 + tau^2) / 50 - colSums(outer(data$y, mu, "-")^2 / variance) / 2)) * 0.25 *
      prod(data$se / sqrt(variance))
  })
  4 * log(2 * pi) + log(integrate(given_tau, 0, 60, rel.tol = 1e-11)$value)
}

# Coverage, on 4 x 1,000 draws ---------------------------------------------------------------------

coverage_of <- function(name, problem, sampler) {
  found <- do.call(rbind, on_cores(seq_len(runs[["coverage"]]), function(seed) {
    set.seed(seed)
    draw <- list(MALA = sample_mala, ULA = sample_ula, RWM = sample_rwm)[[sampler]]
    chain <- suppressWarnings(draw(problem$model, 1000, burn_in = 400))
    warned <- length(warning_classes(found <- vr_evidence(chain))) > 0
    data.frame(error = found$log_evidence - problem$truth, mcse = found$mcse, warned = warned)
  }))
  data.frame(target = name, sampler = sampler, runs = nrow(found), bias = mean(found$error),
             sd = sd(found$error), mcse = sqrt(mean(found$mcse^2)),
             covered = 100 * mean(abs(found$error) < qnorm(0.975) * found$mcse),
             warned = 100 * mean(found$warned))
}

study_coverage <- function() {
  problems <- list(
    "Gaussian, d = 1" = list(model = model_gaussian(3, 4), truth = 0),
    "Gaussian, d = 50" = list(model = model_gaussian(1:50, 0.9^abs(outer(1:50, 1:50, "-"))),
                              truth = 0),
    # Without gradients the fitted Gaussian is not exact, and there is an error to cover.
    "Gaussian, d = 1, no gradient" = list(model = model_custom(function(x) -x^2 / 2, dim = 1),
                                          truth = log(2 * pi) / 2, samplers = "RWM"),
    "Gamma(3, 1)" = list(model = gamma_target()$model, truth = lgamma(3)),
    "conjugate regression" = conjugate_regression(c("wt", "hp", "qsec")),
    "banknotes, logistic" = notes,
    "mixture, d = 2" = list(model = mixture_target(2)$model, truth = 0),
    "eight schools, non-centred" = list(model = schools_target(FALSE)$model,
                                        truth = schools_evidence())
  )
  do.call(rbind, lapply(names(problems), function(name) {
    do.call(rbind, lapply(problems[[name]]$samplers %||% c("MALA", "ULA"), coverage_of, name = name,
                          problem = problems[[name]]))
  }))
}

# Peers, on the same draws -------------------------------------------------------------------------

timed <- function(method, code) {
  seconds <- sum(system.time(estimate <- code)[1:2])
  data.frame(method = method, estimate = estimate, seconds = seconds)
}

bridge_methods <- function(estimate) {
  do.call(rbind, lapply(c("normal", "warp3"), function(method) {
    timed(paste("bridgesampling,", method), estimate(method))
  }))
}

# On MALA's 4 x 5,000 draws. bridgesampling gets them whitened, and the density as an R function.
logistic_run <- function(seed, problem) {
  set.seed(seed)
  chain <- sample_mala(problem$model)
  draws <- as.matrix(chain)
  centre <- colMeans(draws)
  root <- t(chol(cov(draws)))
  white <- t(solve(root, t(draws) - centre))
  colnames(white) <- paste0("z", seq_along(centre))
  upper <- setNames(rep(Inf, ncol(white)), colnames(white))
  design <- problem$design
  log_density <- function(z, data) {
    beta <- centre + root %*% z
    sum(plogis(design %*% beta, log.p = TRUE)) - sum(beta^2) / 200
  }
  rbind(timed("vr_evidence", vr_evidence(chain)$log_evidence), bridge_methods(function(method) {
    bridgesampling::bridge_sampler(white, log_density, data = NULL, lb = -upper, ub = upper,
                                   method = method, silent = TRUE)$logml +
      sum(log(diag(root))) + problem$constant
  }))
}

# On rstan's 4 x 1,000 draws. Both packages get the fit.
schools_run <- function(seed) {
  set.seed(seed)
  fit <- suppressWarnings(rstan::sampling(compiled_program("schools"), seed = seed, refresh = 0,
                                          data = stan_posteriors[["eight schools"]][[2]]))
  rbind(timed("vr_evidence", suppressMessages(vr_evidence(fit))$log_evidence),
        bridge_methods(function(method) {
          bridgesampling::bridge_sampler(fit, method = method, silent = TRUE)$logml
        }))
}

# ZVCV cannot use those draws. It gets as many, 1,000 at each of 20 temperatures from the prior to
# the posterior, and polynomials of degree 2.
tempered_run <- function(seed, problem) {
  set.seed(seed)
  dim <- length(problem$mode)
  coldest <- 0.1 / sd(problem$likelihood(matrix(rnorm(1000 * dim, 0, 10), dim)))
  temperatures <- c(0, coldest^seq(1, 0, length.out = 19))
  draws <- lapply(temperatures, function(heat) {
    model <- model_custom(function(beta) heat * problem$likelihood(beta) - sum(beta^2) / 200,
                          function(beta) c(heat * problem$slope(beta)) - unname(beta) / 100, dim)
    unname(as.matrix(suppressWarnings(sample_mala(model, 1000, burn_in = 400, chains = 1,
                                                  init = problem$mode))))
  })
  stacked <- function(fun) simplify2array(lapply(draws, fun))
  arguments <- list(
    samples = stacked(identity), loglike = stacked(function(x) problem$likelihood(t(x))),
    der_loglike = stacked(function(x) t(problem$slope(t(x)))),
    der_logprior = -stacked(identity) / 100, temperatures = temperatures,
    temperatures_all = temperatures, most_recent = seq_along(temperatures),
    options = list(polyorder = 2, regul_reg = FALSE)
  )
  rbind(timed("ZVCV, CTI", c(do.call(ZVCV::evidence_CTI, arguments)$log_evidence_PS2)),
        timed("ZVCV, SMC", c(do.call(ZVCV::evidence_SMC, arguments)$log_evidence)))
}

# `cost` is squared error times seconds, as a multiple of vr_evidence()'s.
peer_table <- function(name, truth, found) {
  found <- do.call(rbind, found)
  by_method <- split(found, factor(found$method, unique(found$method)))
  table <- do.call(rbind, lapply(by_method, function(own) {
    data.frame(target = name, method = own$method[1], runs = nrow(own),
               bias = mean(own$estimate) - truth, rmse = sqrt(mean((own$estimate - truth)^2)),
               seconds = mean(own$seconds))
  }))
  cost <- table$rmse^2 * table$seconds
  cbind(table, cost = cost / cost[1], row.names = NULL)
}

study_peers <- function() {
  seeds <- seq_len(runs[["peers"]])
  lapply(c("bridgesampling", "ZVCV", "rstan"), loadNamespace)
  regressions <- Map(function(name, problem) {
    table <- peer_table(name, problem$truth, c(
      on_cores(seeds, logistic_run, problem),
      on_cores(seq_len(runs[["tempered"]]), tempered_run, problem)
    ))
    report(paste0(name, ": squared error x seconds, bridgesampling's over ours"),
           min(table$cost[startsWith(table$method, "bridgesampling")]), at_least = 100)
    table
  }, c("banknotes", "Pima"), list(notes, pima))
  schools <- peer_table("eight schools, rstan", schools_evidence(), lapply(seeds, schools_run))
  do.call(rbind, c(unname(regressions), list(schools)))
}

for (part in parts) {
  table <- list(coverage = study_coverage, peers = study_peers)[[part]]()
  print(table, digits = 3, row.names = FALSE)
  save_results(table, paste0("evidence-", part))
}
