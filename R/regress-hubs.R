# The fields around hubs that the Stein stage of cv_auto() tries beside polynomials.

# As many columns as the draws support and the time allows.
most_fields <- function(view, outputs) {
  tuning <- auto_tuning$fields
  chain <- view$chain
  draws <- draw_count(chain)
  budget <- max(tuning$budget_factor * work_budget(chain), tuning$least_work / draws)
  affordable <- sqrt(outputs^2 + budget / 2) - outputs
  training <- draws * if (view$cross) 1 - 1 / view$folds else 1
  min(most_columns, training / tuning$draws_per_column,
      max(affordable, tuning$least_per_coordinate * chain_dim(chain)))
}

# The correction `stein`, with fields for the outputs that they serve better. They are worth their
# time only where much variance is left, and do nothing for a jump.
with_fields <- function(stein, view, residuals, scouts) {
  gain <- stein$plain_variance / stein$variance
  wanting <- setdiff(which(gain < auto_tuning$fields$below_gain), residuals$outputs$binary)
  if (length(wanting) == 0 || !can_have_fields(view)) return(stein)
  most <- most_fields(view, residuals$count)
  if (has_hubs(view)) {
    ladder <- hub_ladder(view_hubs(view), most)
    if (length(ladder$sizes) < 3) return(with_local_fields(stein, view, residuals, wanting))
  } else {
    # With scouts, ridge features have done this job.
    ladder <- if (is.null(scouts)) axis_ladder(chain_dim(view$chain), most)
    if (length(ladder$sizes) < 3) return(stein)
  }
  with_shared_fields(stein, view, residuals, scouts, ladder)
}

# One regression for all outputs, in place of `stein`.
with_shared_fields <- function(stein, view, residuals, scouts, ladder) {
  tuning <- auto_tuning$fields
  crowded <- max(ladder$sizes) > draw_count(view$chain) / tuning$penalise_below
  fields <- fit_ladder(view, residuals, field_terms(ladder$fields, model_chart(view)), ladder$sizes,
                       if (crowded) tuning$penalties else tuning$penalties[1], scouts,
                       wary = is.null(scouts) * if (has_hubs(view)) hub_share(view) else 1)
  better_by_output(stein, prefix_label(fields, "Stein fields"))
}

# Without room for a hub in that, each of some `outputs` gets a regression of its own on what
# `stein` leaves: around the coordinate whose score suits it best, that one's neighbour and the
# hubs.
with_local_fields <- function(stein, view, residuals, outputs) {
  hubs <- view_hubs(view)
  first <- utils::head(unique(c(hubs$scales[1], hubs$hubs)), auto_tuning$fields$first_hubs)
  own <- best_coordinates(view, residuals, avoid = first,
                          gather_all(chart_columns(model_chart(view), view)$scores, view))
  left <- apply_correction(stein, view, shared_residuals(residuals))$residuals
  ladders <- new.env()
  report <- progress_reporter("Fitting", length(outputs))
  parts <- lapply(seq_along(outputs), function(i) {
    report(i)
    picked <- unique(c(first, own[outputs[i]], hubs$neighbour[own[outputs[i]]]))
    ladder <- made_once(ladders, as.character(length(picked)), local_ladder(length(picked), first))
    fit <- fit_ladder(view, select_residuals(left, outputs[i]),
                      field_terms(ladder$fields, model_chart(view, picked)), ladder$sizes, 0,
                      wary = hub_share(view))
    prefix_label(fit, "Stein fields")
  })
  helps <- vapply(parts, function(part) any(part$coefficients != 0), TRUE)
  local <- new_correction("vr_by_output", parts = parts[helps], outputs = outputs[helps])
  variances <- vapply(parts[helps], `[[`, 0, "variance")
  new_correction("vr_by_group", parts = list(stein, local), plain_variance = stein$plain_variance,
                 variance = replace(stein$variance, outputs[helps], variances))
}

# `parts` are linear corrections of one output each.
#' @export
apply_correction.vr_by_output <- function(correction, view, residuals) {
  outputs <- correction$outputs
  residuals <- rewrite_residuals(residuals, function(values, in_place) {
    for (i in seq_along(outputs)) {
      part <- correction$parts[[i]]
      values[, outputs[i]] <- values[, outputs[i]] -
        combine_columns(term_columns(part$terms, view), part$coefficients, view)
    }
    values
  })
  each <- function(name, fill) {
    replace(rep(fill, residuals$count), outputs, vapply(correction$parts, `[[`, fill, name))
  }
  corrected(widen_error(residuals, inflation = each("inflation", 1)),
            new_record(each("label", ""), "reduced", stein_assumptions(polynomial = TRUE)))
}
