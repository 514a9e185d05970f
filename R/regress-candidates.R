# Solves the equations of cv_stein() and cv_poisson(),
#   sum over draws of psi (f - mean - terms' b) = 0,
# or those of least squares, which have the terms in place of psi, for every candidate basis from
# one pass over the draws, and picks one for each output.

# Own features of more outputs than this are fitted in further passes, since each pass also sums
# the products between different outputs' features, which nobody needs.
outputs_per_pass <- 12

# Gives `terms` their features, and fits whatever else their columns need.
with_features <- function(terms, features, view) UseMethod("with_features")

#' @export
with_features.default <- function(terms, features, view) replace(terms, "features", list(features))

# The correction for `basis`. `name` begins its label, and `...` goes to fit_candidates().
fit_basis <- function(view, residuals, terms, basis, name, ...) {
  candidates <- join_candidates(basis, view, residuals, terms)
  fit <- function(candidates) {
    prefix_label(fit_candidates(view, residuals, terms, candidates, ...), name)
  }
  groups <- in_groups(length(candidates$own$outputs), outputs_per_pass)
  if (length(groups) <= 1) return(fit(candidates))
  new_correction("vr_by_group", parts = lapply(groups, function(group) {
    candidates$own <- select_ridges(candidates$own, group)
    without_outputs(fit(candidates), -candidates$own$outputs)
  }))
}

prefix_label <- function(correction, name) {
  correction$label <- ifelse(correction$label == "", "", sprintf("%s (%s)", name, correction$label))
  correction
}

# `candidates` is what join_candidates() returns. Besides the correction, returns each output's
# held-out `variance`, its `plain_variance`, and the `held_out` batch sums behind the first. With
# `wary`, it allows for far tails that no one has seen.
fit_candidates <- function(view, residuals, terms, candidates, scouts = NULL,
                           least_squares = FALSE, margin = auto_tuning$basis$margin, wary = FALSE) {
  outputs <- residuals$count
  features <- c(candidates$shared, if (!is.null(candidates$own)) list(candidates$own))
  size <- sum(vapply(features, `[[`, 0, "size"))
  if (size > 0) terms <- with_features(terms, features, view)
  batch <- batch_length(view)
  found <- scouted_sums(view, residuals, scouts, function(view, residuals) {
    left <- if (!least_squares) join_columns(ones(), basis_columns(terms$frame, features, view))
    right <- join_columns(ones(), if (size > 0) term_columns(terms, view),
                          residual_columns(residuals, view))
    fold_sums(view, left, right, size + 1, batch = batch)
  })
  weight <- found$batches[, 1]
  of_outputs <- 1 + size + seq_len(outputs)
  left_by <- function(fits) batch_residuals(found, 1 + seq_len(size), of_outputs, fits)

  by_fold <- lapply(training_sums(found$sums, TRUE), solve_candidates, candidates, size)
  overall <- solve_candidates(rowSums(found$sums, dims = 2), candidates, size)
  held_out <- lapply(seq_along(overall), function(i) left_by(lapply(by_fold, `[[`, i)))
  verdict <- judge_candidates(
    view, held_out, lapply(overall, function(fit) left_by(list(fit))),
    found$batches[, of_outputs, drop = FALSE], weight, margin, wary,
    handicapped = wary & candidate_table(candidates)$own
  )
  choice <- verdict$choice

  coefficients <- stack_faces(lapply(if (view$cross) by_fold else list(overall), pick_each, choice))
  polynomial <- has_squares(features, used = rowSums(coefficients != 0) > 0)
  linear_correction(terms, coefficients, candidate_labels(candidates, choice),
                    union(terms$assumes, if (polynomial) "fourth_moments"), verdict$inflation,
                    variance = verdict$variance, plain_variance = verdict$plain_variance,
                    held_out = list(sums = pick_each(held_out, choice), weight = weight))
}

# From a matrix per candidate, each output's column of the one that it chose.
pick_each <- function(matrices, choice) {
  picked <- matrices[[1]]
  for (candidate in unique(choice)) {
    picked[, choice == candidate] <- matrices[[candidate]][, choice == candidate]
  }
  picked
}

# For each size, the candidate without own features and then the one with them.
candidate_table <- function(candidates) {
  with_own <- if (is.null(candidates$own)) FALSE else c(if (candidates$optional) FALSE, TRUE)
  list(rung = rep(seq_along(candidates$sizes), each = length(with_own)),
       own = rep(with_own, length(candidates$sizes)))
}

candidate_labels <- function(candidates, choice) {
  table <- candidate_table(candidates)
  sizes <- candidates$sizes[table$rung[choice]]
  own <- table$own[choice] & seq_along(choice) %in% candidates$own$outputs
  paste0(ifelse(sizes > 0, names(sizes), ""), ifelse(sizes > 0 & own, " + ", ""),
         ifelse(own, candidates$own$label, ""))
}

# The coefficients (size x outputs) of every candidate. Each output's own features are solved
# through their Schur complement, so the shared ones are factorised once.
solve_candidates <- function(sums, candidates, size) {
  outputs <- ncol(sums) - size - 1
  own_size <- candidates$own$size %||% 0
  own <- 1 + size - own_size + seq_len(own_size)
  beyond <- c(own, 1 + size + seq_len(outputs))
  table <- candidate_table(candidates)
  solved <- lapply(candidates$sizes, function(count) {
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
      for (i in seq_along(candidates$own$outputs)) {
        output <- candidates$own$outputs[i]
        mine <- (i - 1) * candidates$own$each + seq_len(candidates$own$each)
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
