# A regression with random effects; see src/model/mixed.h for its coordinates. Its variables are the
# coefficients, the groups' sds and correlations, any shape, and last the `effects` of each level.

# The multiplications that one factorisation may take. A fit needs ten thousand gradients or more,
# each of which then takes a twentieth of a second.
most_factor_work <- 2e7

# `fixed` is the model without the `groups`, which are from read_group().
mixed_model <- function(fixed, groups, unit, prior_group_sd) {
  names <- group_names(groups)
  groups <- with_group_priors(groups, names$sd, unit, fixed$weight, prior_group_sd)
  pattern <- cpp_mixed_pattern(groups, nrow(fixed$design), length(names$effects), most_factor_work)
  if (is.null(pattern)) refuse_crossing(groups)
  own <- seq_len(ncol(fixed$design))
  every <- make.unique(c(fixed$names[own], names$sd, names$cor, fixed$names[-own], names$effects))
  counts <- c(length(own), lengths(names[1:2]), fixed$dim - length(own), length(names$effects))
  # Indexed memory takes about as long as this many vector operations.
  scalar <- 10
  steps <- sum(diff(pattern$start)^2) + 10 * length(pattern$row) +
    2 * nrow(fixed$design) * length(names$sd)
  model <- new_model(
    c("vr_model_mixed", "vr_model_regression", "vr_density"), fixed$label, every,
    cost = regression_cost(fixed$design) + scalar * steps,
    lower = rep(c(-Inf, 0, -1, 0, -Inf), counts), upper = rep(c(Inf, Inf, 1, Inf, Inf), counts),
    groups = groups, effects = length(names$effects), pattern = pattern
  )
  shared <- setdiff(names(fixed), c(names(model), "guess"))
  model[shared] <- fixed[shared]
  with_coordinates(model, fixed$guess, unit)
}

# Those of the `sd`, `cor` and `effects` variables, as brms has them.
group_names <- function(groups) {
  each <- function(name_of) unlist(lapply(groups, name_of))
  sd <- each(function(group) sprintf("sd_%s__%s", group$name, group$effects))
  if (anyDuplicated(sd)) {
    fail("bad_data", "`formula` has the random effect of %s twice. Write 0 + x for a slope without
          an intercept.", quoted(sd[anyDuplicated(sd)]))
  }
  list(sd = sd, cor = each(function(group) {
    pairs <- effect_pairs(length(group$effects))
    sprintf("cor_%s__%s__%s", group$name, group$effects[pairs[, 1]], group$effects[pairs[, 2]])
  }), effects = each(function(group) {
    sprintf("r_%s[%s,%s]", group$name, group$levels,
            rep(group$effects, each = length(group$levels)))
  }))
}

# These three have an entry per group.
grouping_names <- function(groups) vapply(groups, `[[`, "", "name")
level_counts <- function(groups) lengths(lapply(groups, `[[`, "levels"))
effects_per_level <- function(groups) lengths(lapply(groups, `[[`, "effects"))

effect_pairs <- function(count) which(upper.tri(diag(count)), arr.ind = TRUE)

# For each group, where its `sd`, `cor` and `effects` are among the variables. The last is a matrix
# of levels x effects.
group_places <- function(model) {
  sizes <- effects_per_level(model$groups)
  levels <- level_counts(model$groups)
  counts <- c(sizes, choose(sizes, 2), length(model$shape_mean), sizes * levels)
  runs <- Map(function(before, count) before + seq_len(count),
              ncol(model$design) + cumsum(counts) - counts, counts)
  lapply(seq_along(sizes), function(i) {
    list(sd = runs[[i]], cor = runs[[length(sizes) + i]],
         effects = matrix(runs[[2 * length(sizes) + 1 + i]], levels[i]))
  })
}

refuse_crossing <- function(groups) {
  sizes <- vapply(groups, function(group) {
    sprintf("%s for `%s`", counted(length(group$levels) * length(group$effects)), group$name)
  }, "")
  fail("too_large", "The random effects (%s) are too many for how they are crossed: one Cholesky
        factorisation would take more than the limit of %s multiplications. Drop a factor or a
        slope. Or fit it with rstanarm or brms, and pass the fit to as_chain().", toString(sizes),
       counted(most_factor_work))
}

#' @export
model_target.vr_model_mixed <- function(model) cpp_mixed_target(model)

#' @export
model_guess.vr_model_mixed <- function(model) {
  list(starts = matrix(0, model$dim), scale = rep(1, model$dim), at_mode = TRUE, exact = TRUE)
}

#' @export
target_bounds.vr_model_mixed <- function(model) {
  list(lower = rep(-Inf, model$dim), upper = rep(Inf, model$dim))
}

#' @export
to_variables.vr_model_mixed <- function(model, coordinates, threads = 1) {
  cpp_mixed_variables(model, coordinates, threads)
}

#' @export
to_coordinates.vr_model_mixed <- function(model, variables) {
  for (places in group_places(model)) {
    variables[, places$cor] <- partial_scores(variables[, places$cor, drop = FALSE])
  }
  scales <- which(model$lower == 0)
  means <- c(unlist(lapply(model$groups, `[[`, "sd_mean")), model$shape_mean)
  variables[, scales] <- exponential_scores(variables[, scales], rep(means, each = nrow(variables)))
  leading <- seq_len(leading_count(model))
  warped <- leading[-seq_len(ncol(model$design))]
  variables[, warped] <- cpp_unwarp(model$warps, variables[, warped, drop = FALSE])
  variables[, leading] <- t(to_working(model$whitening, t(variables[, leading, drop = FALSE])))
  cpp_mixed_coordinates(model, variables)
}

exponential_scores <- function(x, mean) stats::qnorm(-x / mean, lower.tail = FALSE, log.p = TRUE)

# From the correlations of a group's effects, a row per point, to the normal scores of their partial
# correlations.
partial_scores <- function(correlations) {
  root <- correlation_roots(correlations)
  pairs <- effect_pairs(ncol(root))
  partials <- vapply(seq_len(nrow(pairs)), function(k) {
    from <- root[, pairs[k, 2], pairs[k, 1]:pairs[k, 2], drop = FALSE]
    from[, , 1] / sqrt(rowSums(from^2))
  }, numeric(nrow(root)))
  if (!isTRUE(all(abs(partials) < 1))) {
    bad_argument("The correlations of a group's effects must make a positive definite matrix.")
  }
  stats::qnorm((1 + partials) / 2)
}

# Each partial correlation has a symmetric beta prior, and the sds and any shape are standard normal
# in their coordinates.
#' @export
log_constant.vr_model_mixed <- function(model) {
  powers <- unlist(lapply(model$groups, function(group) {
    1 + (length(group$effects) - 1 - effect_pairs(length(group$effects))[, 1]) / 2
  }))
  NextMethod() + log(model$shape_mean %||% 1) + scale_log_det(model$whitening$scale) -
    (model$dim - ncol(model$design)) * log(2 * pi) / 2 -
    sum((powers - 1) * log(4) + lbeta(powers, powers))
}

# The levels of each grouping factor.
group_counts <- function(model) {
  counts <- level_counts(model$groups)
  names(counts) <- grouping_names(model$groups)
  counts[!duplicated(names(counts))]
}

group_sentence <- function(model) {
  counts <- group_counts(model)
  if (length(counts) == 0) return(character())
  each <- paste(names(counts), vapply(counts, counted, ""))
  strwrap(paste("Groups:", paste(each, collapse = "; ")), exdent = 2)
}
