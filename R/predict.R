#' Predictions of a regression
#'
#' The posterior of the linear predictor, or of the mean response, at each row of `newdata`. The
#' intervals are for that mean, and leave out the noise of a new observation.
#'
#' The figures are those that [vr_summary()] gives for the same functions of the fit's draws, under
#' the default control whatever the fit's `f` and `control` were, so ULA's step bias is removed. For
#' more than 24 distinct rows they come from 4,000 draws spread over the chains, to save time. For
#' thousands of rows they come from fewer, down to 500, and a row whose errors are then above 0.01
#' sd gets more. `mcse` counts that.
#'
#' Far from the data, a mean response can have so heavy a tail that its mean and sd rest on a few
#' draws. A warning then names the rows, as in [vr_warnings]; their intervals hold.
#'
#' @param object A [vr_fit] that kept its draws, of a model from [model_glm()], [model_logistic()]
#'   or [model_probit()].
#' @param newdata A data frame or list with the predictors and offsets, read as in
#'   [stats::predict.glm()], but with the fitted data's constants in a term such as
#'   `I(x - mean(x))`. If left out, the rows that the model was fitted to.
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
  model <- laid_out_regression(fit, "predict()")
  layout <- model$layout
  if (...length() > 0) {
    bad_argument("predict() of a fit takes only `newdata` and `type`. It always gives the sd and the
                  interval; for more, use vr_summary().")
  }
  type <- tryCatch(match.arg(type, c("link", "response")),
                   error = function(e) check_choice(type, "type", c("link", "response")))
  fitted <- missing(newdata) || is.null(newdata)
  rows <- if (fitted) model[c("design", "offset")] else read_new_rows(layout, newdata)
  link <- if (type == "link") "identity" else model$family$link
  table <- once_per_warning(predict_rows(fit_view(fit), rows, link))
  as.data.frame(if (fitted) stats::napredict(layout$dropped, table) else table)
}

predict_tuning <- list(
  # Many rows share so many values, each on a number of draws within these limits. The least leaves
  # a margin over the effective draws that the flags ask for.
  values = 5e6, draws = c(500, 4000),
  # The values that a group of rows may hold at once.
  group_values = 5e5
)

prediction_columns <- c("estimate", "mcse", "sd", "q2.5", "q97.5")

# A matrix with those columns. The rows go in groups, so memory does not grow with their number.
predict_rows <- function(view, rows, link) {
  design <- cbind(rows$design, rows$offset %||% numeric(nrow(rows$design)))
  table <- matrix(NA_real_, nrow(design), length(prediction_columns),
                  dimnames = list(rownames(design), prediction_columns))
  twin <- first_equal_rows(design)
  wanted <- which(twin == seq_along(twin))
  report <- progress_reporter("Predicting", length(wanted))
  entries <- list()
  done <- 0
  for (look in 1:2) {
    some <- if (look == 1 && length(wanted) <= most_ridge_outputs()) view else
      thinned_view(view, length(wanted) / look^2)
    last <- look == 2 || draw_count(some$chain) >= min(draw_count(view$chain), predict_tuning$draws[2])
    again <- NULL
    for (group in in_groups(length(wanted), ceiling(predict_tuning$group_values / draw_count(some$chain)))) {
      rows <- wanted[group]
      # The draws are the same for every group, so one is enough for their warnings.
      found <- predict_group(some, design[rows, , drop = FALSE], link, look == 1 && group[1] == 1)
      kept <- last | found$precise
      table[rows[kept], ] <- found$columns[kept, ]
      entries <- c(entries, lapply(found$tables, function(part) lapply(part, `[`, rep(kept, each = 2))))
      again <- c(again, rows[!kept])
      report(done <- done + sum(kept))
    }
    wanted <- again
    if (length(wanted) == 0) break
  }
  entries <- do.call(Map, c(c, entries))
  skewed <- link != "identity" && any(entries$flag %in% c("no_moment", "heavy_output"))
  warn_of_flags(list2DF(entries), if (skewed) "skewed_predictions")
  table[] <- table[twin, ]
  table
}

# Those `columns`, the estimator's `tables` behind them, and which rows are `precise`. The last
# column of `design` is the offset. An inverse link rises, and so carries quantiles along.
predict_group <- function(view, design, link, warns) {
  coefficients <- view$chain$model$names[seq_len(ncol(design) - 1)]
  outputs_of <- function(inverse) {
    new_outputs(matrix_function(function(draws) {
      # Draws from elsewhere may have other columns, and in another order.
      columns <- match_names(coefficients, colnames(draws))
      eta <- cpp_product(cbind(draws[, columns, drop = FALSE], 1), t(design))
      dimnames(eta) <- list(NULL, paste("row", rownames(design)))
      inverse(eta)
    }))
  }
  # The estimator takes finite values only.
  highest <- if (link == "log") 690 else Inf
  linear <- outputs_of(identity)
  response <- outputs_of(function(eta) {
    inverse_link(link)(if (link == "log") pmin(eta, highest) else eta)
  })
  # A response changes along the same direction as its linear predictor.
  if (can_whiten(view$chain)) response$made$linear <- linear_directions(linear, view)
  result <- estimate(view, if (link == "identity") linear else response,
                     list(statistic_mean(), statistic_sd()), cv_auto())
  if (warns) warn_of_findings(result$found)
  moments <- result$table
  ends <- estimate(view, linear, list(statistic_quantiles(interval_probs)), cv_auto())$table
  found <- cbind(wide_column(moments, "estimate"), wide_column(moments, "mcse"))
  found <- found[, c(1, 3, 2), drop = FALSE]
  overflows <- found[, 1] > exp(highest) / draw_count(view$chain)^2
  found[overflows, ] <- Inf
  moments[rep(overflows, each = 2), c("flag", "pareto_k")] <- list("no_moment", Inf)
  list(columns = cbind(found, inverse_link(link)(wide_column(ends, "estimate"))),
       tables = list(moments, ends), precise = are_precise(moments, ends))
}

# Whether more draws would neither change a digit that is read nor clear a flag.
are_precise <- function(moments, ends) {
  limits <- wide_column(ends, "estimate")
  shares <- cbind(wide_column(moments, "mcse") / wide_column(moments, "estimate")[, "sd"],
                  wide_column(ends, "mcse") / (limits[, 2] - limits[, 1]) * 2 * stats::qnorm(0.975))
  flags <- cbind(wide_column(moments, "flag"), wide_column(ends, "flag"))
  rowSums(shares > flag_tuning$read_digit | flags != "", na.rm = TRUE) == 0
}

# Those of stats::make.link() stop short of 0 and 1.
inverse_link <- function(link) {
  switch(link, identity = identity, log = exp, logit = function(eta) 1 / (1 + exp(-eta)),
         probit = stats::pnorm, cloglog = function(eta) -expm1(-exp(eta)))
}

# Some of the draws, weighted toward the target, with the verdicts on all. A step bias that weights
# cannot remove needs the whole chain.
thinned_view <- function(view, outputs) {
  chain <- view$chain
  limits <- predict_tuning$draws
  draws <- max(min(predict_tuning$values / outputs, limits[2]), limits[1], whitening_draws(chain_dim(chain)))
  if (draw_count(chain) <= draws || !can_use_marginals(view)) return(view)
  rows <- thinned_rows(chain, draws)
  model <- chain$model
  model$cost <- model$cost * draw_count(chain) / length(rows)
  record <- sapply(c("state", "score"), record_rows, chain = chain, rows = rows, simplify = FALSE)
  thinned <- new_chain(record, outside_offers, chain$names, length(rows) / chain$chains,
                       chain$chains, model = model, whitening = chain$whitening,
                       variables = chain$variables[rows, , drop = FALSE],
                       weights = toward_target(view)$weight[rows])
  if (draws < limits[2]) thinned$precision <- flag_tuning$read_digit
  new_view(thinned, view$threads, made = verdicts(view))
}

# For each row, an earlier one that is equal to it, or else itself; NA if it has a missing value.
first_equal_rows <- function(design) {
  key <- drop(design %*% sin(seq_len(ncol(design))))
  twin <- match(key, key)
  equal <- TRUE
  for (j in seq_len(ncol(design))) equal <- equal & design[, j] == design[twin, j]
  replace(ifelse(equal, twin, seq_along(twin)), is.na(key), NA)
}
