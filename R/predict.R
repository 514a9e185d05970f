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
  type <- partial_choice(type, "type", c("link", "response"))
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

# A matrix with the columns of predict(): the sd only `with_sd`, and the quantiles at `probs`.
predict_rows <- function(view, rows, link, probs = interval_probs, with_sd = TRUE) {
  design <- cbind(rows$design, rows$offset %||% numeric(nrow(rows$design)))
  columns <- c("estimate", "mcse", if (with_sd) "sd", sprintf("q%s", as_percent(probs)))
  table <- matrix(NA_real_, nrow(design), length(columns),
                  dimnames = list(rownames(design), columns))
  twin <- first_equal_rows(design)
  wanted <- which(twin == seq_along(twin))
  found <- with_second_look(view, wanted, function(view, rows, warns) {
    predict_group(view, design[rows, , drop = FALSE], link, probs, with_sd, warns)
  })
  for (part in found) table[part$rows, ] <- part$columns
  if (length(found) == 0) return(table)
  entries <- do.call(Map, c(c, lapply(found, `[[`, "entries")))
  skewed <- link != "identity" && any(entries$flag %in% c("no_moment", "heavy_output"))
  warn_of_flags(list2DF(entries), if (skewed) "skewed_predictions")
  table[] <- table[twin, ]
  table
}

# A list of what predict_some(view, rows, warns) gives, each with its `rows`. They go in groups, so
# memory does not grow with their number. Those that few draws leave imprecise then get more.
with_second_look <- function(view, wanted, predict_some) {
  report <- progress_reporter("Predicting", length(wanted))
  parts <- list()
  for (look in 1:2) {
    few <- look == 1 && length(wanted) <= most_ridge_outputs()
    some <- if (few) view else thinned_view(view, length(wanted) / look^2)
    draws <- draw_count(some$chain)
    last <- look == 2 || draws >= min(draw_count(view$chain), predict_tuning$draws[2])
    groups <- in_groups(length(wanted), ceiling(predict_tuning$group_values / draws))
    for (rows in lapply(groups, function(group) wanted[group])) {
      # The draws are the same for every group, so one is enough for their warnings.
      found <- predict_some(some, rows, length(parts) == 0)
      kept <- last | found$precise
      parts <- c(parts, list(list(rows = rows[kept], columns = found$columns[kept, ],
                                  entries = lapply(found$entries, `[`, kept[found$row]))))
      wanted <- setdiff(wanted, rows[kept])
      report(sum(lengths(lapply(parts, `[[`, "rows"))))
    }
    if (length(wanted) == 0) break
  }
  parts
}

# The draws of the linear predictor, a column per row. The last column of `design` is the offset.
linear_predictors <- function(draws, model, design) {
  # Draws from elsewhere may have other columns, and in another order.
  columns <- match_names(model$names[seq_len(ncol(design) - 1)], colnames(draws))
  cpp_product(cbind(draws[, columns, drop = FALSE], 1), t(design))
}

# Those `columns`; the estimator's `entries` behind them, with the `row` of each; and which rows are
# `precise`. An inverse link rises, and so carries quantiles along.
predict_group <- function(view, design, link, probs, with_sd, warns) {
  outputs_of <- function(inverse) {
    new_outputs(matrix_function(function(draws) {
      eta <- linear_predictors(draws, view$chain$model, design)
      dimnames(eta) <- list(NULL, paste("row", rownames(design)))
      inverse(eta)
    }))
  }
  # The estimator takes finite values only.
  highest <- if (link == "log") 690 else Inf
  response <- linear <- outputs_of(identity)
  if (link != "identity") {
    response <- outputs_of(function(eta) {
      inverse_link(link)(if (link == "log") pmin(eta, highest) else eta)
    })
    # A response changes along the same direction as its linear predictor.
    if (can_whiten(view$chain) && length(probs) > 0) {
      response$made$linear <- linear_directions(linear, view)
    }
  }
  result <- estimate(view, response, c(list(statistic_mean()), if (with_sd) list(statistic_sd())),
                     cv_auto())
  if (warns) warn_of_findings(result$found)
  entries <- result$table
  found <- wide_column(entries, "estimate")
  found <- cbind(found[, 1], wide_column(entries, "mcse")[, 1], found[, -1])
  row <- rep(seq_len(nrow(design)), each = 1 + with_sd)
  shares <- entries$mcse / result$found$scales$scale[row]
  overflows <- found[, 1] > exp(highest) / draw_count(view$chain)^2
  found[overflows, ] <- Inf
  entries[overflows[row], c("flag", "pareto_k")] <- list("no_moment", Inf)
  if (length(probs) > 0) {
    ends <- estimate(view, linear, list(statistic_quantiles(probs)), cv_auto())$table
    found <- cbind(found, inverse_link(link)(wide_column(ends, "estimate")))
    of_ends <- rep(seq_len(nrow(design)), each = length(probs))
    shares <- c(shares, ends$mcse / linear$made$scales$scale[of_ends])
    entries <- Map(c, entries, ends)
    row <- c(row, of_ends)
  }
  open <- row[shares > flag_tuning$read_digit | entries$flag != ""]
  list(columns = found, entries = entries, row = row, precise = !seq_len(nrow(design)) %in% open)
}

# Some of the draws, weighted toward the target, with the verdicts on all. A step bias that weights
# cannot remove needs the whole chain.
thinned_view <- function(view, outputs) {
  chain <- view$chain
  limits <- predict_tuning$draws
  draws <- max(min(predict_tuning$values / outputs, limits[2]), limits[1],
               whitening_draws(chain_dim(chain)))
  if (draw_count(chain) <= draws || !can_use_marginals(view)) return(view)
  rows <- thinned_rows(chain, draws)
  model <- chain$model
  # Few rows may spend what the whole chain cost. Many need only the digits that are read.
  sparing <- draws < limits[2]
  if (!sparing) model$cost <- model$cost * draw_count(chain) / length(rows)
  record <- sapply(c("state", "score"), record_rows, chain = chain, rows = rows, simplify = FALSE)
  thinned <- new_chain(record, outside_offers, chain$names, length(rows) / chain$chains,
                       chain$chains, model = model, whitening = chain$whitening,
                       variables = chain$variables[rows, , drop = FALSE],
                       weights = toward_target(view)$weight[rows])
  if (sparing) thinned$precision <- flag_tuning$read_digit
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
