# Turning the user's `f` into a matrix with a row per draw and a named column per output.

# Stages see values with mean 0 and sd 1, whatever the scale of f. The first draws to be evaluated
# give the outputs their `centre`, `scale` and `names`, and show which are `binary`. A statistic may
# `derive` the outputs that it needs from the matrix of f's. If it knows a Stein column that suits
# each, `own_terms(view)` gives those.
new_outputs <- function(f, derive = identity, own_terms = no_terms) {
  structure(list(f = f, derive = derive, own_terms = own_terms), class = "vr_outputs")
}

no_terms <- function(view) NULL

output_values <- function(outputs, view) {
  values <- view$made$values %||% evaluate_outputs(outputs$f, view$chain, view$threads)
  outputs$derive(values)
}

# Evaluates f once, for a view that serves several statistics of that f and no other.
shared_values <- function(f, view) {
  made_once(view$made, "values", evaluate_outputs(f, view$chain, view$threads))
}

has_shared_values <- function(view) !is.null(view$made$values)

scaled_outputs <- function(outputs, values, threads) {
  if (is.null(outputs$scale)) {
    outputs[c("centre", "scale")] <- column_scales(values, threads)
    outputs$names <- colnames(values)
    outputs$binary <- which(cpp_two_valued(values))
  }
  if (ncol(values) != length(outputs$scale)) {
    fail("bad_f", "`f` gave %s on some draws and %d on others.",
         plural(length(outputs$scale), "output"), ncol(values))
  }
  outputs
}

# For a value per output, or a matrix with a row per output.
on_user_scale <- function(values, outputs) outputs$centre + outputs$scale * values

# Whether f can be had at any point, and not only at the chain's draws.
is_computable <- function(f) is.null(f) || is.function(f) || is.language(f)

evaluate_outputs <- function(f, chain, threads) {
  values <- if (is.null(f)) {
    user_draws(chain, threads)
  } else if (inherits(f, "formula")) {
    evaluate_formula(f, user_draws(chain, threads))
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
