#' Draws of a regression's predictions
#'
#' Methods for the generics of rstantools, which rstanarm and brms attach too. They use the plain
#' draws, chain after chain, so their rows line up with those of `as.matrix(fit)`, and any function
#' of them can go to [vr_summary()] as its `f`.
#'
#' A new response needs its row's trials, or under `gaussian` and `Gamma` its weight. They are read
#' from `newdata` as they were from the data. Absent weights are one, with a message. Weights that
#' repeat a row multiply its log likelihood.
#'
#' `log_lik()` of many rows is large. Give it `newdata` or `ndraws` for a part; [loo.vr_glm()] never
#' holds the whole.
#'
#' @param object,x A `vr_glm`.
#' @param newdata `NULL` for the fitted rows, or a data frame as in [predict.vr_fit()]. For
#'   `log_lik()` it holds the response too.
#' @param ndraws,draws `NULL` for all draws, or a whole number of them, evenly spread. The two mean
#'   the same.
#' @param transform `TRUE` or `FALSE`: whether to apply the inverse link.
#' @param seed `NULL`, or a whole number that seeds this call alone.
#' @param nsim Whole number of simulated data sets, each from a draw picked at random.
#' @param ... `allow.new.levels`, as in [predict.vr_glm()].
#' @inheritParams predict.vr_glm
#' @return A numeric matrix of draws x rows, with `NA` for a row that has a missing value:
#'
#' | Call | Entries |
#' |---|---|
#' | `posterior_linpred()` | the linear predictor, with any offset |
#' | `posterior_epred()` | the mean response; for a binomial, the chance of success |
#' | `posterior_predict()` | a new response; for a binomial, its count of successes |
#' | `log_lik()` | the log likelihood |
#'
#' `simulate()` gives a data frame with a column per data set, each in the form of the response.
#' `as.matrix()`, `as.array()` and `as.data.frame()` give the draws of the variables.
#' @examples
#' set.seed(1)
#' fit <- vr_glm(case ~ spontaneous + induced, binomial, infert)
#' simulate(fit, 2)[1:3, ]
#' if (requireNamespace("rstantools", quietly = TRUE)) {
#'   chance <- function(k) rstantools::posterior_epred(fit, transform(infert, induced = k))
#'   vr_summary(fit, rowMeans(chance(1) - chance(0)))
#' }
#' @method posterior_predict vr_glm
#' @rawNamespace S3method(rstantools::posterior_predict, vr_glm)
posterior_predict.vr_glm <- function(object, newdata = NULL, ndraws = draws, draws = NULL,
                                     seed = NULL, ..., re.form = NULL) {
  rows <- glm_rows(object, newdata, "size", group_choice("posterior_predict()", re.form, ...))
  with_own_seed(seed, simulated_responses(object, rows, some_draws(object, ndraws)))
}

#' @rdname posterior_predict.vr_glm
#' @method posterior_linpred vr_glm
#' @rawNamespace S3method(rstantools::posterior_linpred, vr_glm)
posterior_linpred.vr_glm <- function(object, transform = FALSE, newdata = NULL, ndraws = draws,
                                     draws = NULL, ..., re.form = NULL) {
  choice <- group_choice("posterior_linpred()", re.form, ...)
  link <- if (check_flag(transform, "transform")) glm_model_of(object)$family$link else "identity"
  by_draw(function(eta, ...) inverse_link(link)(eta), object, some_draws(object, ndraws),
          glm_rows(object, newdata, choice = choice))
}

#' @rdname posterior_predict.vr_glm
#' @method posterior_epred vr_glm
#' @rawNamespace S3method(rstantools::posterior_epred, vr_glm)
posterior_epred.vr_glm <- function(object, newdata = NULL, ndraws = draws, draws = NULL, ...,
                                   re.form = NULL) {
  group_choice("posterior_epred()", re.form, ...)
  posterior_linpred.vr_glm(object, TRUE, newdata, ndraws, NULL, ..., re.form = re.form)
}

#' @rdname posterior_predict.vr_glm
#' @method log_lik vr_glm
#' @rawNamespace S3method(rstantools::log_lik, vr_glm)
log_lik.vr_glm <- function(object, newdata = NULL, ndraws = draws, draws = NULL, ...,
                           re.form = NULL) {
  rows <- glm_rows(object, newdata, "response", group_choice("log_lik()", re.form, ...))
  log_likelihoods(object, rows, some_draws(object, ndraws))
}

log_likelihoods <- function(object, rows, draws) {
  law <- family_law(glm_model_of(object)$family)
  rows$size[rows$times == 0] <- pmax(rows$size[rows$times == 0], 1)
  by_draw(function(eta, size, shape, y) law$log_density(y, eta, size, shape), object, draws, rows,
          c("y", "size", "times"), if (any(rows$times != 1, na.rm = TRUE)) rows$times)
}

# A row of weight zero has no finite variance, and gets NA.
simulated_responses <- function(object, rows, draws) {
  law <- family_law(glm_model_of(object)$family)
  if (law$support != "counts") rows$size[rows$size == 0] <- NA
  by_draw(function(eta, size, shape, y) law$draw(eta, size, shape), object, draws, rows, "size")
}

some_draws <- function(object, count) {
  if (is.null(count)) return(as.matrix(object))
  chain <- unwrapped(object, "object")$chain
  some_user_draws(chain, check_count(count, "ndraws", most = draw_count(chain)), default_threads())
}

# What at_draws() gives for all rows, each times any `factor`. They go in groups, so that the result
# is the only large matrix.
by_draw <- function(fun, object, draws, rows, needed = character(), factor = NULL) {
  check_memory(nrow(draws) * as.numeric(nrow(rows$design)), "A matrix of draws x rows",
               "Give fewer `ndraws`, or fewer rows as `newdata`.")
  values <- matrix(NA_real_, nrow(draws), nrow(rows$design),
                   dimnames = list(NULL, rownames(rows$design)))
  known <- complete_rows(rows, needed)
  draws <- with_fresh_effects(draws, glm_model_of(object), attr(rows$design, "fresh"))
  for (group in row_groups(length(known), nrow(draws))) {
    picked <- known[group]
    found <- at_draws(fun, glm_model_of(object), draws, rows, picked)
    values[, picked] <- if (is.null(factor)) found else times_scale(found, factor[picked])
  }
  values
}

#' @rdname posterior_predict.vr_glm
#' @importFrom stats simulate
#' @export
simulate.vr_glm <- function(object, nsim = 1, seed = NULL, ...) {
  refuse_dots("simulate()", ...)
  nsim <- check_count(nsim, "nsim")
  rows <- glm_rows(object, NULL, "size")
  draws <- as.matrix(object)
  if (is.null(current_seed())) stats::runif(1)
  state <- if (is.null(seed)) current_seed() else structure(seed, kind = as.list(RNGkind()))
  values <- with_own_seed(seed, {
    picked <- sample.int(nrow(draws), nsim, replace = nsim > nrow(draws))
    simulated_responses(object, rows, draws[picked, , drop = FALSE])
  })
  fitted <- fitted_response(object)
  form <- response_form(object)
  columns <- lapply(seq_len(nsim), function(i) {
    y <- unname(values[i, ])
    switch(form, counts = `colnames<-`(cbind(y, rows$size - y), colnames(fitted)),
           shares = y / rows$size,
           if (is.factor(fitted)) factor(levels(fitted)[y + 1], levels(fitted)) else y)
  })
  structure(columns, names = paste0("sim_", seq_len(nsim)), row.names = colnames(values),
            class = "data.frame", seed = state)
}

#' @rdname posterior_predict.vr_glm
#' @export
as.matrix.vr_glm <- function(x, ...) as.matrix(unwrapped(x))

#' @export
as.array.vr_glm <- function(x, ...) as.array(unwrapped(x)$chain)

#' @export
as.data.frame.vr_glm <- function(x, ...) as.data.frame(as.matrix(x))

# For posterior, coda and bayesplot, which get them from guard_generics().

as_draws.vr_glm <- function(x, ...) as_draws.vr_fit(unwrapped(x))

as.mcmc.list.vr_glm <- function(x, ...) as.mcmc.list.vr_fit(unwrapped(x))

rhat.vr_glm <- function(x, ...) rhat.vr_fit(unwrapped(x))

neff_ratio.vr_glm <- function(object, ...) neff_ratio.vr_fit(unwrapped(object))
