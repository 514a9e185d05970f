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
  table <- candidate_table(candidates)
  solved <- cpp_fit_candidates(found$sums, found$batches, found$batch_fold, table, view$threads)
  verdict <- judge_candidates(view, solved, found$batches[, -seq_len(size + 1), drop = FALSE],
                              found$batches[, 1], margin, if (wary) polynomial_share(view) else 0,
                              wary & table$with_own)
  chosen <- (verdict$choice - 1) * residuals$count + seq_len(residuals$count)
  fits <- if (view$cross) seq_len(view$folds) else view$folds + 1
  coefficients <- solved$fits[, chosen, fits, drop = FALSE]
  polynomial <- has_squares(features, used = rowSums(coefficients != 0) > 0)
  linear_correction(
    terms, coefficients, candidate_labels(candidates, verdict$choice),
    union(terms$assumes, if (polynomial) "fourth_moments"), verdict$inflation,
    variance = verdict$variance, plain_variance = verdict$plain_variance,
    held_out = list(sums = solved$held_out[, chosen, drop = FALSE], weight = found$batches[, 1])
  )
}

# For each size, the candidate without own features and then the one with them, as
# src/control/candidates.h describes.
candidate_table <- function(candidates) {
  with_own <- if (is.null(candidates$own)) FALSE else c(if (candidates$optional) FALSE, TRUE)
  list(shared = rep(candidates$sizes, each = length(with_own)),
       with_own = rep(with_own, length(candidates$sizes)),
       owners = as.numeric(candidates$own$outputs) - 1, each = candidates$own$each %||% 0)
}

candidate_labels <- function(candidates, choice) {
  table <- candidate_table(candidates)
  sizes <- table$shared[choice]
  own <- table$with_own[choice] & seq_along(choice) %in% candidates$own$outputs
  paste0(ifelse(sizes > 0, names(sizes), ""), ifelse(sizes > 0 & own, " + ", ""),
         ifelse(own, candidates$own$label, ""))
}
