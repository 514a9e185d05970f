#' Bayesian logistic and probit regression
#'
#' The posterior of a binary regression under a Gaussian prior with mean zero. Data are read, and
#' coefficients named, as [stats::glm()] does; rows with a missing value are dropped with a message.
#' The samplers need no scaling of the predictors, but the default prior may: a message says when it
#' outweighs the data, as it does on calendar years. Messages also name a column that the data
#' cannot tell from the others, and numbers that were stored as text.
#'
#' For random effects, use [model_glm()]. Smooths and strata are refused: fit those with rstanarm or
#' brms, and pass the fit to [as_chain()].
#'
#' The response may be 0/1, logical, a factor or character vector with two values (the first level
#' is failure, and the printed model says which is success), or `cbind(successes, failures)`. Terms
#' in [stats::offset()] are honoured.
#'
#' @param formula A two-sided model formula.
#' @param data A data frame, or anything else that [stats::model.frame()] takes.
#' @param prior_sd Positive number, or a vector with one per coefficient: the prior's standard
#'   deviation, for the intercept too. Names are matched to the coefficients', and those left out
#'   keep the default.
#' @param prior_precision `NULL`, or the prior's precision in place of `prior_sd`: a numeric d x d
#'   matrix, a number or vector for a diagonal one, or a function of the design matrix that returns
#'   one of these. Names are matched to the coefficients'.
#' @return A `vr_model`.
#' @seealso [model_glm()] for other families and a prior scaled to the data; [predict.vr_fit()].
#' @family models
#' @examples
#' set.seed(1)
#' vr_ula(model_logistic(case ~ spontaneous + induced, infert))
#'
#' # A prior whose precision is the Gram matrix of the predictors
#' gram <- function(x) crossprod(x) / nrow(x)
#' vr_ula(model_probit(case ~ spontaneous + induced, infert, prior_precision = gram))
#' @export
model_logistic <- function(formula, data, prior_sd = 10, prior_precision = NULL) {
  binary_regression("logit", formula, if (!missing(data)) data, prior_sd, prior_precision,
                    default_prior = missing(prior_sd) && is.null(prior_precision))
}

#' @rdname model_logistic
#' @export
model_probit <- function(formula, data, prior_sd = 10, prior_precision = NULL) {
  binary_regression("probit", formula, if (!missing(data)) data, prior_sd, prior_precision,
                    default_prior = missing(prior_sd) && is.null(prior_precision))
}

binary_regression <- function(link, formula, data, prior_sd, prior_precision, default_prior) {
  read <- read_regression(formula, data)
  choose_prior <- function(...) {
    list(precision = prior_precision_of(read$design, prior_sd, prior_precision))
  }
  family <- family_binomial(link)
  regression_model(family, read, family_response(family, read), choose_prior,
                   if (default_prior) inform_of_default_prior)
}

prior_precision_of <- function(design, prior_sd, prior_precision) {
  names <- colnames(design)
  if (is.function(prior_precision)) prior_precision <- prior_precision(design)
  if (!is.null(prior_precision)) return(check_covariance(prior_precision, "prior_precision", names))
  prior_sd <- by_name(check_finite(prior_sd, "prior_sd"), names, "prior_sd",
                      default = formals(model_logistic)$prior_sd)
  insist(length(prior_sd) %in% c(1, length(names)) && all(prior_sd > 0), prior_sd, "prior_sd",
         sprintf("one positive number or %d", length(names)))
  rep_len(1 / prior_sd^2, length(names))
}

# `choose_prior(moments)` returns the coefficients' normal prior: its `precision`, and if
# wanted its `mean`, whether it was `scaled` to the data, and whether it is `centred`: on the
# intercept at the predictors' centre. `check_prior(model, peak, kept)` may say what that does.
# The model keeps the `guess` that every sampler would else search for.
regression_model <- function(family, read, response, choose_prior, check_prior = NULL) {
  design <- read$design
  intercept <- has_intercept(read)
  moments <- design_moments(design, response$weight, intercept, default_threads())
  prior <- choose_prior(moments)
  inform_of_unidentified(moments, colnames(design))
  model <- new_model(
    c("vr_model_regression", "vr_density"),
    paste(c(sprintf("%s regression on %s", family$label, plural(nrow(design), "row")),
            response$success), collapse = ", "),
    make.unique(c(colnames(design), family$shape)), cost = regression_cost(design),
    lower = c(rep(-Inf, ncol(design)), if (!is.null(family$shape)) 0),
    family = family, design = design, offset = read$offset, response = response$response,
    weight = response$weight, tally = response$tally, constant = response$constant,
    centre = moments$centre, precision = prior$precision,
    prior_mean = prior$mean %||% numeric(ncol(design)), prior_centred = isTRUE(prior$centred),
    shape_mean = response$shape_mean, prior_scaled = isTRUE(prior$scaled), layout = read$layout,
    success = response$success
  )
  start <- c(if (intercept) response$level else 0, numeric(ncol(design) - 1))
  peak <- regression_peak(model, c(start, or_null(response$shape_start, log)))
  if (!is.null(check_prior)) check_prior(model, peak, moments$kept)
  model$guess <- guess_at(peak)
  model
}

# Where its family allows, a few rows stand for all.
with_reduction <- function(model) {
  near <- model$guess$starts[seq_len(ncol(model$design))]
  model$reduced <- family_reduction(model$family, model, near)
  if (!is.null(model$reduced)) model$cost <- regression_cost(model$reduced$design)
  model
}

regression_cost <- function(design) nrow(design) * (4 * ncol(design) + 40)

#' @export
model_target.vr_model_regression <- function(model) {
  rows <- if (is.null(model$reduced)) model else c(model$reduced, model[c("family", "tally")])
  cpp_regression_target(model, rows)
}

#' @export
model_guess.vr_model_regression <- function(model) {
  model$guess %||% guess_at(regression_peak(model, numeric(model$dim)))
}

#' @export
print.vr_model_regression <- function(x, ...) {
  NextMethod()
  writeLines(c(group_sentence(x), prior_lines(check_model(x))))
  invisible(x)
}

guess_at <- function(peak) list(starts = matrix(peak$mode), scale = peak$scale, at_mode = TRUE)
