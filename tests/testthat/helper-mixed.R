# Posteriors of random-intercept models by quadrature. The benchmarks use them too. Each returns the
# `log_evidence`, and a `table` of the leading variables x (mean, sd, 2.5%, 50%, 97.5%).

# From the `mass` at some evenly spaced `steps`, of the variable that is `value_of` them.
grid_statistics <- function(steps, mass, value_of = identity) {
  kept <- mass > 1e-14 * max(mass)
  fine <- seq(min(steps[kept]), max(steps[kept]), length.out = 20001)
  weight <- proportions(exp(stats::splinefun(steps[kept], log(mass[kept]))(fine)))
  value <- value_of(fine)
  mean <- sum(weight * value)
  c(mean, sqrt(sum(weight * (value - mean)^2)),
    stats::approx(cumsum(weight) - weight / 2, value, c(0.025, 0.5, 0.975), ties = "ordered")$y)
}

# Steps for a scale, which widen outward to reach its shelf at zero; with the log of the `mass` that
# each has under an exponential prior.
scale_grid <- function(centre, prior_mean, count = 121) {
  steps <- seq(-4.4, 2.8, length.out = count)
  value_of <- function(step) centre * exp(0.45 * sinh(step))
  value <- value_of(steps)
  list(steps = steps, value_of = value_of, value = value,
       mass = stats::dexp(value, 1 / prior_mean, log = TRUE) +
         log(value * 0.45 * cosh(steps) * diff(steps[1:2])))
}

# Gaussian, with independent normal(0, prior_sd) coefficients. These and the effects are integrated
# out in closed form. `means` are those of the priors of the groups' sd and of sigma.
gaussian_intercepts <- function(y, design, group, prior_sd, means) {
  group <- as.integer(factor(group))
  sizes <- tabulate(group)
  both <- cbind(design, y)
  sums <- rowsum(both, group)
  within <- crossprod(both - (sums / sizes)[group, ])
  own <- seq_len(ncol(design))
  residual <- stats::residuals(stats::lm.fit(design, y))
  sigma <- scale_grid(sqrt(sum((residual - stats::ave(residual, group))^2) /
                             (length(y) - length(sizes))), means[2], 91)
  sd <- scale_grid(stats::sd(rowsum(residual, group) / sizes), means[1], 91)
  cells <- expand.grid(sd = seq_along(sd$value), sigma = seq_along(sigma$value))
  # Far below its peak, sigma has no mass and the sums no digits.
  cells <- cells[sigma$value[cells$sigma] > 0.02 * sigma$value_of(0), ]
  found <- mapply(function(i, j) {
    variances <- sigma$value[j]^2 + sizes * sd$value[i]^2
    products <- within / sigma$value[j]^2 + crossprod(sums / sqrt(sizes * variances))
    root <- chol(products[own, own] + diag(prior_sd^-2, length(own)))
    half <- backsolve(root, products[own, -own], transpose = TRUE)
    c(sd$mass[i] + sigma$mass[j] - (products[-own, -own] - sum(half^2) + sum(log(variances))) / 2 -
        (length(y) - length(sizes)) * log(sigma$value[j]) - sum(log(diag(root) * prior_sd)),
      backsolve(root, half), sqrt(diag(chol2inv(root))))
  }, cells$sd, cells$sigma)
  mass <- exp(found[1, ] - max(found[1, ]))
  coefficients <- lapply(own, function(k) {
    normal_mixture(found[1 + k, ], found[1 + length(own) + k, ], proportions(mass))
  })
  margin <- function(grid, place) {
    grid_statistics(grid$steps[sort(unique(place))], c(rowsum(mass, place)), grid$value_of)
  }
  list(log_evidence = max(found[1, ]) + log(sum(mass)) - length(y) * log(2 * pi) / 2,
       table = do.call(rbind, c(coefficients, list(margin(sd, cells$sd),
                                                   margin(sigma, cells$sigma)))))
}

normal_mixture <- function(means, sds, weight) {
  mean <- sum(weight * means)
  sd <- sqrt(sum(weight * (sds^2 + (means - mean)^2)))
  c(mean, sd, vapply(c(0.025, 0.5, 0.975), function(prob) {
    stats::uniroot(function(x) sum(weight * stats::pnorm(x, means, sds)) - prob,
                   mean + c(-7, 7) * sd, tol = 1e-9 * sd)$root
  }, 0))
}

# A normal(0, prior_sd) intercept and no other coefficient. log_density(eta) gives each row's log
# likelihood. Each group's is integrated over its effect, on a lattice that holds the intercepts.
nested_intercepts <- function(log_density, group, prior_sd, prior_group_sd, step = 0.025) {
  lattice <- seq(-16, 12, by = step)
  logs <- vapply(lattice, function(eta) c(rowsum(log_density(eta), group)),
                 numeric(length(unique(group))))
  tops <- apply(logs, 1, max)
  likelihoods <- t(exp(logs - tops))
  at <- seq(1, length(lattice), by = 3)
  apart <- abs(outer(at, seq_along(lattice), "-")) + 1
  sd <- scale_grid(0.7 * prior_group_sd, prior_group_sd, 81)
  joint <- vapply(sd$value, function(value) {
    kernel <- stats::dnorm(lattice - lattice[1], 0, value) * step
    if (value < 2 * step) kernel <- kernel / (2 * sum(kernel) - kernel[1])
    # A group without successes has as high a likelihood beyond the lattice.
    beyond <- cbind(stats::pnorm(lattice[1] - step / 2, lattice[at], value),
                    stats::pnorm(lattice[at], max(lattice) + step / 2, value))
    rowSums(log(array(kernel[apart], dim(apart)) %*% likelihoods +
                  beyond %*% likelihoods[c(1, length(lattice)), ]))
  }, numeric(length(at)))
  joint <- joint + outer(stats::dnorm(lattice[at], 0, prior_sd, log = TRUE), sd$mass, "+")
  mass <- exp(joint - max(joint))
  list(log_evidence = max(joint) + log(3 * step * sum(mass)) + sum(tops),
       table = rbind(grid_statistics(lattice[at], rowSums(mass)),
                     grid_statistics(sd$steps, colSums(mass), sd$value_of)))
}

# The `model` of y ~ 1 + (1 | g), or for `gaussian` of y ~ x + (1 | g), and its `truth`.
intercept_problem <- function(rows, kind) {
  case <- regression_cases()[[kind]]
  gaussian <- kind == "gaussian"
  model <- vrmcmc::model_glm(if (gaussian) y ~ x + (1 | g) else y ~ 1 + (1 | g), case$family, rows,
                             prior_sd = 2, prior_group_sd = 1)
  truth <- if (gaussian) {
    gaussian_intercepts(rows$y, cbind(1, rows$x), rows$g, 2, c(1, model$shape_mean))
  } else {
    nested_intercepts(function(eta) case$density(rows$y, eta, 1, NULL), rows$g, 2, 1)
  }
  list(model = model, truth = truth)
}

# Groups of these `sizes`, whose intercepts have that `sd`.
intercept_rows <- function(kind, sizes, sd, intercept = 0) {
  case <- regression_cases()[[kind]]
  rows <- data.frame(g = rep(seq_along(sizes), sizes), x = stats::rnorm(sum(sizes)))
  eta <- intercept + stats::rnorm(length(sizes), 0, sd)[rows$g]
  rows$y <- case$draw(case$mean(eta), rep(1, nrow(rows)))
  rows
}
