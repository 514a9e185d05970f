# Slow, literal transcriptions of the formulas, in plain R.

# Nodes and weights for the standard normal, by Golub and Welsch's method.
gauss_hermite <- function(count, dim = 1) {
  jacobi <- matrix(0, count, count)
  jacobi[abs(row(jacobi) - col(jacobi)) == 1] <- sqrt(rep(seq_len(count - 1), each = 2))
  parts <- eigen(jacobi, symmetric = TRUE)
  grid <- function(x) unname(as.matrix(expand.grid(rep(list(x), dim))))
  list(nodes = grid(parts$values), weights = apply(grid(parts$vectors[1, ]^2), 1, prod))
}

hermite_at <- function(k, z) {
  Reduce(`*`, lapply(seq_along(k), function(i) {
    x <- z[, i]
    list(1 + 0 * x, x, x^2 - 1, x^3 - 3 * x, x^4 - 6 * x^2 + 3)[[k[i] + 1]] / sqrt(factorial(k[i]))
  }))
}

multi_indices <- function(dim, bound) unname(as.matrix(expand.grid(rep(list(0:bound), dim))))

exponents <- function(dim, degree) {
  all <- multi_indices(dim, degree)
  all[rowSums(all) <= degree, , drop = FALSE]
}

powers_at <- function(x, exponents) {
  matrix(apply(exponents, 1, function(a) apply(t(x)^a, 2, prod)), nrow(x))
}

# The sum over k != 0 of E[g(mean + loading Z) H_k(Z)] H_k(noise), for each column of g.
projected <- function(g, mean, loading, noise, bound) {
  rule <- gauss_hermite(6, length(noise))
  at_nodes <- g(t(mean + loading %*% t(rule$nodes)))
  indices <- multi_indices(length(noise), bound)[-1, , drop = FALSE]
  Reduce(`+`, lapply(seq_len(nrow(indices)), function(i) {
    k <- indices[i, ]
    colSums(at_nodes * rule$weights * hermite_at(k, rule$nodes)) * hermite_at(k, t(noise))
  }))
}

# One chain's record, with row l + 1 for time l.
path_of <- function(chain, which = 1) {
  rows <- (which - 1) * (chain$n + 2) + seq_len(chain$n + 2)
  c(lapply(chain$record, function(field) field[rows, , drop = FALSE]),
    list(step = rep_len(chain$step, chain$n + 1)))
}

draws_of <- function(chain) {
  lapply(seq_len(chain$chains), function(i) {
    path_of(chain, i)$state[1 + seq_len(chain$n), , drop = FALSE]
  })
}

# The Hermite terms of g over the ULA move into time l.
ula_terms <- function(g, path, l, bound) {
  mean <- path$state[l, ] + path$step[l] / 2 * path$score[l, ]
  noise <- (path$state[l + 1, ] - mean) / sqrt(path$step[l])
  projected(g, mean, diag(sqrt(path$step[l]), length(mean)), noise, bound)
}

# The weighted average of f, less the sum over times p, earlier times l and multi-indices.
literal_lag_estimate <- function(chain, train, f, degree, bound, n_trunc) {
  n <- chain$n
  basis <- function(x) powers_at(x, exponents(ncol(x), degree))
  fits <- lapply(seq_len(n_trunc) - 1, function(lag) {
    early <- do.call(rbind, lapply(draws_of(train), utils::head, train$n - lag))
    late <- do.call(rbind, lapply(draws_of(train), utils::tail, train$n - lag))
    qr.solve(basis(early), f(late))
  })
  path <- path_of(chain)
  weights <- path$step[-1] / sum(path$step[-1])
  terms <- lapply(seq_len(n), function(l) ula_terms(basis, path, l, bound))
  martingale <- 0
  for (p in seq_len(n)) {
    for (l in max(1, p - n_trunc + 1):p) {
      martingale <- martingale + weights[p] * sum(terms[[l]] * fits[[p - l + 1]])
    }
  }
  sum(weights * f(draws_of(chain)[[1]])) - martingale
}

literal_horizon_estimate <- function(chain, train, f, degree, bound, n_trunc) {
  n <- chain$n
  basis <- function(x) powers_at(x, exponents(ncol(x), degree))
  path <- path_of(chain)
  weights <- path$step[-1] / sum(path$step[-1])
  paths <- draws_of(train)
  martingale <- sum(vapply(seq_len(n), function(l) {
    ahead <- l:min(n, l + n_trunc)
    sums <- vapply(paths, function(x) sum(weights[ahead] * f(x[ahead, , drop = FALSE])), 0)
    fit <- qr.solve(basis(do.call(rbind, lapply(paths, function(x) x[l, ]))), sums)
    ula_terms(function(x) basis(x) %*% fit, path, l, bound)
  }, 0))
  sum(weights * f(draws_of(chain)[[1]])) - martingale
}

# All of a handle's columns, for every draw.
all_columns <- function(columns, chain) cpp_gather(columns, whole_chains(chain), 1)

unit_frame <- function(dim, drift_factor = 0.5) {
  list(centre = numeric(dim), map = rep(1, dim), drift_map = rep(drift_factor, dim),
       noise_scale = rep(1, dim))
}

log_density_and_score <- function(model, points) cpp_evaluate(working_target(model), points, TRUE)

on_each_vector_path <- function(code) {
  before <- cpp_use_vector_path("baseline")
  on.exit(cpp_use_vector_path(before))
  sapply(cpp_vector_paths(), function(path) {
    cpp_use_vector_path(path)
    code()
  }, simplify = FALSE)
}
