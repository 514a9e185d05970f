#' Zero-variance control variates
#'
#' Both controls subtract the Langevin generator applied to a polynomial. `cv_zv()` fits by least
#' squares with an intercept. `cv_diffusion()` minimises the asymptotic variance of the Langevin
#' diffusion; its coefficients are sample covariances, which one short chain gives poorly, so it
#' gains far more with training chains and `fit_on = "other"`.
#'
#' The generator is that of the coordinates that the sampler moved in: yours for [as_chain()], where
#' `cv_zv()` gives the numbers of the ZVCV package, and the whitened ones for a preconditioned
#' chain. Dependent columns are left out. Standard errors are scaled up by what held-out blocks show
#' of the overfitting. The limit is 2,000 columns, `choose(d + degree, d) - 1`.
#'
#' On ULA and Euler chains part of the step bias remains, and is not in the standard error.
#'
#' @param degree Whole number: the total degree of the polynomial.
#' @param penalty `"none"`, or `"lasso"` or `"ridge"` through the glmnet package. The penalty's size
#'   is chosen on folds of whole chains or blocks, since draws are dependent. After a lasso the kept
#'   columns are refitted by least squares, unless they are many for the draws.
#' @param coordinates `NULL`, or a character or integer vector: the only variables that the
#'   polynomial may use.
#' @param fit_on `"same"` to fit on the draws that are corrected, or `"other"` to fit on `train` in
#'   [vr_estimate()] and on the training chains in [vr_compare()]. Without those, `"other"` corrects
#'   each chain, or each fifth of a lone chain, by a fit on the rest.
#' @return A `vr_control`.
#' @references
#' Mira, A., Solgi, R. and Imparato, D. (2013). Zero variance Markov chain Monte Carlo for Bayesian
#' estimators. *Statistics and Computing* 23.
#'
#' Brosse, N., Durmus, A., Meyn, S., Moulines, E. and Radhakrishnan, A. (2018). Diffusion
#' approximations and control variates for MCMC.
#' @family controls
#' @examples
#' set.seed(1)
#' chain <- sample_mala(model_logistic(case ~ spontaneous + induced, infert))
#' vr_estimate(chain, control = cv_zv(2))
#' vr_estimate(chain, control = cv_diffusion(2, fit_on = "other"))
#' @export
cv_zv <- function(degree = 2, penalty = "none", coordinates = NULL, fit_on = "same") {
  degree <- check_degree(degree)
  check_penalty(penalty)
  check_fit_on(fit_on)
  if (!is.null(coordinates) && !is.character(coordinates)) {
    coordinates <- vapply(check_finite(coordinates, "coordinates"), check_count, 0, "coordinates")
  }
  everywhere <- is.null(coordinates)
  insist(everywhere || length(coordinates) > 0, coordinates, "coordinates", "at least one variable")
  label <- call_label("cv_zv", degree = degree, penalty = if (penalty != "none") penalty,
                      coordinates = coordinates, fit_on = shown_fit_on(fit_on))
  one_stage_control("cv_zv", label, if (everywhere) "generator" else "score", fits_on = fit_on,
                    least_degree = degree * everywhere, degree = degree, penalty = penalty,
                    coordinates = coordinates)
}

#' @export
train_stage.stage_zv <- function(stage, view, residuals) {
  seen <- restricted_view(view, stage$coordinates)
  features <- full_polynomial(seen, stage$degree, stage$label, draws_needed(stage$penalty),
                              "Lower the degree, pick `coordinates`, or use cv_auto().")
  terms <- stein_terms(basis_axes(seen, own_metric = TRUE), list(features))
  terms$coordinates <- stage$coordinates
  class(terms) <- c("vr_zv_terms", class(terms))
  fit_least_squares(view, residuals, terms, sprintf("zero variance (degree %d)", stage$degree),
                    stage$penalty, stage$fits_on)
}

restricted_view <- function(view, coordinates) {
  if (is.null(coordinates)) view else on_user_coordinates(view, coordinates)
}

#' @export
term_columns.vr_zv_terms <- function(terms, view) {
  term_columns.vr_stein_terms(terms, restricted_view(view, terms$coordinates))
}
