#' Bayesian logistic and probit regression
#'
#' The posterior of a binary regression under a Gaussian prior with mean zero. Data are read, and
#' coefficients named, as [stats::glm()] does; rows with a missing value are dropped with a message.
#' Predictors need no scaling.
#'
#' The response may be 0/1, logical, a factor or character vector with two values (the first level
#' is failure), or `cbind(successes, failures)`. Terms in [stats::offset()] are honoured.
#'
#' @param formula A two-sided model formula.
#' @param data A data frame, or anything else that [stats::model.frame()] takes.
#' @param prior_sd Positive number, or a vector with one per coefficient: the prior's standard
#'   deviation, for the intercept too.
#' @param prior_precision `NULL`, or the prior's precision in place of `prior_sd`: a numeric d x d
#'   matrix, a number or vector for a diagonal one, or a function of the design matrix that returns
#'   one of these.
#' @return A `vr_model`.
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
  regression_model("logistic", formula, if (!missing(data)) data, prior_sd, prior_precision)
}

#' @rdname model_logistic
#' @export
model_probit <- function(formula, data, prior_sd = 10, prior_precision = NULL) {
  regression_model("probit", formula, if (!missing(data)) data, prior_sd, prior_precision)
}

regression_model <- function(link, formula, data, prior_sd, prior_precision) {
  read <- read_regression(formula, data)
  design <- read$design
  # Both links are symmetric, so a failure is a success with the signs turned.
  present <- which(read$counts > 0)
  row <- (present - 1) %% nrow(design) + 1
  sign <- ifelse(present <= nrow(design), 1, -1)
  new_model(
    c("vr_model_regression", "vr_density"),
    sprintf("%s regression on %s", link, plural(nrow(design), "row")),
    make.unique(colnames(design)), cost = length(row) * (4 * ncol(design) + 40), link = link,
    design = unname(design[row, , drop = FALSE] * sign), offset = read$offset[row] * sign,
    count = read$counts[present], precision = prior_precision_of(design, prior_sd, prior_precision)
  )
}

prior_precision_of <- function(design, prior_sd, prior_precision) {
  dim <- ncol(design)
  if (is.function(prior_precision)) prior_precision <- prior_precision(design)
  if (!is.null(prior_precision)) return(check_covariance(prior_precision, "prior_precision", dim))
  prior_sd <- check_finite(prior_sd, "prior_sd")
  insist(length(prior_sd) %in% c(1, dim) && all(prior_sd > 0), prior_sd, "prior_sd",
         sprintf("one positive number or %d", dim))
  rep_len(1 / prior_sd^2, dim)
}

#' @export
model_target.vr_model_regression <- function(model) {
  prior <- cpp_gaussian_target(numeric(model$dim), model$precision)
  cpp_regression_target(model$design, model$offset, model$count, model$link == "probit", prior)
}

#' @export
model_guess.vr_model_regression <- function(model) {
  weighted <- model$design * sqrt(model$count / 4)
  precision <- if (model$dim <= most_dense_dim) {
    cpp_product(t(weighted), weighted) + scale_dense(model$precision)
  } else {
    colSums(weighted^2) + if (is.matrix(model$precision)) diag(model$precision) else model$precision
  }
  list(starts = matrix(0, model$dim), scale = inverse_root(precision))
}
