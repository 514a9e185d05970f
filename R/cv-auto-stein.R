# The first stage of cv_auto(): Stein terms that all outputs share.

#' @export
train_stage.stage_shared_stein <- function(stage, view, residuals) {
  if (!offers(view, "generator")) return(NULL)
  if (!is.null(first_violation(view, stein_assumptions()))) return(declined(stein_assumptions()))
  view <- toward_target(view)
  tempered <- tempered_residuals(residuals, view)
  # Least squares costs half as much as cv_stein()'s equations, and is far steadier.
  on_basis <- function(basis, outputs) {
    fit_basis(view, residuals, stein_terms(basis_axes(view)), basis, "Stein", outputs, tempered,
              instrumented = FALSE)[[1]]
  }
  # Ridge features fit the bulk at the cost of the far tails, along the direction of a linear fit. So
  # where no tempered draws show the tails, or a statistic has bent the output, they are only for what
  # polynomials serve badly. Without a quadratic, the next stage does their job.
  at_once <- !is.null(tempered) && is.null(residuals$outputs$source)
  fits <- list(on_basis(sized_basis(ridge = at_once), seq_len(residuals$count)))
  rough <- if (!at_once && has_quadratic(view, residuals)) gaining_below(fits, auto_tuning$little_gain)
  if (length(rough) %in% seq_len(most_ridge_outputs())) {
    fits <- with_challenger(fits, on_basis(basis_auto(), rough), view)
  }
  # Fields do nothing for a jump.
  smooth <- setdiff(gaining_below(fits, fields_below_gain), residuals$scales$binary)
  if (length(smooth) > 0 && has_hyper_fields(view)) {
    nested <- hyper_fields(view_hyperparameters(view), most_fields(view, residuals$count))
    fields <- fit_nested(view, residuals, field_terms(nested$fields, model_axes(view)), smooth,
                         c(0, nested$sizes), tempered = tempered)
    fits <- with_challenger(fits, with_name("Stein fields", fields), view)
  }
  new_correction("vr_tempered", stein = joined_correction(fits))
}

has_quadratic <- function(view, residuals) affordable_degree(view, residuals$count, 2) == 2

# These take a list of fits that share out the outputs.

by_output <- function(fits, part) {
  each <- function(part) unlist(lapply(fits, `[[`, part))
  each(part)[order(each("outputs"))]
}

gaining_below <- function(fits, gain) {
  which(by_output(fits, "plain_variance") < gain * by_output(fits, "risk"))
}

# The challenger takes over the outputs that it serves clearly better.
with_challenger <- function(fits, challenger, view) {
  best <- by_output(fits, "risk")[challenger$outputs]
  challenger <- restricted_correction(challenger, improves(challenger$risk, best,
                                                           challenger$plain_variance, view))
  c(lapply(fits, function(fit) restricted_correction(fit, !fit$outputs %in% challenger$outputs)),
    list(challenger))
}

# The chain speaks for the bulk, and any tempered draws for what the tails add.
#' @export
apply_correction.vr_tempered <- function(correction, view, residuals) {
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
  done$record$assumes <- union(done$record$assumes, "second_moments")
  corrected(widen_error(residuals, tails$error^2), done$record)
}
