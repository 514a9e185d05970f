# The gradients of draws from elsewhere, from a function, from values or from a model.

gradients_from_function <- function(gradient, read, names) {
  positions <- NULL
  report <- progress_reporter("Gradients", nrow(read$values))
  score <- vapply(seq_len(nrow(read$values)), function(i) {
    report(i)
    point <- stats::setNames(read$values[i, ], names)
    result <- gradient(point)
    if (is.null(positions) || !is.numeric(result) || length(result) != length(names)) {
      positions <<- vet_result("gradient", result, length(names), gradient, point)
    }
    as.double(result)[positions]
  }, numeric(length(names)))
  check_draw_values(matrix(score, ncol = length(names), byrow = TRUE), read$chains, "gradients")
}

match_gradients <- function(gradients, read, names) {
  score <- gradients$values
  if (!identical(dim(score), dim(read$values)) || !gradients$chains %in% c(1, read$chains)) {
    shape <- function(x) {
      sprintf("%s of %s in %s", plural(nrow(x$values), "draw"), plural(ncol(x$values), "variable"),
              plural(x$chains, "chain"))
    }
    fail("bad_gradient", "`gradients` has %s, but `draws` has %s.", shape(gradients), shape(read))
  }
  score <- in_order(score, following_order(gradients, read))
  if (identical(gradients$names, read$names)) return(score)
  if (is.null(read$names) && !setequal(gradients$names, names)) return(score)
  match_columns(score, gradients$names, names)
}

match_columns <- function(score, own_names, names) {
  if (setequal(own_names, names)) return(score[, match(names, own_names), drop = FALSE])
  if (is_automatic(own_names) || is_automatic(names)) return(score)
  fail("bad_gradient",
       "`gradients` has no column for %s. Name its columns as those of `draws`, or not at all.",
       quoted(setdiff(names, own_names)))
}

names_for_model <- function(read, model) {
  count <- ncol(read$values)
  unnamed <- is_placeholder(read$names, model$names) || identical(read$names, model$given_names)
  if (count == model$dim && unnamed) return(model$names)
  names <- variable_names(read$names, count, "draws")
  absent <- is.na(match_names(model$names, names))
  if (any(absent)) {
    bad_argument("`draws` has no column for the model's %s, only %s. Name its columns as the model's
                  variables, or give just those, in order and without names.",
                 quoted(model$names[absent]), quoted(names))
  }
  names
}

evaluate_model <- function(model, state, chains) {
  # Differences need to know the scale of each coordinate.
  by <- column_scales(state, default_threads())
  whitening <- if (may_need_differences(model)) by
  if (!has_gradient(model)) inform_of_differences(model, "as_chain()")
  found <- cpp_evaluate(working_target(model, whitening), to_working(whitening, t(state)), TRUE,
                        default_threads())
  score <- t(if (is.null(whitening)) found$score else found$score / by$scale)
  bad <- first_not_finite(cbind(found$log_density, score), nrow(state) / chains)
  if (!is.null(bad)) {
    fail("bad_model", "The model's %s is %s at %s. Check that the draws are from this model.",
         if (bad$column == 1) "log density" else "gradient", bad$value, bad$place)
  }
  if (isTRUE(model$users_gradient)) {
    keeping_seed(check_gradient(model, by, to_working(by, t(state[evenly(nrow(state), 3), ,
                                                                  drop = FALSE]))))
  }
  list(state = state, score = score, log_density = matrix(found$log_density))
}
