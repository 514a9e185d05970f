# Solves the equations of cv_stein() and cv_poisson(),
#   sum over draws of psi (f - mean - terms' b) = 0,
# or those of least squares, which have the terms in place of psi, for every candidate basis from
# one pass over the draws, and picks one for each output.

# A variance below this share of the plain one is rounding error.
exact_share <- 1e-20

# Own features of more outputs than this are fitted in further passes, since each pass also sums
# the products between different outputs' features, which nobody needs.
outputs_per_pass <- 12

# The basis values themselves.
basis_columns <- function(terms, problem, features = terms$features) {
  dynamics <- chain_dynamics(problem$chain, terms$frame)
  join_columns(lapply(features, function(part) cpp_value_columns(dynamics, feature_handle(part))))
}

# Gives `terms` their features, and fits whatever else their columns need.
with_features <- function(terms, features, problem) UseMethod("with_features")

#' @export
with_features.default <- function(terms, features, problem) {
  terms$features <- features
  terms
}

# A fitted control for `basis`. `name` begins its report.
fit_basis <- function(problem, terms, basis, name) {
  bound <- bind_parts(basis, problem, terms)
  groups <- split(seq_along(bound$own$outputs),
                  (seq_along(bound$own$outputs) - 1) %/% outputs_per_pass)
  if (length(groups) <= 1) return(name_report(fit_candidates(problem, terms, bound), name))
  stages <- lapply(groups, function(group) {
    bound$own <- keep_features(bound$own, group)
    fitted <- name_report(fit_candidates(problem, terms, bound), name)
    fitted$coefficients[, -bound$own$outputs, ] <- 0
    fitted$report[-bound$own$outputs] <- ""
    fitted$inflation[-bound$own$outputs] <- 1
    fitted
  })
  new_fitted("vr_stages", "", stages = stages)
}

name_report <- function(fitted, name) {
  fitted$report <- ifelse(fitted$report == "none", "", paste0(name, " (", fitted$report, ")"))
  fitted
}

# `bound` is what bind_parts() returns. Besides the fit, returns each output's held-out `variance`,
# its `plain_variance`, and the held-out batch sums behind the first.
fit_candidates <- function(problem, terms, bound, least_squares = FALSE) {
  outputs <- ncol(problem$values)
  features <- c(bound$shared, if (!is.null(bound$own)) list(bound$own))
  size <- sum(vapply(features, `[[`, 0, "size"))
  if (size > 0) terms <- with_features(terms, features, problem)
  batch <- batch_length(problem)
  found <- scouted_sums(problem, function(problem) {
    left <- if (!least_squares) join_columns(ones(), if (size > 0) basis_columns(terms, problem))
    right <- join_columns(ones(), if (size > 0) term_columns(terms, problem),
                          value_columns(problem))
    fold_sums(problem, left, right, size + 1, batch = batch)
  })
  weight <- found$batches[, 1]
  of_outputs <- 1 + size + seq_len(outputs)

  by_fold <- lapply(training_sums(found$sums, TRUE), solve_candidates, bound, size)
  residuals <- lapply(seq_along(by_fold[[1]]), function(candidate) {
    batch_residuals(found, 1 + seq_len(size), of_outputs, lapply(by_fold, `[[`, candidate))
  })
  variances <- matrix(vapply(residuals, batch_variance, numeric(outputs), weight), outputs)
  plain_variance <- batch_variance(found$batches[, of_outputs, drop = FALSE], weight)
  overall <- solve_candidates(rowSums(found$sums, dims = 2), bound, size)
  # The held-out variance exceeds that of the fit's own draws by twice the noise of the fit. Folds
  # that are fitted on each other share that noise, which then counts once more.
  own <- vapply(overall, function(fit) {
    batch_variance(batch_residuals(found, 1 + seq_len(size), of_outputs, list(fit)), weight)
  }, numeric(outputs))
  shared_noise <- pmax(variances - own, 0) / 2
  choice <- choose_candidates(variances + 2 * shared_noise, plain_variance, terms$margin %||% 0.9)
  chosen <- cbind(seq_len(outputs), choice)
  inflation <- 1 + problem$cross * shared_noise[chosen] /
    pmax(variances[chosen], .Machine$double.xmin)

  pick <- function(candidates) {
    chosen <- candidates[[1]]
    for (candidate in unique(choice)) {
      chosen[, choice == candidate] <- candidates[[candidate]][, choice == candidate]
    }
    chosen
  }
  coefficients <- stack_faces(lapply(if (problem$cross) by_fold else list(overall), pick))
  degrees <- unlist(lapply(features, function(part) {
    if (is.null(part$monomials)) numeric(part$size) else monomial_degrees(part$monomials)
  }))
  terms$polynomial <- any(degrees[rowSums(coefficients != 0) > 0] >= 2)
  linear_fitted(terms, coefficients, candidate_report(bound, choice), variance = variances[chosen],
                inflation = inflation, plain_variance = plain_variance,
                held_out = list(sums = pick(residuals), weight = weight))
}

# Candidates come simplest first, and a larger one must win by `margin`, since the smallest of
# several noisy variances is too small.
choose_candidates <- function(variances, plain_variance, margin) {
  choice <- rep(1, nrow(variances))
  best <- variances[, 1]
  for (candidate in seq_len(ncol(variances))[-1]) {
    better <- which(variances[, candidate] < margin * best & best > exact_share * plain_variance)
    choice[better] <- candidate
    best[better] <- variances[better, candidate]
  }
  choice
}

# For each size, the candidate without own features and then the one with them.
candidate_table <- function(bound) {
  with_own <- if (is.null(bound$own)) FALSE else if (bound$optional) c(FALSE, TRUE) else TRUE
  list(rung = rep(seq_along(bound$sizes), each = length(with_own)),
       own = rep(with_own, length(bound$sizes)))
}

candidate_report <- function(bound, choice) {
  table <- candidate_table(bound)
  shared <- names(bound$sizes)[table$rung[choice]]
  own <- table$own[choice] & seq_along(choice) %in% bound$own$outputs
  ifelse(own, sub("^none \\+ ", "", paste(shared, "+", bound$own$label)), shared)
}

# The coefficients (size x outputs) of every candidate. Each output's own features are solved
# through their Schur complement, so the shared ones are factorised once.
solve_candidates <- function(sums, bound, size) {
  outputs <- ncol(sums) - size - 1
  own_size <- bound$own$size %||% 0
  own <- 1 + size - own_size + seq_len(own_size)
  beyond <- c(own, 1 + size + seq_len(outputs))
  table <- candidate_table(bound)
  solved <- lapply(bound$sizes, function(count) {
    shared <- seq_len(1 + count)
    cpp_solve_general(sums[shared, shared, drop = FALSE], sums[shared, beyond, drop = FALSE])
  })
  Map(function(rung, with_own) {
    solution <- solved[[rung]]
    shared <- seq_len(nrow(solution))
    coefficients <- matrix(0, 1 + size, outputs)
    coefficients[shared, ] <- solution[, own_size + seq_len(outputs)]
    if (with_own) {
      schur <- sums[own, beyond, drop = FALSE] -
        cpp_product(sums[own, shared, drop = FALSE], solution)
      # Own features may lie almost in the span of the shared ones; this keeps their fit bounded.
      diag(schur) <- diag(schur) + 1e-10 * diag(sums)[own]
      for (i in seq_along(bound$own$outputs)) {
        output <- bound$own$outputs[i]
        mine <- (i - 1) * bound$own$each + seq_len(bound$own$each)
        fit <- cpp_solve_general(schur[mine, mine, drop = FALSE],
                                 schur[mine, own_size + output, drop = FALSE])
        coefficients[own[mine], output] <- fit
        coefficients[shared, output] <- coefficients[shared, output] -
          solution[, mine, drop = FALSE] %*% fit
      }
    }
    coefficients[-1, , drop = FALSE]
  }, table$rung, table$own)
}
