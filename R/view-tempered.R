# Importance tempering of the tails.
#
# What a good Stein fit leaves of f is tiny in the bulk and large in the tails, so the error of its
# average comes mostly from places that the chain visits a few times or never. Short side chains on
# a tempered density reach those places often. Where the density is lowest or steepest, their
# weighted draws stand in for the chain's, in the fit and in the average.

tempering_tuning <- list(
  # Beyond this the default basis is too small for so sharp a fit, and side chains mix too slowly to
  # do better than the chain.
  most_dim = 8,
  # Their draws, as a share of the chain's, up to a limit that keeps their memory small.
  draw_share = 1 / 4, most_draws = 50000,
  # They replace the lowest and the steepest of the chain's draws: this many for each of their own.
  # A wider region would be covered more thinly than the chain covers it.
  replaced_share = 0.04,
  # The density is tempered down to this many standard deviations of its log, where nothing is left
  # that a polynomial could raise to notice; the floor is for few dimensions, where that is skewed.
  depth = 6, least_spread = 2.3,
  # The share of its depth by which it is lifted. More would leave a heavy tail improper.
  slope = 0.65
)

can_temper <- function(view) {
  offers(view, c("moves", "density", "score")) &&
    chain_dim(view$chain) <= tempering_tuning$most_dim &&
    draw_count(view$chain) >= tail_draws
}

# The side chains as a `chain` whose weight is zero in the bulk, their `importance` weights, and the
# rows of the view's draws that it `replaces`. NULL if they found no tail.
temper <- function(view) {
  tuning <- tempering_tuning
  chain <- view$chain
  own <- height_and_steepness(chain, view$threads)
  release_memory(chain)
  draws <- min(draw_count(chain) * tuning$draw_share, tuning$most_draws)
  share <- tuning$replaced_share * draws / draw_count(chain)
  levels <- rough_quantiles(own$height, c(share, 0.5))
  steep <- rough_quantiles(own$steepness, c(0.5, 1 - share))
  spread <- stats::sd(own$height)
  if (!(spread > 0 && steep[1] > 0)) return(NULL)
  side <- run_tempered(chain, list(
    top = levels[2], depth = tuning$depth * max(spread, tuning$least_spread), slope = tuning$slope,
    typical_square = max(steep[1], chain_dim(chain) / max(state_spread(view))^2)
  ), view$folds, draws, view$threads)
  recorded <- function(field) record_rows(side, field, seq_len(draw_count(side)))
  true <- cpp_evaluate(working_target(chain$model, chain$whitening), t(recorded("state")), TRUE,
                       view$threads)

  in_tails <- function(height, steepness) height < levels[1] | steepness > steep[2] * (1 + 1e-9)
  importance <- exp(true$log_density - drop(recorded("log_density")))
  weights <- in_tails(true$log_density, colSums(true$score^2)) * importance / sum(importance)
  if (!any(weights > 0)) return(NULL)
  list(chain = new_chain(list(state = recorded("state"), score = t(true$score)), outside_offers,
                         chain$names, side$n, side$chains, variables = user_draws(side),
                         weights = weights * draw_count(chain)),
       importance = importance, replaces = which(in_tails(own$height, own$steepness)))
}

# Any level near these serves, so every third draw is enough.
rough_quantiles <- function(values, probs) {
  values <- values[seq.int(1, length(values), by = if (length(values) > 10000) 3 else 1)]
  ranks <- ceiling(probs * length(values))
  sort.int(values, partial = ranks)[ranks]
}

# The log density and the squared score of each draw.
height_and_steepness <- function(chain, threads) {
  score <- field_columns(chain, "score")
  each <- seq_len(chain_dim(chain))
  square <- cpp_mapped_columns(cpp_product_columns(score, score, each, each),
                               matrix(1, length(each)), 0)
  lapply(list(height = field_columns(chain, "log_density"), steepness = square), function(column) {
    drop(cpp_gather(column, whole_chains(chain), threads))
  })
}

# The view without the draws that `tempered` ones stand in for.
bulk_view <- function(view, tempered) {
  reweighted(view, replace(view$weight %||% rep(1, draw_count(view$chain)), tempered$replaces, 0))
}
