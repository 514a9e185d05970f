# The random effects of some rows.

# From a method's `re.form` and `...`, which may hold lme4's and brms's other names: which `terms`
# to include, and whether it `allows_new` levels. `verb` names the method.
group_choice <- function(verb, re.form, ..., re_formula = re.form, allow.new.levels = TRUE,
                         allow_new_levels = allow.new.levels) {
  refuse_dots(verb, ...)
  none <- is.atomic(re_formula) && isTRUE(is.na(re_formula))
  insist(is.null(re_formula) || none || inherits(re_formula, "formula"), re_formula, "re.form",
         "NULL for all random effects, NA for none, or a formula such as ~ (1 | g)")
  list(terms = if (none) ~0 else re_formula,
       allows_new = check_flag(allow_new_levels, "allow.new.levels"))
}

every_group <- list(terms = NULL, allows_new = TRUE)

# For each of the model's groups, which of its effects a formula has.
chosen_effects <- function(groups, terms) {
  chosen <- lapply(groups, function(group) rep(is.null(terms), length(group$effects)))
  parts <- if (length(groups) > 0 && !is.null(terms)) split_bars(terms[[length(terms)]])
  if (!is.null(parts$rest) && length(all.vars(parts$rest)) > 0) {
    bad_argument("`re.form` must hold only random effects, each in brackets, and has %s.",
                 quoted(deparse1(parts$rest)))
  }
  for (asked in expand_bars(parts$bars)) {
    labels <- effect_labels(reading_data(stats::terms(one_sided(list(asked$effects), baseenv()))))
    same <- Filter(function(i) setequal(groups[[i]]$factors, vapply(asked$factors, deparse1, "")),
                   seq_along(groups))
    if (!all(labels %in% unlist(lapply(groups[same], `[[`, "labels")))) {
      bad_argument("`re.form` has %s, which is no random effect of the model.",
                   quoted(sprintf("(%s | %s)", deparse1(asked$effects), group_name(asked))))
    }
    for (i in same) chosen[[i]] <- chosen[[i]] | groups[[i]]$labels %in% labels
  }
  chosen
}

# The `values` of the chosen effects' predictors, and the `places` of the variables that they
# multiply, as rows x effects. Each group's count of `fresh` levels gets places after the model's
# own; they are all one if they are `alike`.
group_rows <- function(model, newdata, choice, alike) {
  chosen <- chosen_effects(model$groups, choice$terms)
  places <- group_places(model)
  found <- list(fresh = numeric(length(chosen)))
  taken <- model$dim
  for (i in which(vapply(chosen, any, TRUE))) {
    group <- model$groups[[i]]
    own <- if (is.null(newdata)) group else new_group_rows(group, newdata, choice$allows_new)
    known <- length(group$levels)
    if (alike) own$level <- pmin(own$level, known + 1)
    found$fresh[i] <- max(own$level - known, 0, na.rm = TRUE)
    fresh <- matrix(taken + seq_len(found$fresh[i] * ncol(own$design)), ncol = ncol(own$design))
    taken <- taken + length(fresh)
    found$values <- cbind(found$values, own$design[, chosen[[i]], drop = FALSE])
    found$places <- cbind(found$places,
                          rbind(places[[i]]$effects, fresh)[own$level, chosen[[i]], drop = FALSE])
  }
  found
}

# New levels are numbered on from the fitted ones.
new_group_rows <- function(group, newdata, allows_new) {
  absent <- setdiff(group$factor_layout$variables, names(newdata))
  if (length(absent) > 0) {
    fail("bad_data", "`newdata` has no column %s, which is a grouping variable. To leave out the
          random effects, give `re.form = NA`.", quoted(absent))
  }
  factors <- new_frame(group$factor_layout, newdata)
  keys <- level_keys(factors)
  new <- which(!duplicated(keys) & !keys %in% c(group$keys, NA))
  if (length(new) > 0) {
    words <- sprintf("%s in `newdata` has the level %s, which the model has not seen.",
                     quoted(group$name), quoted(level_labels(factors[new, , drop = FALSE])))
    if (!allows_new) fail("bad_data", "%s Give `allow.new.levels = TRUE` if you mean that.", words)
    inform("new_levels", "%s Its effects are drawn from those of all groups.", words)
  }
  list(level = match(keys, c(group$keys, keys[new])),
       design = read_new_rows(group$layout, newdata)$design)
}

# The draws, with columns for the effects of `fresh` levels. normals(count) gives a standard normal
# number for each draw.
with_fresh_effects <- function(draws, model, fresh, normals = stats::rnorm) {
  if (sum(fresh) == 0) return(draws)
  check_memory(nrow(draws) * sum(fresh), "The new levels' effects", "Give fewer as `newdata`.")
  added <- do.call(cbind, Map(function(places, count) {
    size <- length(places$sd)
    root <- correlation_roots(placed_draws(draws, model, places$cor))
    noise <- lapply(seq_len(size), function(k) {
      vapply(seq_len(count), function(level) normals(nrow(draws)), numeric(nrow(draws)))
    })
    do.call(cbind, lapply(seq_len(size), function(k) {
      parts <- lapply(seq_len(k), function(j) root[, k, j] * noise[[j]])
      matrix(drop(placed_draws(draws, model, places$sd[k])) * Reduce(`+`, parts), nrow(draws))
    }))
  }, group_places(model), fresh))
  cbind(draws, `colnames<-`(added, place_names(model, model$dim + seq_len(ncol(added)))))
}

place_names <- function(model, places) {
  fresh <- which(places > model$dim)
  replace(model$names[places], fresh, sprintf("new effect %.0f", places[fresh]))
}

# Draws from elsewhere may have other columns than the model's, and in another order.
placed_draws <- function(draws, model, places) {
  draws[, match_names(place_names(model, places), colnames(draws)), drop = FALSE]
}
