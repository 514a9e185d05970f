#' Control functionals
#'
#' Interpolate `f` at the distinct draws by a constant plus functions from a Stein kernel, and
#' report the constant. `cv_secf()` adds the polynomial terms of [cv_zv()], and so is exact wherever
#' that is.
#'
#' With z the squared distance, the Gaussian kernel is `exp(-z / sigma^2)` and the rational
#' quadratic `1 / (1 + z / sigma^2)`. The Matern kernel has length scale `sigma` and smoothness 2.5,
#' or 4.5 at Stein order 2. These are the conventions of the ZVCV package. Distances are in the
#' coordinates that the sampler moved in, so whiten draws of very different scales first.
#'
#' An interpolant has no residuals, so the standard error comes from predicting each third of the
#' draws from the rest. It includes the gap between that estimate and the reported one, and is
#' usually on the wide side.
#'
#' With `fit_on = "other"` the zero-mean part of the interpolant is subtracted at draws that it did
#' not see, and the estimate is the average of what is left. Between folds only `sigma` is shared.
#'
#' The kernel matrix is limited to 5,000 distinct draws. Beyond that use `nystrom`, which regresses
#' on the kernel at that many centres, at a cost linear in the draws.
#'
#' @param kernel `"gaussian"`, `"rq"` (rational quadratic) or `"matern"`.
#' @param sigma `NULL` for `sqrt(median(z) / 2)`, `"cv"` to choose a multiple of that by
#'   cross-validation, or a positive number. For the Matern kernel a second number may give the
#'   smoothness, a half-integer.
#' @param stein_order 1 or 2: the order of the Stein operator.
#' @param nystrom `NULL`, or a whole number of centres.
#' @param degree Whole number: the degree of the polynomial part.
#' @param ... `kernel`, `sigma` and `stein_order`, as for `cv_cf()`.
#' @inheritParams cv_zv
#' @return A `vr_control`.
#' @references
#' Oates, C. J., Girolami, M. and Chopin, N. (2017). Control functionals for Monte Carlo
#' integration. *Journal of the Royal Statistical Society B* 79, 695-718.
#'
#' South, L. F., Karvonen, T., Nemeth, C., Girolami, M. and Oates, C. J. (2022). Semi-exact control
#' functionals from Sard's method. *Biometrika* 109, 351-367.
#' @family controls
#' @examples
#' set.seed(1)
#' draws <- rnorm(300)
#' chain <- as_chain(draws, -draws)
#' vr_estimate(chain, ~ cos(x1), cv_cf())
#' vr_estimate(chain, ~ cos(x1), cv_secf(2, kernel = "rq", sigma = "cv"))
#' @export
cv_cf <- function(kernel = "gaussian", sigma = NULL, stein_order = 1, nystrom = NULL,
                  fit_on = "same") {
  if (is.character(kernel)) kernel <- sub("^rational.quadratic$", "rq", tolower(kernel))
  check_choice(kernel, "kernel", kernel_shapes)
  order <- check_count(stein_order, "stein_order", most = 2)
  nystrom <- or_null(nystrom, check_count, "nystrom", most = most_columns)
  check_fit_on(fit_on)
  label <- call_label("cv_cf", kernel = kernel, sigma = sigma, stein_order = order,
                      nystrom = nystrom, fit_on = shown_fit_on(fit_on))
  smoothness <- 2 * order + 0.5
  if (kernel == "matern" && is.numeric(sigma) && length(sigma) == 2) {
    smoothness <- insist(sigma[2] %in% seq(smoothness, 20.5), sigma[2], "sigma[2]",
                         sprintf("a half-integer from %g to 20.5", smoothness))
    sigma <- sigma[1]
  }
  insist(is.null(sigma) || identical(sigma, "cv") || (is_number(sigma) && sigma > 0), sigma,
         "sigma", "NULL, \"cv\" or a positive number")
  fits_on <- if (fit_on == "same" && is.null(nystrom)) "all" else fit_on
  one_stage_control("cv_cf", label, "score", fits_on = fits_on, degree = 0, kernel = kernel,
                    sigma = sigma, smoothness = smoothness, order = order, nystrom = nystrom)
}

#' @rdname cv_cf
#' @export
cv_secf <- function(degree = 1, ..., nystrom = NULL, fit_on = "same") {
  unknown <- setdiff(names(list(...)), c("", "kernel", "sigma", "stein_order"))
  if (length(unknown) > 0) bad_argument("cv_secf() has no argument %s.", quoted(unknown))
  stage <- cv_cf(..., nystrom = nystrom, fit_on = fit_on)$stages[[1]]
  stage$degree <- stage$least_degree <- check_degree(degree)
  stage$label <- sub("cv_cf(", sprintf("cv_secf(degree = %d, ", degree), stage$label, fixed = TRUE)
  new_control("cv_cf", stage$label, list(stage))
}

most_kernel_draws <- 5000

#' @export
train_stage.stage_cf <- function(stage, view, residuals) {
  distinct <- distinct_draws(view)
  count <- length(distinct$rows)
  if (is.null(stage$nystrom) && count > most_kernel_draws) {
    fail("too_large", "%s takes at most %s distinct draws, and there are %s. Give it `nystrom =
                       200`, or use cv_auto().",
         stage$label, counted(most_kernel_draws), counted(count))
  }
  polynomial <- if (stage$degree > 0) {
    stein_terms(basis_axes(view, own_metric = TRUE),
                list(full_polynomial(view, stage$degree, stage$label)))
  }
  size <- 1 + count_monomials(chain_dim(view$chain), stage$degree)
  if (count < 3 * size) {
    bad_argument("%s needs at least %d distinct draws, and there are %d.", stage$label, 3 * size,
                 count)
  }
  # At most so many of the distinct draws, evenly spread.
  sample_of <- function(most) {
    kernel_data(view, residuals, polynomial, distinct$rows[evenly(count, most)])
  }
  if (!is.numeric(stage$sigma)) stage$sigma <- choose_sigma(stage, sample_of, size, view$threads)
  label <- sprintf("%scontrol functional (%s, sigma %.3g)",
                   if (stage$degree > 0) "semi-exact " else "", stage$kernel, stage$sigma)

  if (stage$fits_on == "all") {
    found <- interpolate(stage, sample_of(count), view$threads)
    return(new_correction("vr_interpolated", label = label, estimate = found$estimate,
                          held_out = found$held_out[distinct$index, , drop = FALSE]))
  }
  data <- sample_of(stage$nystrom %||% count)
  terms <- new_stein_terms("vr_kernel_terms", kernel = stage, centres = data$points,
                           trend = polynomial)
  if (is.null(stage$nystrom)) return(fit_interpolants(view, terms, data, label))
  check_columns(nrow(data$points) + size - 1, view, stage$label, "Lower `nystrom`.")
  fit_nystrom(view, residuals, terms, data, label)
}

#' @export
apply_correction.vr_interpolated <- function(correction, view, residuals) {
  held_out <- correction$held_out
  gap <- correction$estimate - cpp_moments(held_out, view$weight, 1)[1, ]
  residuals <- replace_residuals(residuals, held_out + rep(gap, each = nrow(held_out)))
  corrected(widen_error(residuals, gap^2),
            new_record(correction$label, "reduced", stein_assumptions()))
}
