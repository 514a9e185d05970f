# The four problems of Shagadatov's report. Each has a `model`, the arguments of its `sampling`,
# and for each algorithm its `control` and number of `train_chains`.

algorithm <- function(control, train_chains) list(control = control, train_chains = train_chains)

mixture_problem <- function(dim, ...) {
  list(model = model_mixture(rbind(rep(1, dim), rep(-1, dim)) / sqrt(2 * dim)),
       sampling = list(n = 1000, step = 0.2, burn_in = 1000), algorithms = list(...))
}

# The step is the one that gives the plain average this `variance` on the Laplace approximation.
logistic_problem <- function(dim, variance, ..., rows = 1000) {
  set.seed(dim)
  x <- matrix(sample(c(-1, 1), rows * dim, replace = TRUE), rows) / sqrt(dim)
  y <- rbinom(rows, 1, plogis(rowSums(x)))
  prior <- crossprod(x) / rows
  fit <- glm(y ~ 0 + x, binomial)
  hessian <- solve(vcov(fit)) + prior
  step <- signif(4 * sum(solve(hessian, rep(1, dim))^2) / (1000 * variance), 2)
  list(model = model_logistic(y ~ 0 + ., data.frame(y, x), prior_precision = prior),
       sampling = list(n = 1000, step = step, burn_in = 100), algorithms = list(...),
       x = x, y = y, prior = prior, centre = coef(fit), hessian = hessian)
}

problems <- list(
  "mixture, d = 2" = mixture_problem(
    2, "algorithm 1" = algorithm(cv_lag(degree = 3, K = 1, n_trunc = 100), 100),
    "algorithm 2" = algorithm(cv_horizon(degree = 2, K = 1, n_trunc = 60, windows = FALSE), 1000)
  ),
  "mixture, d = 8" = mixture_problem(
    8, "algorithm 1" = algorithm(cv_lag(degree = 1, K = 1, n_trunc = 100), 50),
    "algorithm 2" = algorithm(cv_horizon(degree = 1, K = 1, n_trunc = 60, windows = FALSE), 1000)
  ),
  "logistic, d = 2" = logistic_problem(
    2, 2.18e-4, "algorithm 1" = algorithm(cv_lag(degree = 3, K = 1, n_trunc = 10), 50),
    "algorithm 2" = algorithm(cv_horizon(degree = 2, K = 1, n_trunc = 3, windows = FALSE), 50)
  ),
  "logistic, d = 8" = logistic_problem(
    8, 1.44e-3, "algorithm 1" = algorithm(cv_lag(degree = 1, K = 1, n_trunc = 100), 50),
    "algorithm 2" = algorithm(cv_horizon(degree = 1, K = 1, n_trunc = 3, windows = FALSE), 500)
  )
)

# Averages the sum of the coordinates. Studies with the same `set` share their random numbers, in
# the training chains and in the test chains, however many of each they have.
report_study <- function(name, controls, train_chains, set, replicates = 200, ...) {
  sampling <- modifyList(problems[[name]]$sampling, list(...))
  seeded <- function(model, chains) {
    set.seed(set)
    on.exit(set.seed(-set))
    do.call(sample_ula, c(list(model, chains = chains), sampling))
  }
  total <- function(x) matrix(rowSums(x), dimnames = list(NULL, name))
  vr_compare(problems[[name]]$model, total, controls, seeded, replicates, train_chains)
}

# One comparison from several with equal `set`, to plot methods that were trained apart.
join_studies <- function(studies) {
  part <- function(name, keys) {
    rows <- do.call(rbind, lapply(studies, `[[`, name))
    rows[!duplicated(rows[keys]), ]
  }
  joined <- studies[[1]]
  joined$estimates <- part("estimates", c("method", "variable", "replicate"))
  joined$seconds <- part("seconds", "method")
  joined$methods <- joined$seconds$method
  joined
}
