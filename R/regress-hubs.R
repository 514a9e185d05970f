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

# The outputs that polynomials left enough of for fields to be worth their time. They do nothing for
# a jump, and where no coordinate acts on the others' scores.
wanting_fields <- function(view, residuals, gain) {
  wanting <- setdiff(which(gain < auto_tuning$fields$below_gain), residuals$outputs$binary)
  if (length(wanting) > 0 && has_hubs(view)) wanting
}

# One regression for all outputs; NULL if it has no room for a hub.
fit_hub_fields <- function(view, residuals, scouts) {
  ladder <- hub_ladder(view_hubs(view), most_fields(view, residuals$count))
  if (length(ladder$sizes) < 3) return(NULL)
  tuning <- auto_tuning$fields
  crowded <- max(ladder$sizes) > draw_count(view$chain) / tuning$penalise_below
  fit_ladder(view, residuals, field_terms(ladder$fields, model_chart(view)), ladder$sizes,
             if (crowded) tuning$penalties else tuning$penalties[1], scouts)
}

# Without that room, each of some `outputs` gets a regression of its own: on the coordinate whose
# score suits it best, that one's neighbour and the hubs. Returns a correction per output.
fit_local_fields <- function(view, residuals, outputs) {
  hubs <- view_hubs(view)
  first <- utils::head(unique(c(hubs$scales[1], hubs$hubs)), auto_tuning$fields$first_hubs)
  scores <- gather_all(chart_columns(model_chart(view), view)$scores, view)
  own <- best_coordinates(view, residuals, scores, avoid = first)
  rm(scores)
  ladders <- new.env()
  report <- progress_reporter("Fitting", length(outputs))
  lapply(seq_along(outputs), function(i) {
    report(i)
    coordinate <- own[outputs[i]]
    picked <- unique(c(first, coordinate, hubs$neighbour[coordinate]))
    ladder <- made_once(ladders, as.character(length(picked)), local_ladder(length(picked), first))
    fit_ladder(view, select_residuals(residuals, outputs[i]),
               field_terms(ladder$fields, model_chart(view, picked)), ladder$sizes, 0)
  })
}

# In a chart that begins with the hubs, the scale first.
local_ladder <- function(dim, hubs) {
  every <- seq_len(dim)
  own <- min(length(hubs) + 1, dim)
  rungs <- list(linear = new_fields(every),
                "own hubs" = rbind(new_fields(rep(own, dim), every),
                                   new_fields(rep(own, dim), every, 1),
                                   new_fields(own, own, own), new_fields(own, own, 1, 1),
                                   new_fields(own, 1, 1, 1), new_fields(seq_len(own - 1), own)))
  fields <- do.call(rbind, rungs)
  fields[, "column"] <- seq_len(nrow(fields))
  list(fields = fields, sizes = cumsum(vapply(rungs, nrow, 0)))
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
