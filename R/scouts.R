# Scouts: short side chains that explore the target's tails.
#
# What a good Stein fit leaves of f is tiny in the bulk and large in the tails, so the error of its
# average comes mostly from places that the chain visits a few times or never, and its standard
# error is too small. Scouts sample a flattened density and reach those places often. Below a level
# of the log density, their weighted draws stand in for the chain's, in the fit and in the average.

# The share of the chain's draws that lie below that level.
tail_share <- 0.005

# Scouts need the model, and f as a function. In high dimensions no few draws dominate.
can_scout <- function(problem) {
  chain <- problem$chain
  !is.null(chain$record$log_density) && !isTRUE(problem$streamed) && chain_dim(chain) <= 20 &&
    draw_count(chain) >= 2000 && (is.null(problem$f) || is.function(problem$f) || is.language(problem$f))
}

# Adds `scouts`: a problem of their own, whose `weight` is zero above the level, with `replaces`,
# the rows of the chain's draws below it. NULL where there can be none.
with_scouts <- function(problem) {
  if (isTRUE(problem$scouted) || !can_scout(problem)) return(problem)
  problem$scouted <- TRUE
  problem$scouts <- tryCatch(suppressWarnings(send_scouts(problem)), error = function(e) {
    inform("no_scouts", "The far tails could not be checked, so standard errors may be too small: %s", conditionMessage(e))
    NULL
  })
  problem
}

send_scouts <- function(problem) {
  chain <- problem$chain
  height <- log_densities(chain)
  levels <- stats::quantile(height, c(tuning$share %||% tail_share, 0.5), names = FALSE)
  spread <- stats::sd(height)
  tilt <- c(top = levels[2], depth = 6 * max(spread, 2.3), slope = min(tuning$slope %||% 0.75, 2.5 / spread))
  recipe <- list(sampler = scout_sampler(tilt), model = chain$model, whitening = chain$whitening,
                 step = mean(chain$step), burn_in = 150, starts = chain$ends$positions)
  warm <- check_run(run_recipe(recipe, 0, scout_streams(chain, problem$folds), problem$threads, tuning$accept %||% 0.75), recipe)
  recipe[c("step", "burn_in", "starts")] <- list(exp(mean(log(warm$steps))), 0, warm$positions)
  n <- ceiling(draw_count(chain) / (4 * problem$folds))
  scouts <- chain_from_run(check_run(run_recipe(recipe, n, warm$streams, problem$threads), recipe), recipe, n, 0)

  # Undo the flattening, of the log density and of the score.
  lifted <- scouts$record$log_density
  drop <- pmin(pmax(tilt[["top"]] - lifted, 0) / (1 - tilt[["slope"]]), tilt[["depth"]])
  scouts$record$log_density <- lifted - tilt[["slope"]] * drop
  scouts$record$score <- scouts$record$score / as.vector(1 - tilt[["slope"]] * (drop > 0 & drop < tilt[["depth"]]))
  own_height <- log_densities(scouts)
  weight <- (own_height < levels[1]) * exp(-tilt[["slope"]] * pmin(tilt[["top"]] - own_height, tilt[["depth"]]))
  replaces <- which(height < levels[1])
  if (length(replaces) == 0 || sum(weight > 0) < length(replaces)) return(NULL)

  values <- standardise(evaluate_outputs(problem$f, scouts, problem$threads), problem$threads, problem$standard)$values
  found <- new_problem(scouts, values, problem$threads, problem$cross)
  found$weight <- weight / sum(weight) * sum((toward_target(problem)$weight %||% rep(1, length(height)))[replaces])
  c(found, list(replaces = replaces))
}

log_densities <- function(chain) drop(cpp_gather(field_columns(chain, "log_density"), whole_chains(chain), 1))

scout_sampler <- function(tilt) new_sampler("scout", "MALA", "metropolis", drifts = TRUE, tilt = tilt)

#' @export
sampler_handle.vr_sampler_scout <- function(sampler, model, whitening) {
  tilt <- sampler$tilt
  target <- cpp_flattened_target(working_target(model, whitening), tilt[["top"]], tilt[["depth"]], tilt[["slope"]])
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
  problem$weight <- replace(problem$weight %||% rep(1, nrow(problem$values)), scouts$replaces, 0)
  bulk <- sums_of(problem)
  tails <- sums_of(scouts)
  list(sums = bulk$sums + tails$sums, batches = rbind(bulk$batches, tails$batches), batch_fold = c(bulk$batch_fold, tails$batch_fold))
}

# Applies a Stein fit, and gives the chain's tail draws the mean that the scouts find there.
#' @export
apply_fitted.vr_scouted <- function(fitted, problem) {
  problem <- apply_fitted(fitted$stein, with_scouts(with_path_weights(problem)))
  scouts <- problem$scouts
  problem$scouts <- NULL
  if (is.null(scouts)) return(problem)
  left <- apply_fitted(fitted$stein, scouts)$values
  tails <- cpp_summarise(left, scouts$chain$chains, scouts$weight, 1, problem$threads)
  problem$values[scouts$replaces, ] <- rep(tails$mean, each = length(scouts$replaces))
  problem$extra_variance <- problem$extra_variance + (tails$error * sum(scouts$weight) / nrow(problem$values))^2
  add_report(problem, ifelse(tails$sd^2 > exact_share, fitted$report, ""))
}
