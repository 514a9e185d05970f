#' Apply controls one after another
#'
#' Each control works on what the one before left. They are never fitted jointly: Stein and
#' martingale terms are nearly collinear, and a joint fit brings the step bias back. Put the Stein
#' control first. The stack then estimates the target's mean. After a martingale control, a Stein
#' control can remove only the bias of what is left: the fit measures whether that was most of it,
#' and says which mean it has estimated.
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
  controls <- lapply(unname(list(...)), check_control, "...")
  if (length(controls) == 0) bad_argument("`...` must hold at least one control.")
  labels <- paste(vapply(controls, `[[`, "", "label"), collapse = ", ")
  new_control("cv_stack", sprintf("cv_stack(%s)", labels),
              do.call(c, lapply(controls, `[[`, "stages")))
}
