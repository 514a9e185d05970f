#' Bayesian logistic and probit regression
#'
#' The posterior of a binary regression under a Gaussian prior with mean zero. Data are read, and
#' coefficients named, as [stats::glm()] does; rows with a missing value are dropped with a message.
#' The samplers need no scaling of the predictors, but the default prior may: a message says when it
#' outweighs the data, as it does on calendar years. Messages also name a column that the data
#' cannot tell from the others, and numbers that were stored as text.
#'
#' Random effects, smooths and strata are refused. Fit those with rstanarm or brms, and pass the fit
#' to [as_chain()].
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
  regression_model("logistic", formula, if (!missing(data)) data, prior_sd, prior_precision,
                   default_prior = missing(prior_sd) && is.null(prior_precision))
}

#' @rdname model_logistic
#' @export
model_probit <- function(formula, data, prior_sd = 10, prior_precision = NULL) {
  regression_model("probit", formula, if (!missing(data)) data, prior_sd, prior_precision,
                   default_prior = missing(prior_sd) && is.null(prior_precision))
}

regression_model <- function(link, formula, data, prior_sd, prior_precision, default_prior) {
  read <- read_regression(formula, data)
  design <- read$design
  response <- binary_response(read$response, read$response_name, read$response_levels)
  precision <- prior_precision_of(design, prior_sd, prior_precision)
  check_information(design, binary_working(response$counts, read$offset, link),
                    if (default_prior) precision)
  # Both links are symmetric, so a failure is a success with the signs turned.
  present <- which(response$counts > 0)
  row <- (present - 1) %% nrow(design) + 1
  sign <- 2 * (present <= nrow(design)) - 1
  new_model(
    c("vr_model_regression", "vr_density"),
    paste(c(sprintf("%s regression on %s", link, plural(nrow(design), "row")), response$success),
          collapse = ", "),
    make.unique(colnames(design)), cost = length(row) * (4 * ncol(design) + 40), link = link,
    design = `dimnames<-`(design[row, , drop = FALSE] * sign, NULL),
    offset = read$offset[row] * sign, count = response$counts[present],
    precision = precision, success = response$success
  )
}

# For check_information(), about the overall share of successes.
binary_working <- function(counts, offset, link) {
  link <- stats::make.link(if (link == "logistic") "logit" else link)
  trials <- counts[, 1] + counts[, 2]
  share <- (sum(counts[, 1]) + 0.5) / (sum(trials) + 1)
  slope <- link$mu.eta(link$linkfun(share))
  list(response = link$linkfun(share) - offset +
         (counts[, 1] / pmax(trials, 1e-300) - share) / slope,
       weight = trials * (slope^2 / (share * (1 - share))))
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
