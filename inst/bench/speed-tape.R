# Gradients from RTMB's tape, beside differences and beside one written by hand in R; and real TMB
# and glmmTMB models against quadrature. It compiles a TMB template, which takes a minute.

source("timing.R")
for (helper in c("regression", "mixed")) source(sprintf("../../tests/testthat/helper-%s.R", helper))
library(vrmcmc)
options(cli.progress_show_after = Inf)
set.seed(1)

# Each has the arguments of model_custom(), with a `gradient`.
logistic <- function(rows, dim) {
  design <- matrix(rnorm(rows * dim), rows) / sqrt(dim)
  y <- rbinom(rows, 1, plogis(rowSums(design)))
  list(function(b) sum(dbinom(y, 1, plogis(design %*% b), log = TRUE), dnorm(b, 0, 5, log = TRUE)),
       gradient = function(b) drop(crossprod(design, y - plogis(design %*% b))) - b / 25, dim = dim)
}

seizures <- function() {
  design <- model.matrix(~ lbase + trt + lage + V4, MASS::epil)
  subject <- MASS::epil$subject
  y <- MASS::epil$y
  mean_at <- function(p) exp(design %*% p[1:5] + p[6 + subject])
  list(function(p) {
    sum(dpois(y, mean_at(p), log = TRUE)) + sum(dnorm(p[-(1:6)], 0, exp(p[6]), log = TRUE)) +
      sum(dnorm(p[1:6], 0, 5, log = TRUE))
  }, gradient = function(p) {
    gap <- y - mean_at(p)
    pull <- p[-(1:6)] * exp(-2 * p[6])
    unname(c(c(crossprod(design, gap), sum(pull * p[-(1:6)]) - 59) - p[1:6] / 25,
             rowsum(gap, subject) - pull))
  }, dim = 65)
}

random_walk <- function(dim) {
  y <- rpois(dim, exp(cumsum(rnorm(dim, 0, 0.2)) + 1))
  list(function(x) sum(dpois(y, exp(x), log = TRUE)) + sum(dnorm(diff(x), 0, 0.2, log = TRUE)),
       gradient = function(x) y - exp(unname(x)) + diff(c(0, diff(unname(x)), 0)) / 0.04, dim = dim)
}

problems <- list("logistic, 500 x 40" = logistic(500, 40),
                 "logistic, 5,000 x 100" = logistic(5e3, 100),
                 "Poisson with 59 effects" = seizures(), "random walk of 40" = random_walk(40),
                 "random walk of 200" = random_walk(200))

for (name in names(problems)) {
  problem <- problems[[name]]
  no_gradient <- function() suppressMessages(do.call(model_custom, problem[-2]))
  models <- list(hand = do.call(model_custom, problem), tape = no_gradient(),
                 differences = withr::with_options(list(vrmcmc.tape = FALSE), no_gradient()))
  moves <- c(hand = 400, tape = 400, differences = 10) * if (problem$dim == 100) 0.2 else 2
  seconds <- median_seconds(times = 3, Map(function(model, count) {
    target <- vrmcmc:::working_target(model)
    points <- matrix(rnorm(count * model$dim, 0, 0.1), model$dim)
    function() vrmcmc:::cpp_evaluate(target, points, TRUE)
  }, models, moves)) / moves
  report(sprintf("%s: times faster than differences", name),
         seconds[["differences"]] / seconds[["tape"]], in_seconds(seconds), at_least = 20)
  report(sprintf("%s: over the time by hand", name), seconds[["tape"]] / seconds[["hand"]],
         at_most = 2)
}
model <- suppressMessages(do.call(model_custom, problems[["Poisson with 59 effects"]][-2]))
report("Poisson with 59 effects: seconds of sample_mala()", system.time(sample_mala(model))[[3]])

# Of the means, sds and quantiles of the intercept and of the groups' sd.
largest_score <- function(object, f, prior_sd) {
  truth <- nested_intercepts(function(eta) dpois(rows$y, exp(eta), log = TRUE), rows$g, prior_sd, 1)
  fit <- vr_mala(suppressMessages(model_tmb(object)), f)
  table <- as.data.frame(vr_summary(fit))
  max(abs(table$estimate - c(t(truth$table))) / table$mcse)
}

rows <- intercept_rows("poisson", rep(10, 20), 0.8, 1)
template <- file.path(tempdir(), "counts.cpp")
writeLines(con = template, "
  #include <TMB.hpp>
  template <class Type> Type objective_function<Type>::operator()() {
    DATA_VECTOR(y); DATA_IVECTOR(g);
    PARAMETER(mu); PARAMETER(log_sd); PARAMETER_VECTOR(b);
    Type total = dnorm(mu, Type(0), Type(2), true) + log_sd - exp(log_sd);
    total += dnorm(b, Type(0), exp(log_sd), true).sum();
    for (int i = 0; i < y.size(); ++i) total += dpois(y(i), exp(mu + b(g(i))), true);
    return -total;
  }")
stopifnot(TMB::compile(template, "-O0") == 0)
dyn.load(TMB::dynlib(sub("\\.cpp$", "", template)))
object <- TMB::MakeADFun(list(y = rows$y, g = rows$g - 1),
                         list(mu = 0, log_sd = 0, b = numeric(20)),
                         random = "b", DLL = "counts", silent = TRUE)
invisible(nlminb(object$par, object$fn, object$gr))
report("A TMB template against quadrature: largest error, in mcse",
       largest_score(object, ~ cbind(mu, exp(log_sd)), 2), at_most = 4)

# glmmTMB's priors are flat, in the intercept and in the log of the sd.
scale_grid <- local({
  exponential <- scale_grid
  function(...) {
    grid <- exponential(...)
    replace(grid, "mass", list(grid$mass + grid$value - log(grid$value)))
  }
})
fit <- suppressWarnings(glmmTMB::glmmTMB(y ~ (1 | g), rows, poisson))
report("glmmTMB against quadrature: largest error, in mcse",
       largest_score(fit, ~ cbind(beta, exp(theta)), 1e6), at_most = 4)
save_reports("speed-tape")
