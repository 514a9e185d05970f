# Scouts: short side chains that explore the target's tails.
#
# What a good Stein fit leaves of f is tiny in the bulk and large in the tails, so the error of its
# average comes mostly from places that the chain visits a few times or never, and its standard
# error is too small. Scouts sample a flattened density and reach those places often. Where the
# density is lowest or steepest, their weighted draws stand in for the chain's, in the fit and in
# the average.

scout_tuning <- list(
  # Beyond this the default basis is too small for so sharp a fit, and scouts mix too slowly to do
  # better than the chain. With fewer draws, their own error would outweigh what they find.
  most_dim = 8, least_draws = 2000,
  # Their draws, as a share of the chain's, up to a limit that keeps their memory small.
  draw_share = 1 / 4, most_draws = 50000,
  # The tails are the lowest and the steepest 1% of the draws: this, times the scouts' share. A
  # wider region would be covered more thinly than the chain covers it.
  tail_share = 0.04,
  # The density is lifted down to this many standard deviations of its log, where nothing is left
  # that a polynomial could raise to notice; the floor is for few dimensions, where that is skewed.
  depth = 6, least_spread = 2.3,
  # The share of its depth by which it is lifted. The log density then moves by `shift` standard
  # deviations, unless that would leave a heavy tail improper.
  shift = 2.5, most_slope = 0.65,
  # They start from the chain's end, so a short run adapts the step. It aims lower than MALA does,
  # to travel far.
  burn_in = 150, acceptance = 0.6
)

scout_draws <- function(chain) {
  min(draw_count(chain) * scout_tuning$draw_share, scout_tuning$most_draws)
}

# Scouts need the model, and values that they can compute themselves: those of a function f, before
# any control.
can_scout <- function(view, residuals) {
  residuals$raw && is_computable(residuals$outputs$f) &&
    offers(view, c("moves", "density", "score")) &&
    chain_dim(view$chain) <= scout_tuning$most_dim &&
    draw_count(view$chain) >= scout_tuning$least_draws
}

# What send_scouts() gives, with the `residuals` at their draws. NULL where there can be none.
scouts_of <- function(view, residuals) {
  if (!can_scout(view, residuals)) return(NULL)
  find <- function() {
    scouts <- made_once(view$made, "scouts", send_scouts(view))
    if (is.null(scouts)) return(NULL)
    release_memory(view$chain)
    c(scouts, list(residuals = shared_residuals(first_residuals(residuals$outputs, scouts$view))))
  }
  once_per_residuals(residuals, "scouts", tryCatch(suppressWarnings(find()), error = function(e) {
    inform("no_scouts", "The far tails could not be checked, so standard errors may be too small:
            %s", conditionMessage(e))
    NULL
  }))
}

# A `view` of the scouts, whose weight is zero in the bulk; their `importance` weights; and the rows
# of the chain's draws that it `replaces`.
send_scouts <- function(view) {
  chain <- view$chain
  own <- terrain(chain, view$threads)
  release_memory(chain)
  tail_share <- scout_tuning$tail_share * scout_draws(chain) / draw_count(chain)
  levels <- rough_quantiles(own$height, c(tail_share, 0.5))
  steep <- rough_quantiles(own$square, c(0.5, 1 - tail_share))
  spread <- stats::sd(own$height)
  if (!(spread > 0 && steep[1] > 0)) return(NULL)
  scouts <- run_scouts(view, list(
    top = levels[2], depth = scout_tuning$depth * max(spread, scout_tuning$least_spread),
    slope = min(scout_tuning$most_slope, scout_tuning$shift / spread),
    typical_square = max(steep[1], chain_dim(chain) / max(state_moments(view)[2, ])^2)
  ))
  lifted <- terrain(scouts, 1)$height
  true <- cpp_evaluate(working_target(chain$model, chain$whitening), t(scouts$record$state), TRUE,
                       view$threads)
  scouts$record[c("log_density", "score")] <- list(matrix(true$log_density), t(true$score))

  theirs <- terrain(scouts, 1)
  in_tails <- function(place) place$height < levels[1] | place$square > steep[2] * (1 + 1e-9)
  importance <- exp(theirs$height - lifted)
  weight <- in_tails(theirs) * importance / sum(importance) * draw_count(chain)
  if (!any(weight > 0)) return(NULL)
  list(view = reweighted(new_view(scouts, view$threads), weight), importance = importance,
       replaces = which(in_tails(own)))
}

# Any level near these serves, so every third draw is enough.
rough_quantiles <- function(values, probs) {
  values <- values[seq.int(1, length(values), by = if (length(values) > 10000) 3 else 1)]
  ranks <- ceiling(probs * length(values))
  sort.int(values, partial = ranks)[ranks]
}

# The log density and the squared score of each draw.
terrain <- function(chain, threads) {
  score <- field_columns(chain, "score")
  each <- seq_len(chain_dim(chain))
  square <- cpp_mapped_columns(cpp_product_columns(score, score, each, each),
                               matrix(1, length(each)), 0)
  lapply(list(height = field_columns(chain, "log_density"), square = square), function(column) {
    drop(cpp_gather(column, whole_chains(chain), threads))
  })
}

# The view without the draws that the scouts stand in for.
bulk_view <- function(view, scouts) {
  reweighted(view, replace(view$weight %||% rep(1, draw_count(view$chain)), scouts$replaces, 0))
}

# What sums_of(view, residuals) gives by fold_sums(), with any scouts standing in for the tails.
scouted_sums <- function(view, residuals, scouts, sums_of) {
  if (is.null(scouts)) return(sums_of(view, residuals))
  bulk <- sums_of(bulk_view(view, scouts), residuals)
  tails <- sums_of(scouts$view, scouts$residuals)
  list(sums = bulk$sums + tails$sums, batches = rbind(bulk$batches, tails$batches),
       batch_fold = c(bulk$batch_fold, tails$batch_fold))
}
