# Choosing among candidate fits, output by output.

# `left` has every candidate's batch sums of residuals side by side: `held_out`, under the fits
# without the batch's fold, and `own`, under the fit on all. `plain` holds those of the outputs.
# Returns each output's `choice`, its held-out `variance`, the `inflation` that this needs, and the
# `plain_variance`. `wary` is the share of tail_inflation() to apply.
judge_candidates <- function(view, left, plain, weight, margin = auto_tuning$basis$margin, wary = 0,
                             handicapped = FALSE) {
  outputs <- ncol(plain)
  by_candidate <- function(measure, sums, ...) matrix(measure(sums, weight, ...), outputs)
  variances <- by_candidate(batch_variance, left$held_out)
  plain_variance <- batch_variance(plain, weight)
  # The held-out variance exceeds that of the fit's own draws by twice the noise of the fit. Folds
  # that are fitted on each other share that noise, which then counts once more.
  shared_noise <- pmax(variances - by_candidate(batch_variance, left$own), 0) / 2
  unseen <- 1 + 0 * variances
  if (wary > 0) unseen <- by_candidate(tail_inflation, left$held_out, view, wary)
  risks <- handicap((variances + 2 * shared_noise) * unseen, handicapped, plain_variance)
  choice <- choose_candidates(risks, plain_variance, margin_for(view, margin))
  chosen <- cbind(seq_len(outputs), choice)
  inflation <- 1 + view$cross * shared_noise[chosen] / pmax(variances[chosen], .Machine$double.xmin)
  list(choice = choice, variance = variances[chosen], plain_variance = plain_variance,
       inflation = inflation * ifelse(choice > 1, unseen[chosen], 1))
}

# `risks` is outputs x candidates, and `own` says which of those have ridge features.
handicap <- function(risks, own, plain_variance) {
  if (!any(own) || all(own)) return(risks)
  gain <- plain_variance / apply(risks[, !own, drop = FALSE], 1, min)
  tuning <- auto_tuning$ridge
  risks[, own] <- risks[, own] * ifelse(gain < tuning$below_gain, tuning$handicap, Inf)
  risks
}

margin_for <- function(view, margin = auto_tuning$basis$margin) {
  margin^max(1, auto_tuning$basis$full_draws / draw_count(view$chain))
}

# Candidates come simplest first, and a larger one must win by `margin`.
choose_candidates <- function(variances, plain_variance, margin) {
  choice <- rep(1, nrow(variances))
  best <- variances[, 1]
  for (candidate in seq_len(ncol(variances))[-1]) {
    better <- which(variances[, candidate] < margin * best & best > exact_share * plain_variance)
    choice[better] <- candidate
    best[better] <- variances[better, candidate]
  }
  choice
}

risk_of <- function(fit) fit$variance * fit$inflation

# Gives each output the `challenger` in place of the `holder`, if there is one and it does clearly
# better.
better_by_output <- function(holder, challenger) {
  if (is.null(challenger)) return(holder)
  wins <- which(risk_of(challenger) < auto_tuning$basis$margin * risk_of(holder) &
                  holder$variance > exact_share * holder$plain_variance)
  if (length(wins) == 0) return(holder)
  parts <- list(without_outputs(holder, wins), without_outputs(challenger, -wins))
  merged <- function(name) {
    replace(rep_len(holder[[name]], length(holder$variance)), wins, challenger[[name]][wins])
  }
  new_correction("vr_by_group", parts = parts, plain_variance = holder$plain_variance,
                 variance = merged("variance"), inflation = merged("inflation"))
}
