#' @rdname vr_basis
#' @export
basis_auto <- function() sized_basis()

# `budget` is in floating-point operations per draw; NULL takes it from the model.
sized_basis <- function(budget = NULL, most_degree = 4, ridge = TRUE) {
  new_basis("basis_auto", "basis_auto()", budget = budget, most_degree = most_degree, ridge = ridge)
}

# Half the cost of a step, but cheap models get enough for degree 4 in five dimensions: a higher
# degree buys far more precision than the same time spent on sampling. Draws from elsewhere are
# taken to be dear.
work_budget <- function(chain) min(max(1e5, 0.5 * (chain$model$cost %||% 1e6)), 2e6)

# Summing `size` columns against themselves and the outputs, then subtracting the fit.
fit_cost <- function(size, outputs) 2 * size * (size + 2 * outputs)

most_affordable <- function(problem) min(most_columns / 2, draw_count(problem$chain) / 30)

linear_is_affordable <- function(problem) {
  chain_dim(problem$chain) <= min(most_columns, draw_count(problem$chain) / 4)
}

#' @export
bind_basis.basis_auto <- function(part, problem, terms) {
  if (!linear_is_affordable(problem)) return(list())
  outputs <- ncol(problem$values)
  budget <- part$budget %||% work_budget(problem$chain)
  bound <- polynomial_ladder(chain_dim(problem$chain), part$most_degree, function(size) {
    size <= most_affordable(problem) && fit_cost(size, outputs) <= budget
  })
  if (!part$ridge) return(bound)

  knots <- seq(-2.5, 2.5, length.out = 9)
  size <- bound$shared$size + length(knots) * seq_len(min(outputs, outputs_per_pass))
  count <- sum(fit_cost(size, outputs) <= 1.5 * budget)
  if (count == 0 || most_affordable(problem) < length(knots)) return(bound)
  # Ridge features go to the outputs that a linear fit serves worst.
  linear <- linear_pass(problem, terms, part$label)
  left <- linear$variance / pmax(linear$plain_variance, .Machine$double.xmin)
  if (all(left < exact_share)) return(polynomial_ladder(chain_dim(problem$chain), 1, isTRUE))
  needy <- sort(utils::head(order(-left), min(count, sum(left >= exact_share))))
  c(bound, list(own = ridge_features(problem, terms, linear, needy, knots), optional = TRUE))
}

# Nested candidates: nothing, linear, then each affordable degree, or else the squares alone.
polynomial_ladder <- function(dim, most_degree, affordable) {
  counts <- count_monomials(dim, seq_len(most_degree))
  degree <- max(1, sum(vapply(counts, affordable, TRUE)))
  sizes <- c(none = 0, stats::setNames(counts[seq_len(degree)], paste("degree", seq_len(degree))))
  if (degree == 1 && most_degree > 1 && affordable(2 * dim)) {
    return(list(shared = polynomial_features(diagonal_monomials(dim)),
                sizes = c(sizes, "degree 1 + squares" = 2 * dim)))
  }
  list(shared = polynomial_features(monomials(dim, degree)), sizes = sizes)
}
