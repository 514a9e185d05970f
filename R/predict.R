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
#' @param re.form For a mixed model, `NULL` for all random effects, `NA` for none, or a formula with
#'   some; see [predict.vr_glm()].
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
predict.vr_fit <- function(object, newdata, type = c("link", "response"), ..., re.form = NULL) {
  fit <- check_fit(object, "object")
  model <- laid_out_regression(fit, "predict()")
  layout <- model$layout
  if (!all((names(list(...)) %||% character(...length())) %in% names(formals(group_choice)))) {
    bad_argument("predict() of a fit takes only `newdata`, `type` and `re.form`. It always gives the
                  sd and the interval; for more, use vr_summary().")
  }
  type <- partial_choice(type, "type", c("link", "response"))
  fitted <- missing(newdata) || is.null(newdata)
  design <- packed_rows(model, if (!fitted) newdata, group_choice("predict()", re.form, ...), TRUE)
  link <- if (type == "link") "identity" else model$family$link
  table <- once_per_warning(predict_rows(rows_view(fit, design), design, link))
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
# `design` is from packed_rows().
predict_rows <- function(view, design, link, probs = interval_probs, with_sd = TRUE) {
  columns <- c("estimate", "mcse", if (with_sd) "sd", sprintf("q%s", as_percent(probs)))
  predict_some <- function(view, rows, warns) {
    predict_group(view, design[rows, , drop = FALSE], link, probs, with_sd, warns)
  }
  found <- with_second_look(view, design, first_equal_rows(design), length(columns), predict_some)
  skewed <- link != "identity" && any(found$entries$flag %in% c("no_moment", "heavy_output"))
  if (!is.null(found$entries)) warn_of_flags(found$entries, if (skewed) "skewed_predictions")
  `dimnames<-`(found$columns, list(rownames(design), columns))
}

# So many `columns` for each row, and the `entries` behind them, from predict_some(view, rows,
# warns). A row gets those of its `twin`. The rows go in groups, so memory does not grow with their
# number. Those that few draws leave imprecise then get more.
with_second_look <- function(view, design, twin, width, predict_some) {
  wanted <- which(twin == seq_along(twin))
  total <- length(wanted)
  report <- progress_reporter("Predicting", total)
  columns <- matrix(NA_real_, nrow(design), width)
  entries <- list()
  for (look in 1:2) {
    if (length(wanted) == 0) break
    few <- look == 1 && length(wanted) <= most_ridge_outputs()
    some <- if (few) view else thinned_view(view, length(wanted) / look^2)
    draws <- draw_count(some$chain)
    last <- look == 2 || draws >= min(draw_count(view$chain), predict_tuning$draws[2])
    for (rows in focused_groups(view$chain$model, design, wanted, draws)) {
      # The draws are the same for every group, so one is enough for their warnings.
      found <- predict_some(some, rows, length(entries) == 0)
      kept <- last | found$precise
      columns[rows, ] <- found$columns
      entries <- c(entries, list(lapply(found$entries, `[`, kept[found$row])))
      wanted <- setdiff(wanted, rows[kept])
      report(total - length(wanted))
    }
  }
  list(columns = columns[twin, , drop = FALSE],
       entries = if (total > 0) list2DF(do.call(Map, c(c, entries))))
}

# In sds, the error at which a row needs no second look.
precise_share <- function(view) max(flag_tuning$read_digit, view$chain$precision)

# Those `columns`; the estimator's `entries` behind them, with the `row` of each; and which rows are
# `precise`. An inverse link rises, and so carries quantiles along.
predict_group <- function(view, design, link, probs, with_sd, warns) {
  outputs_of <- function(inverse) {
    new_outputs(matrix_function(function(draws) {
      eta <- linear_predictors(draws, view$chain$model, design)
      dimnames(eta) <- list(NULL, paste("row", rownames(design)))
      inverse(eta)
    }, reads = effects_read(view$chain$model, design)))
  }
  # The estimator takes finite values only.
  highest <- if (link == "log") 690 else Inf
  response <- linear <- outputs_of(identity)
  if (link != "identity") {
    response <- outputs_of(function(eta) {
      inverse_link(link)(if (link == "log") pmin(eta, highest) else eta)
    })
    # A response changes along the same direction as its linear predictor.
    if (length(probs) > 0) {
      focused <- focused_view(view, linear)
      if (can_whiten(focused$chain)) response$made$linear <- linear_directions(linear, focused)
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
  open <- row[shares > precise_share(view) | entries$flag != ""]
  list(columns = found, entries = entries, row = row, precise = !seq_len(nrow(design)) %in% open)
}

# Some of the draws, weighted toward the target, with the verdicts on all. A step bias that weights
# cannot remove needs the whole chain.
thinned_view <- function(view, outputs) {
  chain <- view$chain
  limits <- predict_tuning$draws
  draws <- max(min(predict_tuning$values / outputs, limits[2]), limits[1],
               whitening_draws(chain_dim(chain) - effect_count(chain)))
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
  thinned$precision <- if (sparing) precise_share(view) else chain$precision
  new_view(thinned, view$threads, made = verdicts(view))
}
