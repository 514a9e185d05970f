# `cost` is the rough price of one step in floating-point operations. It sets how much work
# cv_auto() may spend; timings would make results depend on the machine's load.
new_model <- function(class, label, names, cost, ..., lower = -Inf, upper = Inf) {
  dim <- length(names)
  new_object(c(class, "vr_model"), label = label, dim = dim, names = names, cost = cost,
             lower = rep_len(lower, dim), upper = rep_len(upper, dim), ...)
}

check_model <- function(model) {
  check_object(model, "model", "vr_model", "a model, such as model_logistic() makes")
}

# What a call to an R function costs, in the same unit.
r_call_cost <- 1e5

# The C++ log density, within target_bounds(). Handles do not survive saveRDS(), so none is stored.
model_target <- function(model) UseMethod("model_target")

# Where to begin, on the unconstrained scale: `starts` (a column each, or NULL for random ones), a
# `scale`, and `at_mode` if these need no search, or `exact` if the scale needs no refining either.
model_guess <- function(model) UseMethod("model_guess")

#' @export
model_guess.default <- function(model) list(scale = rep(1, model$dim))

# The package's own densities are smooth, with right gradients. A user's must be checked.
is_smooth <- function(model) UseMethod("is_smooth")

#' @export
is_smooth.default <- function(model) TRUE

# The variables before a mixed model's single `effects`, which are summarised only when asked for.
leading_count <- function(model) model$dim - (model[["effects"]] %||% 0)

has_gradient <- function(model) !isTRUE(model$no_gradient)

# A tape gives no gradient at a point where it disagrees with the model.
may_need_differences <- function(model) !has_gradient(model) || !is.null(model$tape_at)

# The log density on the scale that chains move on: unconstrained, then whitened.
working_target <- function(model, whitening = NULL, target = model_target(model)) {
  bounds <- target_bounds(model)
  cpp_working_target(target, bounds$lower, bounds$upper, whitening, may_need_differences(model))
}

#' @export
print.vr_model <- function(x, ...) {
  cat(sprintf("<vr_model> %s\n%s: %s\n", x$label, plural(x$dim, "variable"), quoted(x$names, 10)))
  invisible(x)
}
