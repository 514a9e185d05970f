# Outputs are what gets summarised: a matrix with a row per draw and a named column per output. They
# are the user's `f`, or derived from it by a statistic. Their store keeps f's values under the name
# of each view, so that f is evaluated once, and whatever else has been learnt of them.
new_outputs <- function(f, made = list()) list(f = f, made = new_store(made))

# Outputs whose values at the draws are known, and nowhere else. See variables_read() for `reads`.
known_outputs <- function(values, reads = NULL) {
  new_outputs(values, list(draws = values, reads = reads))
}

# `derive(values)` returns a new matrix, whose columns are functions of the columns `of` the source.
derived_outputs <- function(source, derive, of) {
  c(new_outputs(source$f), list(source = source, derive = derive, of = of))
}

# The same outputs, for other draws of the same target.
renewed_outputs <- function(outputs, values = NULL) {
  new_outputs(outputs$f, c(stored(outputs$made, c("scales", "steps", "step_bias", "tails")),
                           if (!is.null(values)) list(draws = values)))
}

# Only some `columns` of them, with the values that they have so far. Those of the variables count
# on through any single effects.
some_outputs <- function(outputs, columns) {
  values <- Filter(function(matrix) NCOL(matrix) >= max(columns) && !is.null(matrix),
                   stored(outputs$made, c("draws", "tempered")))
  new_outputs(structure(list(f = outputs$f, columns = columns), class = "vr_some_outputs"),
              lapply(values, function(matrix) matrix[, columns, drop = FALSE]))
}

output_names <- function(outputs, view) {
  outputs$made$scales$names %||% if (is.null(outputs$f)) {
    view$chain$names[main_variables(view$chain)]
  } else {
    colnames(output_values(outputs, view))
  }
}

source_outputs <- function(outputs) outputs$source %||% outputs

source_columns <- function(outputs, columns) {
  if (is.null(outputs$of)) columns else outputs$of[columns]
}

# Whether their values are made anew at each call. A long chain has no room to keep its variables.
has_fresh_values <- function(outputs, view) {
  chain <- view$chain
  unkept <- is.null(outputs$f) && is.null(outputs$made[[view$name]]) && is.null(chain$variables)
  !is.null(outputs$source) || (unkept && is_large(chain) && effect_count(chain) == 0)
}

output_values <- function(outputs, view) {
  if (!is.null(outputs$source)) return(outputs$derive(output_values(outputs$source, view)))
  evaluate <- function() evaluate_outputs(outputs$f, view$chain, view$threads)
  if (has_fresh_values(outputs, view)) return(evaluate())
  made_once(outputs$made, view$name, evaluate())
}

# Stages see values with mean 0 and sd 1, whatever the scale of f. The first `values` to be
# evaluated give the outputs their `centre`, `scale` and `names`, and show which are `binary`.
output_scales <- function(outputs, values, threads) {
  scales <- made_once(outputs$made, "scales", c(
    column_scales(values, threads),
    list(names = colnames(values), binary = which(cpp_two_valued(values)))
  ))
  if (ncol(values) != length(scales$scale)) {
    fail("bad_f", "`f` gave %s on some draws and %d on others.",
         plural(length(scales$scale), "output"), ncol(values))
  }
  scales
}

# For a value per output, or a matrix with a row per output.
on_user_scale <- function(values, scales) scales$centre + scales$scale * values

# Whether f can be had at any point, and not only at the chain's draws.
is_computable <- function(f) {
  if (inherits(f, "vr_some_outputs")) return(is_computable(f$f))
  is.null(f) || is.function(f) || is.language(f)
}

are_variables <- function(f) is.null(if (inherits(f, "vr_some_outputs")) f$f else f)

# An f of our own, which is known to take the matrix of draws, and which variables it `reads`.
matrix_function <- function(f, reads = NULL) {
  structure(f, class = "vr_matrix_function", reads = reads)
}

evaluate_outputs <- function(f, chain, threads) {
  if (inherits(f, "vr_some_outputs")) {
    if (is.null(f$f) && max(f$columns) > length(main_variables(chain))) {
      return(user_draws(chain, threads)[, main_first(chain)[f$columns], drop = FALSE])
    }
    return(evaluate_outputs(f$f, chain, threads)[, f$columns, drop = FALSE])
  }
  values <- if (is.null(f)) {
    user_draws(chain, threads, with_effects = FALSE)
  } else if (inherits(f, "formula")) {
    evaluate_formula(f, user_draws(chain, threads))
  } else if (inherits(f, "vr_matrix_function")) {
    f(user_draws(chain, threads))
  } else if (is.function(f)) {
    evaluate_function(f, user_draws(chain, threads), "f", evaluate_each_draw)
  } else {
    ready_values(f, chain)
  }
  if (offers(chain, "proposal")) return(weighted_integrand(values, chain))
  check_outputs(values, chain$n)
}

check_outputs <- function(values, n) {
  bad <- first_not_finite(values, n)
  if (!is.null(bad)) {
    # As the sd of a single number is.
    hint <- if (all(is.na(values[, bad$column]))) "It is so at every draw." else ""
    fail("bad_f", trimws(paste("`f` is %s at %s, for the output %s.", hint,
                               if (nzchar(hint)) summary_remedy)),
         bad$value, bad$place, quoted(colnames(values)[bad$column]))
  }
  values
}
