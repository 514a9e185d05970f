# The first stage of cv_auto(): Stein terms.

#' @export
train_stage.stage_auto_stein <- function(stage, view, residuals) {
  if (!offers(view, "generator")) return(NULL)
  if (!is.null(first_violation(view, stein_assumptions()))) return(declined(stein_assumptions()))
  view <- focused_view(toward_target(view), residuals$outputs)
  tempered <- tempered_residuals(residuals, view)
  release_memory(view$chain)
  # Least squares costs half as much as cv_stein()'s equations, and is far steadier.
  on_basis <- function(basis, outputs) {
    fit <- fit_basis(view, residuals, stein_terms(basis_axes(view)), basis, "Stein", outputs,
                     tempered, instrumented = FALSE)[[1]]
    without_unused_ridges(fit)
  }
  # Ridge features fit the bulk at the cost of the far tails. Where no tempered draws show those,
  # they are only for outputs that polynomials serve badly.
  fits <- list(on_basis(sized_basis(ridge = !is.null(tempered)), seq_len(residuals$count)))
  rough <- gaining_below(fits, little_gain, view)
  has_quadratic <- affordable_degree(view, residuals$count, 2) == 2
  if (is.null(tempered) && has_quadratic && length(rough) %in% seq_len(most_ridge_outputs())) {
    fits <- with_challengers(fits, list(on_basis(basis_auto(), rough)), view)
  }
  fits <- with_fields(fits, view, residuals, tempered, has_quadratic)
  new_correction("vr_tempered", stein = joined_correction(fits))
}

# They follow the polynomial, and cost more to evaluate.
without_unused_ridges <- function(fit) {
  features <- fit$terms$features
  if (length(features) < 2) return(fit)
  polynomial <- seq_len(features[[1]]$size)
  if (any(fit$coefficients[-polynomial, , ] != 0)) return(fit)
  fit$terms$features <- features[1]
  fit$coefficients <- fit$coefficients[polynomial, , , drop = FALSE]
  fit
}

# Fields take long, and do nothing for a jump or for noise. The cheapest come first.
with_fields <- function(fits, view, residuals, tempered, has_quadratic) {
  if (!offers(view, "score")) return(fits)
  idle <- c(residuals$scales$binary, noisy_outputs(fits, view, residuals))
  needy <- function(fits, gain) setdiff(gaining_below(fits, gain, view), idle)
  rough <- function(fits) needy(fits, if (has_quadratic) 0 else little_gain)
  if (length(rough(fits)) > 0 && can_whiten(view$chain)) {
    own <- fit_own_fields(view, residuals, rough(fits), along_directions)
    fits <- with_challengers(fits, own, view)
  }
  outputs <- needy(fits, much_gain)
  if (length(outputs) == 0) return(fits)
  if (length(rough(fits)) > 0 && !has_hyper_fields(view)) {
    return(with_coordinate_fields(fits, view, residuals, rough(fits)))
  }
  with_challengers(fits, fit_shared_fields(view, residuals, outputs, tempered), view)
}

with_coordinate_fields <- function(fits, view, residuals, outputs) {
  own <- function(residuals) fit_own_fields(view, residuals, outputs, along_coordinates)
  if (!has_hyperparameters(view)) {
    return(if (can_whiten(view$chain)) fits else with_challengers(fits, own(residuals), view))
  }
  # These reach few coordinates, so they take what the fits so far have left.
  left <- apply_correction(joined_correction(fits), view, shared_residuals(residuals))$residuals
  c(fits, own(left))
}

# Among many outputs, those that neither the polynomial nor the coordinates themselves explain.
noisy_outputs <- function(fits, view, residuals) {
  outputs <- residuals$outputs
  many <- residuals$count > few_outputs && is.null(outputs$source)
  if (!many || !can_whiten(view$chain)) return(NULL)
  intersect(gaining_below(fits, least_gain, view),
            which(linear_directions(outputs, view)$explained < 1 - 1 / least_gain))
}

# These take a list of fits that share out the outputs.

by_output <- function(fits, part) {
  each <- function(part) unlist(lapply(fits, `[[`, part))
  each(part)[order(each("outputs"))]
}

gaining_below <- function(fits, gain, view) {
  which(can_gain(by_output(fits, "risk"), by_output(fits, "plain_variance"), gain, view))
}

# Challengers take over the outputs that they serve clearly better.
with_challengers <- function(fits, challengers, view) {
  best <- by_output(fits, "risk")
  challengers <- lapply(challengers, function(fit) {
    restricted_correction(fit, improves(fit$risk, best[fit$outputs], fit$plain_variance, view))
  })
  won <- unlist(lapply(challengers, `[[`, "outputs"))
  c(lapply(fits, function(fit) restricted_correction(fit, !fit$outputs %in% won)), challengers)
}

# The chain speaks for the bulk, and any tempered draws for what the tails add.
#' @export
apply_correction.vr_tempered <- function(correction, view, residuals) {
  view <- focused_view(view, residuals$outputs)
  tempered <- tempered_residuals(residuals, view)
  done <- apply_correction(correction$stein, view, residuals)
  if (is.null(tempered)) return(done)

  bulk <- residual_moments(done$residuals, bulk_view(toward_target(view), tempered))
  side <- tempered$view
  theirs <- apply_correction(correction$stein, side, tempered$residuals)$residuals
  excess <- scale_residual_rows(theirs, side, bulk[1, ], as.numeric(side$weight > 0),
                                shift = 0 * bulk[1, ])
  tails <- read_residuals(excess, summarise_draws, reweighted(side, tempered$importance))
  in_bulk <- bulk_view(reweighted(view, NULL), tempered)$weight
  residuals <- scale_residual_rows(done$residuals, view, bulk[1, ], in_bulk, bulk[1, ] + tails$mean)
  label <- ifelse(bulk[2, ]^2 > exact_share, "tempered tails", "")
  done$record$label <- join_labels(list(done$record, list(label = label)), residuals$count)
  corrected(widen_error(residuals, tails$error^2), done$record)
}
