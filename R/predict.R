#' Predictions of a regression
#'
#' The posterior of the linear predictor, or of the mean response, at each row of `newdata`. The
#' intervals are for that mean, and leave out the noise of a new observation.
#'
#' Predictions use the fit's draws under the default control, whatever its `f` and `control` were,
#' so ULA's step bias is removed. The mean of the linear predictor rests on all draws. The rest
#' comes from each row's marginal score, fitted on 4,000 draws spread over the chains; where that
#' score does not help, a quantile is the plain one of those draws. For more digits on a few rows,
#' or other quantiles, give the prediction to [vr_summary()] as `f`.
#'
#' Far from the data, the sd of a mean response can be many times the mean. Both then rest on a few
#' draws, and a warning of class `vrmcmc_skewed_predictions` names the rows; their intervals hold.
#'
#' Chains without gradients, or whose draws put the Stein terms in doubt (see [vr_warnings]), go
#' through [vr_summary()] itself. That is slower, and a message says so for many rows.
#'
#' @param object A [vr_fit] that kept its draws, of a model from [model_glm()], [model_logistic()]
#'   or [model_probit()].
#' @param newdata A data frame or list with the predictors and offsets, read as in
#'   [stats::predict.glm()]. If left out, the rows that the model was fitted to.
#' @param type `"link"` for the linear predictor, or `"response"` for the mean response.
#' @param ... Not used; any argument here is an error.
#' @return A data frame with a row for each row of `newdata`, all `NA` where a predictor is missing:
#'
#' | Column | Meaning |
#' |---|---|
#' | `estimate`, `mcse` | the posterior mean, and its Monte Carlo standard error |
#' | `sd` | the posterior standard deviation |
#' | `q2.5`, `q97.5` | the 95% credible interval |
#' @examples
#' set.seed(1)
#' fit <- vr_mala(model_glm(breaks ~ wool + tension, poisson, warpbreaks), n = 1000)
#' predict(fit, data.frame(wool = "B", tension = c("L", "M", "H")), type = "response")
#' @importFrom stats predict
#' @export
predict.vr_fit <- function(object, newdata, type = c("link", "response"), ...) {
  fit <- check_fit(object, "object")
  model <- regression_of(fit, "predict()")
  layout <- layout_of(model, "predict()")
  if (...length() > 0) {
    bad_argument("predict() of a fit takes only `newdata` and `type`. It always gives the sd and the
                  interval; for more, use vr_summary().")
  }
  type <- tryCatch(match.arg(type, c("link", "response")),
                   error = function(e) check_choice(type, "type", c("link", "response")))
  fitted <- missing(newdata) || is.null(newdata)
  rows <- if (fitted) model[c("design", "offset")] else read_new_rows(layout, newdata)
  link <- if (type == "link") "identity" else model$family$link
  table <- once_per_warning(predict_rows(fit$chain, rows, link))
  if (link != "identity") warn_of_skewed_predictions(table)
  as.data.frame(if (fitted) stats::napredict(layout$dropped, table) else table)
}

# A positive quantity whose sd is far above its mean gets both from draws that most runs never see.
warn_of_skewed_predictions <- function(table) {
  skewed <- which(table[, "sd"] > predict_tuning$most_variation * table[, "estimate"] |
                    is.infinite(table[, "estimate"]))
  if (length(skewed) == 0) return(invisible())
  warn("skewed_predictions", "The mean response in row %s is so uncertain that its `estimate`,
        `mcse` and `sd` rest on a few draws. Go by the interval, or by `type = \"link\"`.",
       quoted(rownames(table)[skewed]))
}

prediction_columns <- c("estimate", "mcse", "sd", "q2.5", "q97.5")

prediction_probs <- c(0.025, 0.975)

# A matrix with those columns. The rows go in groups, so memory does not grow with their number.
predict_rows <- function(chain, rows, link) {
  design <- rows$design
  offset <- rows$offset %||% numeric(nrow(design))
  table <- matrix(NA_real_, nrow(design), length(prediction_columns),
                  dimnames = list(rownames(design), prediction_columns))
  twin <- first_equal_rows(design, offset)
  wanted <- which(twin == seq_along(twin))
  if (length(wanted) == 0) return(table)
  predictor <- marginal_predictor(chain, link) %||% summary_predictor(chain, link, length(wanted))
  report <- progress_reporter("Predicting", length(wanted))
  for (group in in_groups(length(wanted), predictor$rows)) {
    own <- wanted[group]
    table[own, ] <- predictor$predict(design[own, , drop = FALSE], offset[own])
    report(max(group))
  }
  table[] <- table[twin, ]
  table
}

# For each row, an earlier one that is equal to it, or else itself; NA if it has a missing value.
first_equal_rows <- function(design, offset) {
  key <- drop(design %*% sin(seq_len(ncol(design)))) + offset
  twin <- match(key, key)
  equal <- offset == offset[twin]
  for (j in seq_len(ncol(design))) equal <- equal & design[, j] == design[twin, j]
  replace(ifelse(equal, twin, seq_along(twin)), is.na(key), NA)
}

# A "predictor" has a function to `predict` from a design and offsets, and the most `rows` to give
# it.
summary_predictor <- function(chain, link, count) {
  if (count > predict_tuning$slow_rows) {
    inform("slow_predictions", "These draws cannot give marginal scores, so %s go through
            vr_summary(), which is slow. A run of vr_mala() without warnings predicts far sooner.",
           plural(count, "row"))
  }
  predict <- function(design, offset) {
    f <- function(draws) {
      eta <- cpp_product(draws[, seq_len(ncol(design)), drop = FALSE], t(design))
      values <- cpp_inverse_link(eta + rep(offset, each = nrow(draws)), link)
      `colnames<-`(values, paste("row", rownames(design)))
    }
    table <- vr_summary(chain, f, prediction_probs)$table
    estimates <- matrix(table$estimate, ncol = 4, byrow = TRUE)
    cbind(estimates[, 1], table$mcse[table$statistic == "mean"], estimates[, -1, drop = FALSE])
  }
  list(predict = predict, rows = ceiling(predict_tuning$most_numbers / draw_count(chain)))
}
