# Log densities as users write them, with no gradient.

# The arguments of model_custom() for each, and whether a tape should hold `everywhere`.
users_densities <- function() {
  x <- stats::rnorm(40)
  y <- 1 + x + stats::rnorm(40)
  lung <- survival::lung[1:60, ]
  bell <- function(x) sum(dnorm(x, 0, 3, log = TRUE))
  density <- function(everywhere, log_density, ...) {
    list(everywhere = everywhere, arguments = list(log_density, ...))
  }
  list(
    survival = density(TRUE, function(p, time, dead, age) {
      scale <- exp(p["b0"] + p["age"] * age)
      sum(ifelse(dead, dweibull(time, p["shape"], scale, log = TRUE),
                 pweibull(time, p["shape"], scale, lower.tail = FALSE, log.p = TRUE))) +
        pexp(1, p["shape"], log.p = TRUE) + plnorm(2, p["b0"], lower.tail = FALSE)
    }, dim = 3, names = c("b0", "age", "shape"), lower = c(shape = 0), time = lung$time / 365,
    dead = lung$status == 2, age = c(scale(lung$age))),
    nonlinear = density(TRUE, function(p, data) {
      p <- as.list(p)
      sum(stats::dnorm(data$rate / 100, p$top * data$conc / (p$half + data$conc), p$sigma, TRUE))
    }, dim = 3, names = c("top", "half", "sigma"), lower = 0, data = datasets::Puromycin[1:2]),
    mixture = density(TRUE, function(p) {
      parts <- cbind(log(p[3]) + dnorm(y, p[1], log = TRUE), log1p(-p[3]) + dnorm(y, p[2], 2, TRUE))
      sum(apply(parts, 1, function(row) max(row) + log(sum(exp(row - max(row)))))) + bell(p)
    }, dim = 3, lower = c(x3 = 0), upper = c(x3 = 1)),
    `state space` = density(TRUE, function(p, series) {
      level <- numeric(10)
      for (t in 2:10) level[t] <- plogis(p[1]) * level[t - 1] + p[t]
      sum(dpois(series, exp(level), log = TRUE)) + bell(p)
    }, dim = 10, series = stats::window(datasets::discoveries, end = 1869)),
    regression = density(TRUE, function(b, design) {
      sum(dbinom(y > 1, 1, plogis(drop(design %*% b)), log = TRUE), bell(b))
    }, dim = 2, design = cbind(1, rep(x, 130)) / 10),
    counts = density(TRUE, function(p) {
      means <- numeric(2)
      for (k in 1:2) means[[k]] <- exp(p[[k]])
      each <- vapply(1:2, function(k) dnbinom(k + 2, exp(p[3]), mu = means[k], log = TRUE), 0)
      sum(each, plogis(p, lower.tail = FALSE, log.p = TRUE), dunif(p, -9, 9, log = TRUE),
          unlist(lapply(1:3, function(k) ifelse(!(p[k] > 0 & p[k] < 1) | p[1] > 2, -p[k]^2, 0))))
    }, dim = 3),
    `ifelse` = density(TRUE, function(p) {
      gap <- y - p[1] - p[2] * x
      -sum(ifelse(abs(gap) < 1, gap^2 / 2, abs(gap) - 1 / 2))
    }, dim = 2),
    `pmax` = density(TRUE, function(p) bell(y - p[1] - p[2] * pmax(x - p[3], 0)) + bell(p),
                     dim = 3),
    `a guard` = density(TRUE, function(p) {
      if (p[2] <= 0 || !is.finite(p[1])) return(-Inf)
      sum(dt((y - p[1]) / p[2], 4, log = TRUE) - log(p[2]))
    }, dim = 2, lower = c(x2 = 0)),
    `if` = density(FALSE, function(p) if (p[1] > 0) -sum(p^2) else -2 * p[1]^2 - p[2]^2, dim = 2),
    `lacking` = density(FALSE, function(p) bell(p) + log(ptukey(exp(p[1]), 3, 10)), dim = 2)
  )
}
