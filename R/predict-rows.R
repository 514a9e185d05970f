# The rows to predict, packed into one matrix so that they can be picked and compared whole. Its
# columns are the design, the offset, and then the `values` and `places` of group_rows().

# From the fitted rows, or from `newdata`. The matrix has that function's `fresh` as an attribute.
packed_rows <- function(model, newdata, choice = every_group, alike = FALSE) {
  rows <- if (is.null(newdata)) model else read_new_rows(model$layout, newdata)
  groups <- group_rows(model, newdata, choice, alike)
  structure(cbind(rows$design, rows$offset %||% numeric(nrow(rows$design)), groups$values,
                  groups$places), fresh = groups$fresh)
}

# As rows x effects.
packed_places <- function(model, packed) {
  count <- (ncol(packed) - ncol(model$design) - 1) / 2
  packed[, ncol(packed) - count + seq_len(count), drop = FALSE]
}

# The places of the model's own effects that some rows have.
effects_read <- function(model, packed) {
  places <- unique(c(packed_places(model, packed)))
  places[which(places <= model$dim)]
}

# The draws of the linear predictor, a column per row.
linear_predictors <- function(draws, model, packed) {
  fixed <- seq_len(ncol(model$design) + 1)
  coefficients <- placed_draws(draws, model, fixed[-1] - 1)
  eta <- cpp_product(cbind(coefficients, 1), t(packed[, fixed, drop = FALSE]))
  places <- packed_places(model, packed)
  for (k in seq_len(ncol(places))) {
    eta <- eta + times_scale(placed_draws(draws, model, places[, k]), packed[, length(fixed) + k])
  }
  eta
}

# For each row, an earlier one that is equal to it, or else itself; NA if it has a missing value.
first_equal_rows <- function(design) {
  key <- drop(design %*% sin(seq_len(ncol(design))))
  twin <- match(key, key)
  equal <- TRUE
  for (j in seq_len(ncol(design))) equal <- equal & design[, j] == design[twin, j]
  replace(ifelse(equal, twin, seq_along(twin)), is.na(key), NA)
}

row_groups <- function(count, draws) in_groups(count, ceiling(predict_tuning$group_values / draws))

# The `wanted` rows, in groups of row_groups() or less. Those with the same effects go together, so
# that few are read at a time.
focused_groups <- function(model, packed, wanted, draws) {
  places <- packed_places(model, packed[wanted, , drop = FALSE])
  runs <- list(wanted)
  if (ncol(places) > 0) {
    finest <- places[, which.max(apply(places, 2, function(x) length(unique(x))))]
    runs <- unname(split(wanted, (match(finest, sort(unique(finest))) - 1) %/% focused_effects))
  }
  unlist(recursive = FALSE, lapply(runs, function(run) {
    lapply(row_groups(length(run), draws), function(group) run[group])
  }))
}

# A fit's view, whose chain holds every variable that some rows need. New effects come from evenly
# spread normal numbers, in a fixed order.
rows_view <- function(fit, packed) {
  chain <- kept_chain(fit)
  if (effect_count(chain) == 0) return(fit_view(fit))
  evenly_normal <- function(count) stats::qnorm((sample.int(count) - 0.5) / count)
  draws <- user_draws(chain, default_threads(), length(effects_read(chain$model, packed)) > 0)
  fit$chain$variables <- with_own_seed(
    1, with_fresh_effects(draws, chain$model, attr(packed, "fresh"), evenly_normal)
  )
  fit_view(fit)
}
