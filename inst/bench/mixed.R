# Mixed models on designs drawn at random: do the error bars hold against quadrature, and is the
# posterior calibrated on data from the prior?
#   Rscript mixed.R [seed [designs [simulations]]]
# Develop on other seeds than the default one, whose results are saved. It takes about five minutes.

source("judging.R")
source("timing.R")
for (helper in c("warnings", "regression", "mixed")) {
  source(sprintf("../../tests/testthat/helper-%s.R", helper))
}
library(vrmcmc)
invisible(loadNamespace("lme4"))
options(vrmcmc.threads = 1, cli.progress_show_after = Inf, width = 120)
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
settings <- replace(c(seed = 20261226, designs = 60, simulations = 600), seq_along(arguments),
                    arguments)
runs <- 8
log_uniform <- function(low, high, count = 1) exp(runif(count, log(low), log(high)))

sources <- list(
  vr_glm = function(model) vrmcmc:::sample_glm(model, 0.05, NULL),
  MALA = function(model) sample_mala(model, 2500),
  ULA = function(model) sample_ula(model, 2500)
)

# From three groups to sixty, of one row or many, with a scale from nearly zero to large.
one_design <- function(seed) {
  set.seed(seed)
  kind <- sample(c("gaussian", "poisson", "logit", "probit"), 1, prob = c(3, 3, 3, 1))
  groups <- round(log_uniform(3, 60))
  sizes <- c(3, 1 + rpois(groups - 1, log_uniform(1, 15)))
  rows <- intercept_rows(kind, sizes, log_uniform(0.1, 1.5), runif(1, -1.5, 1))
  problem <- intercept_problem(rows, kind)
  truth <- problem$truth$table
  cells <- expand.grid(run = seq_len(runs), source = names(sources), stringsAsFactors = FALSE)
  do.call(rbind, Map(function(run, source) {
    table <- flagged_table(vr_summary(drawn <- sources[[source]](problem$model)))
    found <- data.frame(table[c("variable", "statistic", "mcse", "flagged")],
                        error = table$estimate - c(t(truth)), sd = rep(truth[, 2], each = 5))
    if (source == "vr_glm") {
      flagged <- length(warning_classes(evidence <- vr_evidence(drawn))) > 0
      found <- rbind(found, list("all", "evidence", evidence$mcse, flagged,
                                 evidence$log_evidence - problem$truth$log_evidence, 1))
    }
    data.frame(target = seed, kind, groups, source, run, found)
  }, cells$run, cells$source))
}

# Simulation-based calibration (Talts et al. 2018).

structures <- list(
  intercepts = y ~ x + (1 | a), correlated = y ~ x + (x | a), uncorrelated = y ~ x + (x || a),
  three = y ~ x + (x + u | a), nested = y ~ x + (1 | a / b), crossed = y ~ x + (1 | a) + (x | b)
)
cases <- c(regression_cases(), list(Gamma = list(family = Gamma("log"), mean = exp)))
shaped <- list(
  gaussian = function(mean, shape) rnorm(length(mean), mean, shape),
  negative_binomial = function(mean, shape) rnbinom(length(mean), 1 / shape, mu = mean),
  Gamma = function(mean, shape) pmax(rgamma(length(mean), 1 / shape, 1 / shape / mean), 1e-300)
)
shape_means <- c(gaussian = 1, negative_binomial = 5, Gamma = 0.3)

# Uniform on the correlation matrices, by rejection.
uniform_correlations <- function(size) {
  repeat {
    values <- runif(choose(size, 2), -1, 1)
    root <- tryCatch(chol(replace(diag(size), upper.tri(diag(size)), values)), error = identity)
    if (is.matrix(root)) return(list(values = values, root = root))
  }
}

# The `variables` of a model, drawn from its prior, and the linear predictor `eta` that they give.
prior_draw <- function(model, shape) {
  coefficients <- rnorm(2, 0, 0.7)
  groups <- lapply(model$groups, function(group) {
    size <- ncol(group$design)
    sds <- rexp(size, 1 / 0.5)
    correlations <- uniform_correlations(size)
    effects <- matrix(rnorm(length(group$levels) * size), ncol = size) %*% correlations$root
    effects <- t(t(effects) * sds)
    list(sds = sds, correlations = correlations$values, effects = effects,
         eta = rowSums(group$design * effects[group$level, ]))
  })
  each <- function(part) lapply(groups, `[[`, part)
  list(variables = c(coefficients, unlist(c(each("sds"), each("correlations"))), shape,
                     unlist(each("effects"))),
       eta = drop(model$design %*% coefficients) + Reduce(`+`, each("eta")))
}

# The rank of the truth among the draws, for the first variable of each kind. The prior of a
# gaussian's or a Gamma's shape follows the data, so weights put the simulation's in its place.
one_simulation <- function(seed) {
  set.seed(seed)
  kind <- sample(names(cases), 1)
  formula <- sample(structures, 1)
  count <- round(log_uniform(40, 400))
  rows <- data.frame(x = rnorm(count, 0.3), u = rnorm(count), y = rpois(count, 1),
                     a = sample(round(log_uniform(4, 30)), count, TRUE),
                     b = sample(sample(3:8, 1), count, TRUE))
  make <- function(family) {
    suppressMessages(model_glm(formula[[1]], family, rows, prior_sd = 0.7, prior_group_sd = 0.5))
  }
  shape <- if (kind %in% names(shaped)) rexp(1, 1 / shape_means[[kind]])
  drawn <- prior_draw(make(poisson), shape)
  mean <- cases[[kind]]$mean(drawn$eta)
  rows$y <- if (is.null(shape)) cases[[kind]]$draw(mean, 1) else shaped[[kind]](mean, shape)
  model <- make(cases[[kind]]$family)
  classes <- warning_classes(seconds <- system.time(fit <- sources$vr_glm(model), FALSE)[[3]])
  draws <- as.matrix(fit)
  own <- model$names %in% c("sigma", "dispersion")
  logs <- if (any(own)) draws[, own] * (1 / model$shape_mean - 1 / shape_means[[kind]]) else 0
  weights <- proportions(rep_len(exp(logs - max(logs)), nrow(draws)))
  stems <- ifelse(own, "shape", sub("_.*", "", model$names))
  first <- !duplicated(stems)
  data.frame(seed, kind, structure = names(formula), variable = stems[first], seconds,
             warned = length(classes) > 0,
             rank = drop(weights %*% t(t(draws[, first]) < drawn$variables[first])))
}

judge_ranks <- function(ranks, by) {
  # One rank from each simulation, so that they are independent.
  if (by != "variable") ranks <- ranks[startsWith(ranks$variable, "sd"), ]
  groups <- split(ranks, ranks[[by]])
  data.frame(by, group = names(groups), row.names = NULL, t(vapply(groups, function(own) {
    c(simulations = nrow(own), warned = 100 * mean(own$warned),
      within_95 = 100 * mean(abs(own$rank - 0.5) < 0.475),
      p_uniform = suppressWarnings(ks.test(own$rank, "punif"))$p.value,
      median_seconds = median(own$seconds), most_seconds = max(own$seconds))
  }, numeric(6))))
}

set.seed(settings[["seed"]])
seeds <- lapply(settings[-1], sample.int, n = 1e9)
entries <- do.call(rbind, on_cores(seeds$designs, one_design))
coverage <- do.call(rbind, lapply(c("statistic", "source", "kind"), judge_by, entries = entries,
                                  runs = runs))
print(coverage, digits = 3, row.names = FALSE)
ranks <- do.call(rbind, on_cores(seeds$simulations, one_simulation))
calibration <- do.call(rbind, lapply(c("variable", "kind", "structure"), judge_ranks,
                                     ranks = ranks))
print(calibration, digits = 3, row.names = FALSE)
if (length(arguments) == 0) {
  save_results(coverage, "mixed-coverage")
  save_results(calibration, "mixed-ranks")
}
