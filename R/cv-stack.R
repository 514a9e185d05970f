#' Apply controls one after another
#'
#' Each control works on what the one before left. They are never fitted jointly: Stein and
#' martingale terms are nearly collinear, and a joint fit brings the step bias back. Put the Stein
#' control first. The stack estimates the target's mean if its first control does; after a
#' martingale control a Stein control finds little left to work on, and the bias stays.
#'
#' @param ... One or more `vr_control` objects.
#' @return A `vr_control`.
#' @family controls
#' @examples
#' set.seed(1)
#' stack <- cv_stack(cv_stein(basis_polynomial(2)), cv_poisson(basis_polynomial(3)))
#' vr_ula(model_mixture(c(-0.7, 0.7)), control = stack)
#' @export
cv_stack <- function(...) {
  stages <- lapply(unname(list(...)), check_control, "...")
  if (length(stages) == 0) bad_argument("`...` must hold at least one control.")
  part <- function(name) unlist(lapply(stages, `[[`, name))
  active <- Filter(function(stage) !inherits(stage, "cv_none"), stages)
  new_control("cv_stack", sprintf("cv_stack(%s)", paste(part("label"), collapse = ", ")),
              c(active, stages)[[1]]$estimand, unique(part("needs")), stages = stages,
              removes_bias = isTRUE(c(active, stages)[[1]]$removes_bias),
              pools = any(part("same_draws"), part("pools")),
              interpolates = any(part("interpolates")))
}

#' @export
train_control.cv_stack <- function(control, problem) {
  stack <- new_stack(problem)
  for (stage in control$stages) stack <- push_stage(stack, prepare_control(stage, stack$corrected))
  finish_stack(stack)
}

# While it is trained, a stack carries the problem as its stages have left it.
new_stack <- function(problem) {
  problem$owned <- problem$owned && problem$cross
  new_fitted("vr_stages", "", stages = list(), corrected = problem)
}

push_stage <- function(stack, fitted) {
  stack$corrected <- fitted$corrected %||% apply_fitted(fitted, stack$corrected)
  release_memory(stack$corrected$chain)
  fitted$corrected <- NULL
  stack$stages <- c(stack$stages, list(fitted))
  stack
}

finish_stack <- function(stack) {
  if (!stack$corrected$cross) stack$corrected <- NULL
  stack
}

#' @export
apply_fitted.vr_stages <- function(fitted, problem) {
  for (stage in fitted$stages) problem <- apply_fitted(stage, problem)
  problem
}
