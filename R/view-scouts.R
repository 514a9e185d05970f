# Scouts: short side chains that explore the target's tails.
#
# What a good Stein fit leaves of f is tiny in the bulk and large in the tails, so the error of its
# average comes mostly from places that the chain visits a few times or never, and its standard
# error is too small. Scouts sample a flattened density and reach those places often. Where the
# density is lowest or steepest, their weighted draws stand in for the chain's, in the fit and in
# the average.

# A quarter as many draws as the chain, up to a limit that keeps their memory small.
scout_draws <- function(chain) min(draw_count(chain) / 4, 50000)

# Scouts need the model, and values that they can compute themselves: those of a function f, before
# any control. Beyond eight dimensions the default basis is too small for so sharp a fit, and scouts
# mix too slowly to do better than the chain.
can_scout <- function(problem) {
  chain <- problem$chain
  computable <- is.null(problem$f) || is.function(problem$f) || is.language(problem$f)
  computable && all(problem$report == "") && !is.null(chain$record$log_density) &&
    chain_dim(chain) <= 8 && draw_count(chain) >= 2000
}

# Adds `scouts`: a problem of their own, whose `weight` is zero in the bulk, with `replaces`,
# the rows of the chain's draws in the tails. NULL where there can be none.
with_scouts <- function(problem) {
  if (isTRUE(problem$scouted) || !can_scout(problem)) return(problem)
  problem$scouted <- TRUE
  problem$scouts <- tryCatch(suppressWarnings(send_scouts(problem)), error = function(e) {
    inform("no_scouts",
           "The far tails could not be checked, so standard errors may be too small: %s",
           conditionMessage(e))
    NULL
  })
  release_memory(problem$chain)
  problem
}

send_scouts <- function(problem) {
  chain <- problem$chain
  own <- terrain(chain, problem$threads)
  release_memory(chain)
  # The lowest and the steepest 1% of the draws; less where the scouts are few beside them.
  tail_share <- 0.04 * scout_draws(chain) / draw_count(chain)
  levels <- stats::quantile(own$height, c(tail_share, 0.5), names = FALSE)
  steep <- stats::quantile(own$square, c(0.5, 1 - tail_share), names = FALSE)
  spread <- stats::sd(own$height)
  if (!(spread > 0 && steep[1] > 0)) return(NULL)
  widest <- max(cpp_moments(chain$record$state, NULL, 1)[2, ])
  scouts <- run_scouts(problem, list(
    top = levels[2], depth = 6 * max(spread, 2.3), slope = min(0.65, 2.5 / spread),
    typical_square = max(steep[1], chain_dim(chain) / widest^2)
  ))
  lifted <- terrain(scouts, 1)$height
  true <- cpp_evaluate(working_target(chain$model, chain$whitening), t(scouts$record$state), TRUE)
  scouts$record[c("log_density", "score")] <- list(matrix(true$log_density), t(true$score))

  theirs <- terrain(scouts, 1)
  in_tails <- function(place) place$height < levels[1] | place$square > steep[2] * (1 + 1e-9)
  importance <- exp(theirs$height - lifted)
  values <- standardise(evaluate_outputs(problem$f, scouts, problem$threads), problem$threads,
                        problem$standard)$values
  found <- new_problem(scouts, values, problem$threads, problem$cross)
  found$weight <- in_tails(theirs) * importance / sum(importance) * draw_count(chain)
  if (any(found$weight > 0)) {
    c(found, list(importance = importance, replaces = which(in_tails(own))))
  }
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

# One scout per fold.
run_scouts <- function(problem, flattening) {
  chain <- problem$chain
  sampler <- new_sampler("scout", "MALA", "metropolis", drifts = TRUE, flattening = flattening)
  recipe <- list(sampler = sampler, model = chain$model, whitening = chain$whitening,
                 step = mean(chain$step), burn_in = 150, starts = chain$ends$positions)
  run <- function(...) check_run(run_recipe(recipe, ..., threads = problem$threads), recipe)
  warm <- run(0, scout_streams(chain, problem$folds), target_acceptance = 0.6)
  recipe[c("step", "burn_in", "starts")] <- list(exp(mean(log(warm$steps))), 0, warm$positions)
  n <- ceiling(scout_draws(chain) / problem$folds)
  chain_from_run(run(n, warm$streams), recipe, n, 0)
}

#' @export
sampler_handle.vr_sampler_scout <- function(sampler, model, whitening) {
  target <- do.call(cpp_flattened_target,
                    c(list(working_target(model, whitening)), sampler$flattening))
  cpp_metropolis_sampler(target, TRUE, TRUE)
}

# Scrambled from the chain's own streams, so that a chain always gives the same estimate.
scout_streams <- function(chain, count) {
  words <- cycle_columns(chain$ends$streams, count)
  (words * (1000003 + 2 * seq_along(words)) + 12345) %% 2^32
}

# fold_sums() of the columns that sums_of(problem) picks, with the scouts standing in for the tails.
scouted_sums <- function(problem, sums_of) {
  scouts <- problem$scouts
  if (is.null(scouts)) return(sums_of(problem))
  problem$weight <- bulk_weights(problem, scouts)
  bulk <- sums_of(problem)
  tails <- sums_of(scouts)
  list(sums = bulk$sums + tails$sums, batches = rbind(bulk$batches, tails$batches),
       batch_fold = c(bulk$batch_fold, tails$batch_fold))
}

# Applies a Stein fit. The chain then speaks for the bulk, and the scouts for what the tails add.
#' @export
apply_fitted.vr_scouted <- function(fitted, problem) {
  problem <- apply_fitted(fitted$stein, with_scouts(with_path_weights(problem)))
  scouts <- problem$scouts
  problem$scouts <- NULL
  if (is.null(scouts)) return(problem)
  bulk <- cpp_moments(problem$values, bulk_weights(toward_target(problem), scouts), problem$threads)
  excess <- shrink_values(apply_fitted(fitted$stein, scouts), bulk[1, ],
                          as.numeric(scouts$weight > 0), 0 * bulk[1, ])
  tails <- cpp_summarise(excess$values, scouts$chain$chains, scouts$importance, 1, problem$threads)
  problem <- shrink_values(problem, bulk[1, ], bulk_weights(problem["chain"], scouts),
                           bulk[1, ] + tails$mean)
  problem$extra_variance <- problem$extra_variance + tails$error^2
  add_report(problem, ifelse(bulk[2, ]^2 > exact_share, fitted$report, ""))
}

bulk_weights <- function(problem, scouts) {
  replace(problem$weight %||% rep(1, draw_count(problem$chain)), scouts$replaces, 0)
}
