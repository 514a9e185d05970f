#' Cross-validation of a regression
#'
#' Leave-one-out cross-validation by Pareto smoothed importance sampling, from the loo package. It
#' gets the log likelihood at up to 4,000 of the plain draws, some rows at a time, so its memory
#' does not grow with the rows. Rows of weight zero are left out. Under random effects it predicts a
#' new row of a known group.
#'
#' @param x A `vr_glm`.
#' @param ... For `loo()`, further arguments of `loo::loo()`, such as `cores`. For `loo_compare()`,
#'   further fits to the same response, or their `loo()`.
#' @param save_psis `TRUE` or `FALSE`: whether to keep the smoothed weights, which are a whole
#'   matrix of all draws x rows.
#' @return What `loo::loo()` and `loo::loo_compare()` give.
#' @seealso [vr_evidence()] for a Bayes factor.
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' set.seed(1)
#' straight <- vr_glm(dist ~ speed, data = cars)
#' curved <- update(straight, . ~ . + I(speed^2))
#' loo::loo_compare(straight, curved)
#' @method loo vr_glm
#' @rawNamespace S3method(loo::loo, vr_glm)
loo.vr_glm <- function(x, ..., save_psis = FALSE) {
  rows <- glm_rows(x, NULL, "response")
  counted <- which(rows$times > 0 & rows$size > 0)
  most <- if (check_flag(save_psis, "save_psis")) Inf else loo_draws
  draws <- some_draws(x, min(draw_count(x$fit$chain), most))
  efficiency <- min(1, x$fit$table$ess / nrow(draws))
  loo_of <- function(picked) {
    own <- lapply(rows, take_rows, picked)
    loo::loo(unname(log_likelihoods(x, own, draws)), r_eff = rep(efficiency, length(picked)),
             save_psis = save_psis, ...)
  }
  groups <- in_groups(length(counted), if (save_psis) Inf else ceiling(loo_values / nrow(draws)))
  found <- if (length(groups) == 1) loo_of(counted) else joined_loo(loo_of, counted, groups)
  structure(found, model_name = deparse1(substitute(x)), response = rows$y[counted])
}

# Stan's usual number of draws; and the log likelihoods that are held at once.
loo_draws <- 4000
loo_values <- 2e6

# One result from those of some groups of the `counted` rows. Each row's figures are its own, so
# only the totals are new.
joined_loo <- function(loo_of, counted, groups) {
  report <- progress_reporter("Cross-validating", length(counted))
  said <- list()
  parts <- withCallingHandlers(
    lapply(groups, function(group) {
      report(group[1])
      loo_of(counted[group])
    }),
    warning = function(w) {
      said[[conditionMessage(w)]] <<- w
      invokeRestart("muffleWarning")
    }
  )
  for (condition in said) warning(condition)
  whole <- unclass(parts[[1]])
  whole$pointwise <- do.call(rbind, lapply(parts, `[[`, "pointwise"))
  whole$diagnostics <- do.call(Map, c(c, lapply(parts, `[[`, "diagnostics")))
  for (name in rownames(whole$estimates)) {
    values <- whole$pointwise[, name]
    whole$estimates[name, ] <- c(sum(values), sqrt(length(values)) * stats::sd(values))
    whole[paste0(c("", "se_"), name)] <- as.list(unname(whole$estimates[name, ]))
  }
  attr(whole, "dims")[2] <- length(counted)
  structure(whole, class = class(parts[[1]]))
}

#' @rdname loo.vr_glm
#' @method loo_compare vr_glm
#' @rawNamespace S3method(loo::loo_compare, vr_glm)
loo_compare.vr_glm <- function(x, ...) {
  labels <- vapply(as.list(substitute(list(x, ...)))[-1], function(code) deparse(code)[1], "")
  given <- names(list(x, ...)) %||% ""
  found <- lapply(list(x, ...), function(fit) if (inherits(fit, "vr_glm")) loo.vr_glm(fit) else fit)
  responses <- Filter(length, lapply(found, attr, "response"))
  if (length(found) < 2 || !all(vapply(found, loo::is.loo, TRUE))) {
    bad_argument("loo_compare() needs two or more fits from vr_glm(), or their loo().")
  }
  if (length(unique(responses)) > 1) {
    bad_argument("The fits are not of the same response in the same rows, so their loo() cannot be
                  compared. Drop the rows with a missing value from all alike.")
  }
  labels <- make.unique(ifelse(nzchar(rep_len(given, length(labels))), given, labels))
  loo::loo_compare(stats::setNames(Map(`attr<-`, found, "model_name", labels), labels))
}
