# Test problems with true values from closed forms or quadrature in plain R. Each has a `model`, an
# `f` with named outputs and their `truth`, and the `marginals` of some variables.

library(vrmcmc)

banknotes <- function() transform(mclust::banknote, y = mclust::banknote$Status == "counterfeit")
banknote_formula <- y ~ Length + Left + Right + Bottom

# The `density`, `sd` and `quantiles` of a law, from its density up to a constant between two ends.
marginal_truth <- function(kernel, lower, upper, probs = c(0.025, 0.5, 0.975)) {
  integral <- function(g, to = upper) {
    # The kernel may be infinite at its end.
    if (to == lower) return(0)
    integrate(function(x) g(x) * kernel(x), lower, to, rel.tol = 1e-11, subdivisions = 2000)$value
  }
  total <- integral(function(x) 1)
  mean <- integral(identity) / total
  sd <- sqrt(integral(function(x) (x - mean)^2) / total)
  within <- c(max(lower, mean - 6 * sd), min(upper, mean + 6 * sd))
  quantiles <- vapply(probs, function(p) {
    uniroot(function(to) integral(function(x) 1, to) / total - p, within, tol = 1e-12)$root
  }, 0)
  list(density = function(x) kernel(x) / total, mean = mean, sd = sd, quantiles = quantiles)
}

tabulated_truth <- function(table) {
  log_density <- splinefun(table$value, table$log_density - max(table$log_density))
  marginal_truth(function(x) exp(log_density(x)), min(table$value), max(table$value))
}

# Means, second moments and P(coefficient `tail` > `threshold`) of a binary regression, by the
# trapezoid rule on a whitened grid. It converges geometrically on a smooth density. The attribute
# "marginal" tabulates the log density of that coefficient.
regression_truth <- function(formula, data, cdf, tail, threshold, spacing, radius, prior_sd = 10) {
  design <- model.matrix(formula, data) * ifelse(model.frame(formula, data)[[1]], 1, -1)
  design <- design[, c(tail, setdiff(colnames(design), tail))]
  dim <- ncol(design)
  log_density <- function(beta) {
    colSums(cdf(design %*% beta, log.p = TRUE)) - colSums(beta^2) / 2 / prior_sd^2
  }
  centre <- numeric(dim)
  root <- t(chol(solve(crossprod(design) / 4 + diag(dim) / prior_sd^2)))
  for (round in 1:3) {
    top <- optim(numeric(dim), function(z) -log_density(centre + root %*% z), method = "BFGS",
                 hessian = TRUE)
    centre <- drop(centre + root %*% top$par)
    root <- t(chol(root %*% solve(top$hessian, t(root))))
  }
  axis <- seq(-radius, radius, by = spacing)
  rest <- t(as.matrix(expand.grid(rep(list(axis), dim - 1))))
  first <- seq(-radius + 1, radius - 1, by = spacing / 2)
  slices <- vapply(first, function(z) {
    beta <- centre + root %*% rbind(z, rest[, colSums(rest^2) + z^2 <= radius^2, drop = FALSE])
    weight <- exp(log_density(beta) + top$value)
    c(sum(weight), beta %*% weight, beta^2 %*% weight)
  }, numeric(1 + 2 * dim))
  moments <- matrix(rowSums(slices)[-1] / sum(slices[1, ]), dim,
                    dimnames = list(colnames(design), NULL))
  alive <- slices[1, ] > 1e-30
  marginal <- splinefun(first[alive], log(slices[1, alive]))
  mass <- function(from) {
    integrate(function(z) exp(marginal(z)), from, max(first[alive]), rel.tol = 1e-10)$value
  }
  order <- colnames(model.matrix(formula, data))
  above <- mass((threshold - centre[1]) / root[1, 1]) / mass(min(first[alive]))
  structure(c(moments[order, 1], moments[order, 2], above),
            marginal = data.frame(value = centre[1] + root[1, 1] * first[alive],
                                  log_density = log(slices[1, alive])))
}

moments_and_tail <- function(tail, threshold) {
  function(x) {
    values <- cbind(x, x^2, x[, tail] > threshold)
    colnames(values) <- c(colnames(x), paste0(colnames(x), "^2"), paste(tail, ">", threshold))
    values
  }
}

# Quadrature takes a minute, so its results are kept between runs.
remembered <- function(name, code) {
  folder <- tools::R_user_dir("vrmcmc", "cache")
  file <- file.path(folder, paste0(name, ".rds"))
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  if (file.exists(file)) return(readRDS(file))
  saveRDS(code, file)
  code
}

banknote_truth <- function(link, coefficient) {
  remembered(paste("banknotes", link, make.names(coefficient), sep = "-"), {
    cdf <- if (link == "logistic") plogis else pnorm
    regression_truth(banknote_formula, banknotes(), cdf, coefficient, 0, 0.8, 9.6)
  })
}

banknote_target <- function(link) {
  constructor <- if (link == "logistic") model_logistic else model_probit
  truth <- banknote_truth(link, "Left")
  list(model = suppressMessages(constructor(banknote_formula, banknotes())),
       f = moments_and_tail("Left", 0), truth = c(truth),
       marginals = list(Left = tabulated_truth(attr(truth, "marginal"))))
}

# rstanarm's prior on the intercept would be on centred predictors, so the intercept is a column
# here. Turning the design to its principal axes leaves the prior as it is, and lets Stan mix.
rstanarm_draws <- function(seed, ...) {
  design <- model.matrix(banknote_formula, banknotes())
  axes <- svd(design)$v
  fit <- suppressWarnings(rstanarm::stan_glm(
    y ~ 0 + ., binomial(), data.frame(y = banknotes()$y, design %*% axes), seed = seed, refresh = 0,
    cores = 2, prior = rstanarm::normal(0, 10, autoscale = FALSE), ...
  ))
  as.matrix(fit) %*% t(axes)
}

# With `reach` above 1, the first coordinate has two modes.
mixture_target <- function(dim, reach = 1 / sqrt(2 * dim)) {
  a <- rep(reach, dim)
  first <- function(x) dnorm(x, reach) + dnorm(x, -reach)
  list(model = model_mixture(rbind(a, -a)),
       f = function(x) {
         cbind(sum = rowSums(x), "x1" = x[, 1], "x1^2" = x[, 1]^2, "x1 > 0.5" = x[, 1] > 0.5)
       },
       truth = c(0, 0, 1 + reach^2, mean(pnorm(0.5, c(reach, -reach), lower.tail = FALSE))),
       marginals = list(x1 = marginal_truth(first, -15, 15)))
}

# A user's density, from C++ statements that write the gradient `g` at `x` and return its log.
users_model <- function(statements, ...) {
  model_compiled(c("struct Model {", "explicit Model(const vrmcmc::Data&) {}",
                   "double log_density(const double* x, double* g) const {", statements, "}};"),
                 ...)
}

gamma_target <- function() {
  list(model = users_model("g[0] = 2 / x[0] - 1; return 2 * std::log(x[0]) - x[0];", dim = 1,
                           lower = 0),
       f = moments_and_tail("x1", 5), truth = c(3, 12, pgamma(5, 3, lower.tail = FALSE)),
       marginals = list(x1 = list(mean = 3, sd = sqrt(3),
                                  quantiles = qgamma(c(0.025, 0.5, 0.975), 3))))
}

student_target <- function() {
  list(model = users_model(dim = 1, "const double square = x[0] * x[0];
                                     g[0] = -6 * x[0] / (5 + square);
                                     return -3 * std::log1p(square / 5);"),
       f = NULL, truth = 0,
       marginals = list(x1 = list(mean = 0, sd = sqrt(5 / 3),
                                  quantiles = qt(c(0.025, 0.5, 0.975), 5))))
}

# x1 is standard normal, and x2 is normal about (x1^2 - 1) / 2.
banana_target <- function() {
  bend <- 0.5
  above <- function(x) dnorm(x) * pnorm(1, bend * (x^2 - 1), lower.tail = FALSE)
  first <- seq(-9, 9, by = 0.02)
  second <- function(x) colSums(dnorm(first) * dnorm(outer(bend * (first^2 - 1), x, "-")))
  list(model = users_model(dim = 2, "const double gap = x[1] - (x[0] * x[0] - 1) / 2;
                                     g[0] = x[0] * (gap - 1);
                                     g[1] = -gap;
                                     return -(x[0] * x[0] + gap * gap) / 2;"),
       f = moments_and_tail("x2", 1),
       truth = c(0, 0, 1, 1 + 2 * bend^2, integrate(above, -Inf, Inf, rel.tol = 1e-10)$value),
       marginals = list(x2 = marginal_truth(second, -10, 40)))
}

# Only two of the 30 rows are on the wrong side.
separated_target <- function() {
  rows <- data.frame(x = seq(-2, 2, length.out = 30))
  rows$y <- xor(rows$x > 0, seq_len(30) %in% 15:16)
  truth <- remembered("nearly-separated", regression_truth(y ~ x, rows, plogis, "x", 12, 0.05, 25))
  list(model = suppressMessages(model_logistic(y ~ x, rows)), f = moments_and_tail("x", 12),
       truth = c(truth), marginals = list(x = tabulated_truth(attr(truth, "marginal"))))
}

# Independent variables. `draw` gives exact draws of them as a chain from elsewhere.
log_gamma_target <- function(shape, dim) {
  list(model = model_custom(function(x) sum(shape * x - exp(x)), function(x) shape - exp(x), dim),
       f = NULL, truth = rep(digamma(shape), dim),
       draw = function(model) {
         x <- matrix(log(rgamma(4000 * dim, shape)), 4000)
         as_chain(x, shape - exp(x))
       },
       marginals = list(x1 = list(sd = sqrt(trigamma(shape)),
                                  quantiles = log(qgamma(c(0.025, 0.5, 0.975), shape)))))
}

# A rotation of such variables, so that each coordinate mixes them all. The first one's density is
# a convolution.
turned_target <- function(shape, dim) {
  turn <- qr.Q(qr(matrix(sin(seq_len(dim^2)^2), dim)))
  value <- seq(-8, 8, length.out = 2^14 + 1)[-1]
  at_zero <- 2^13
  transforms <- lapply(turn[, 1], function(weight) {
    part <- digamma(shape) + value / weight
    mass <- exp(shape * part - exp(pmin(part, 100)))
    fft(c(mass[at_zero:2^14], mass[seq_len(at_zero - 1)]) / sum(mass))
  })
  around_zero <- c((at_zero + 2):2^14, 1:(at_zero + 1))
  density <- Re(fft(Reduce(`*`, transforms), inverse = TRUE))[around_zero]
  seen <- density > 1e-12 * max(density)
  centre <- digamma(shape) * sum(turn[, 1])
  list(f = ~x1, truth = centre,
       draw = function(model) {
         x <- matrix(log(rgamma(4000 * dim, shape)), 4000)
         as_chain(x %*% turn, (shape - exp(x)) %*% turn)
       },
       marginals = list(x1 = tabulated_truth(data.frame(value = centre + value[seen],
                                                        log_density = log(density[seen])))))
}

# N(2, 1) cut off at 0.
cut_normal_target <- function() {
  draw <- function(model) {
    x <- qnorm(runif(4000, pnorm(-2), 1), 2)
    as_chain(x, 2 - x, lower = 0)
  }
  marginal <- marginal_truth(function(x) dnorm(x, 2), 0, 15)
  list(draw = draw, f = NULL, truth = marginal$mean, marginals = list(x1 = marginal))
}

# A diffusion in one dimension, with its stationary density up to a constant.
diffusion_target <- function(drift, diffusion, kernel, lower, upper) {
  marginal <- marginal_truth(kernel, lower, upper)
  list(model = model_sde(drift, diffusion, 1), f = moments_and_tail("x1", marginal$quantiles[2]),
       truth = c(marginal$mean, marginal$mean^2 + marginal$sd^2, 0.5),
       marginals = list(x1 = marginal))
}

cir_target <- function(v) {
  diffusion_target(function(x) 0.5 * (0.04 - x), function(x) v * sqrt(max(x, 0)),
                   function(x) dgamma(x, 0.04 / v^2, 1 / v^2), 0, 4)
}

# Rubin's eight schools, or other groups, with mu ~ N(0, 5^2) and tau ~ half-normal(5). In the
# centred form the density has no mode, and its curvature is unbounded.
schools_target <- function(centred, y = c(28, 8, -3, 7, -1, 1, 18, 12),
                           se = c(15, 10, 16, 11, 9, 11, 10, 18)) {
  groups <- seq_along(y)
  school <- if (centred) {
    "const double z = (x[j] - x[0]) / x[1], r = (y[j - 2] - x[j]) / se[j - 2];
     sum -= std::log(x[1]); g[0] += z / x[1]; g[1] += (z * z - 1) / x[1];
     g[j] = r / se[j - 2] - z / x[1];"
  } else {
    "const double z = x[j], r = (y[j - 2] - x[0] - x[1] * z) / se[j - 2];
     g[0] += r / se[j - 2]; g[1] += r / se[j - 2] * z; g[j] = x[1] * r / se[j - 2] - z;"
  }
  statements <- c(sprintf("const double y[] = {%s}, se[] = {%s};", toString(y), toString(se)),
                  "double sum = -(x[0] * x[0] + x[1] * x[1]) / 50;",
                  "g[0] = -x[0] / 25; g[1] = -x[1] / 25;",
                  sprintf("for (int j = 2; j < %d; ++j) {", 2 + length(y)), school,
                  "sum -= (z * z + r * r) / 2; }", "return sum;")
  grid <- expand.grid(mu = seq(-25, 35, by = 0.25), tau = seq(0.005, 40, by = 0.01))
  log_weight <- -(grid$mu^2 + grid$tau^2) / 50
  for (j in groups) {
    log_weight <- log_weight + dnorm(y[j], grid$mu, sqrt(se[j]^2 + grid$tau^2), log = TRUE)
  }
  names <- c("mu", "tau", paste0("effect", groups))
  list(model = users_model(statements, dim = length(names), names = names, lower = c(tau = 0)),
       f = ~ cbind(mu, tau), truth = colSums(grid * exp(log_weight)) / sum(exp(log_weight)),
       marginals = lapply(grid, function(value) {
         mass <- rowsum(exp(log_weight), value)
         # The midpoints of tau stop half a cell short of 0.
         table <- data.frame(value = sort(unique(value)), log_density = log(c(mass)))
         table$value[table$value == 0.005] <- 0
         tabulated_truth(table)
       }))
}

targets <- list(
  "banknotes, logistic" = function() banknote_target("logistic"),
  "banknotes, probit" = function() banknote_target("probit"),
  "mixture, d = 2" = function() mixture_target(2),
  "mixture, d = 8" = function() mixture_target(8),
  "mixture, two modes" = function() mixture_target(2, 1.2),
  "Gamma(3, 1)" = gamma_target,
  "Student t(5)" = student_target,
  "banana" = banana_target,
  "nearly separated" = separated_target,
  "eight schools, non-centred" = function() schools_target(FALSE),
  "eight schools, centred" = function() schools_target(TRUE)
)

# Targets for one source of draws each.
further_targets <- list(
  "log-Gamma(2), d = 2" = list("outside", function() log_gamma_target(2, 2)),
  "log-Gamma(5), d = 2" = list("outside", function() log_gamma_target(5, 2)),
  "log-Gamma(20), d = 2" = list("outside", function() log_gamma_target(20, 2)),
  "log-Gamma(2), d = 12" = list("outside", function() log_gamma_target(2, 12)),
  "log-Gamma(5), d = 12" = list("MALA", function() log_gamma_target(5, 12)),
  "log-Gamma(5), turned, d = 30" = list("outside", function() turned_target(5, 30)),
  "15 groups, non-centred" = list("MALA", function() {
    schools_target(FALSE, y = 3 + 5 * qnorm(ppoints(15)), se = rep(3:5, 5))
  }),
  "cut-off normal" = list("outside", cut_normal_target),
  "logistic growth" = list("Euler", function() {
    diffusion_target(function(x) x * (1 - x), function(x) 0.5 * x,
                     function(x) dgamma(x, 7, 8), 0, 9)
  }),
  "double well" = list("Euler", function() {
    diffusion_target(function(x) x - x^3, function(x) 1, function(x) exp(x^2 - x^4 / 2), -5, 5)
  }),
  "CIR, v = 0.18" = list("Euler", function() cir_target(0.18)),
  "CIR, v = 0.25" = list("Euler", function() cir_target(0.25))
)

simulated_regression <- function(rows, predictors, family = "binomial") {
  x <- sqrt(0.5) * (matrix(rnorm(rows * predictors), rows) + rnorm(rows))
  eta <- drop(x %*% rnorm(predictors, sd = 1 / sqrt(predictors)))
  y <- switch(family, binomial = rbinom(rows, 1, plogis(eta)), poisson = rpois(rows, exp(eta / 2)),
              gaussian = eta + rnorm(rows))
  data.frame(y, x)
}
