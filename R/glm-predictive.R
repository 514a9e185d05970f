# Quantiles of a new response. Its distribution function is the posterior mean of the family's, so
# each step toward a quantile is one controlled mean.

predictive_tuning <- list(
  # In normal scores: near enough to the level, and the reach of the first slope.
  tolerance = 1e-4, reach = 0.4,
  # Enough to double from one to any count and then halve back.
  most_steps = 150
)

# As rows x `probs`; NA for a row with a missing value or no weight.
predictive_quantiles <- function(view, rows, probs) {
  twin <- first_equal_rows(cbind(rows$design, ifelse(rows$size > 0, rows$size, NA)))
  found <- with_second_look(view, rows$design, twin, length(probs), function(view, picked, warns) {
    group_quantiles(view, rows, picked, probs)
  })
  if (!is.null(found$entries)) warn_of_flags(found$entries)
  found$columns
}

# What predict_group() gives. A probability has no heavy tail, and too few draws count only where
# the error does.
#
# The search goes by normal scores, and for a positive response by its log: both make the
# distribution function nearly straight.
group_quantiles <- function(view, rows, picked, probs) {
  model <- view$chain$model
  law <- family_law(model$family)
  positive <- law$support == "positive"
  row <- rep(picked, length(probs))
  wanted <- rep(stats::qnorm(probs), each = length(picked))
  names <- make.unique(paste("an end for row", rownames(rows$design)[row]))
  entries <- NULL
  score_at <- function(x, cells) {
    own <- list(design = rows$design[row[cells], , drop = FALSE], size = rows$size[row[cells]],
                y = if (positive) exp(x) else x)
    cdf <- function(eta, size, shape, y) law$cdf(y, pmin(eta, 690), size, shape)
    outputs <- new_outputs(matrix_function(function(draws) {
      `colnames<-`(at_draws(cdf, model, draws, own, seq_along(cells)), names[cells])
    }, reads = effects_read(model, rows$design[picked, , drop = FALSE])))
    table <- estimate(view, outputs, list(statistic_mean()), cv_auto())$table
    if (is.null(entries)) entries <<- table else entries[cells, ] <<- table
    share <- table$estimate
    stats::qnorm(pmin(pmax(share, 1e-12), 1 - 1e-12)) - wanted[cells]
  }
  start <- simulated_start(view, law, rows, picked, probs)
  found <- rising_roots(score_at, start$x, start$slope, law$support == "counts")
  precise <- entries$mcse / stats::dnorm(wanted) <= precise_share(view)
  entries$flag[precise | !entries$flag %in% c("few_draws", "few_beyond")] <- ""
  list(columns = if (positive) exp(found) else found, entries = entries,
       row = match(row, picked), precise = !picked %in% row[!precise])
}

# Where the search begins, and its `slope` there, from responses simulated under a fixed seed.
simulated_start <- function(view, law, rows, picked, probs) {
  draws <- user_draws(view$chain)[evenly(draw_count(view$chain), 1000), , drop = FALSE]
  draw <- function(eta, size, shape, y) law$draw(pmin(eta, 600), size, shape)
  values <- with_own_seed(1, at_draws(draw, view$chain$model, draws, rows, picked))
  if (law$support == "positive") values <- log(pmax(values, 1e-300))
  sorted <- c(cpp_order(values, view$threads), list(values = values))
  at <- function(shift) {
    levels <- rep(stats::pnorm(stats::qnorm(probs) + shift), each = length(picked))
    sorted_quantiles(sorted, NULL, rep(seq_along(picked), length(probs)), levels, TRUE)
  }
  reach <- predictive_tuning$reach
  width <- pmax(at(reach) - at(-reach), apply(values, 2, stats::mad) / 10, 1e-300)
  list(x = at(0), slope = width / (2 * reach))
}

# The roots of some rising functions; or if they are `whole`, the least whole numbers at which those
# are not negative. `value_at(x, which)` evaluates some, and `slope` is x's change per unit of
# value.
rising_roots <- function(value_at, x, slope, whole) {
  low <- rep(if (whole) -1 else -Inf, length(x))
  high <- rep(Inf, length(x))
  last <- last_value <- rep(NA_real_, length(x))
  open <- seq_along(x)
  for (step in seq_len(predictive_tuning$most_steps)) {
    here <- x[open]
    value <- value_at(here, open)
    low[open] <- ifelse(value < 0, here, low[open])
    high[open] <- ifelse(value < 0, high[open], here)
    secant <- (here - last[open]) / (value - last_value[open])
    slope[open] <- ifelse(is.finite(secant) & secant > 0, secant, slope[open] * min(step, 2))
    last[open] <- here
    last_value[open] <- value
    next_x <- here - value * slope[open]
    if (whole) next_x <- pmin(pmax(ceiling(next_x), low[open] + 1), high[open] - 1)
    middle <- (low[open] + high[open]) / 2
    # Halving takes over where the secant leaves the bracket, and now and then to be sure of an end.
    halves <- is.finite(middle) & (next_x <= low[open] | next_x >= high[open] | step %% 4 == 0)
    done <- high[open] - low[open] <= pmax(whole, 1e-12 * abs(here)) |
      (!whole & abs(value) < predictive_tuning$tolerance)
    next_x <- ifelse(halves, if (whole) floor(middle) else middle, next_x)
    x[open] <- ifelse(done, if (whole) high[open] else here, next_x)
    open <- open[!done]
    if (length(open) == 0) return(x)
  }
  fail("bad_data", "A prediction interval has no finite end. Check that `newdata` is on the scale of
        the fitted data.")
}
