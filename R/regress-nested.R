# Regressions on ever more of the columns of some terms, all from one pass over the draws. Each
# output takes the candidate that does best on held-out draws.

# A linear correction of some `outputs`, with each one's `risk` (its variance, and the noise of its
# fit) and `plain_variance`, and the `held_out` batch sums behind them.
#   sizes         how many of the leading columns each candidate takes, named by a description
#   own           NULL, or how many further columns each output has to itself, named likewise. If
#                 they are `optional`, each size is tried without them and then with them
#   instruments   NULL for least squares, or a function that gives a view's columns of instruments
#   penalty       NULL, or for least squares what each fold adds to each shared column's square
#   tempered      NULL, or from tempered_residuals()
fit_nested <- function(view, residuals, terms, outputs, sizes, own = NULL, optional = TRUE,
                       instruments = NULL, penalty = NULL, tempered = NULL) {
  size <- max(sizes) + length(outputs) * sum(own)
  found <- fold_equations(view, residuals, terms, outputs, size, max(sizes), instruments, penalty,
                          tempered)
  with_own <- if (is.null(own)) FALSE else c(if (optional) FALSE, TRUE)
  table <- list(shared = rep(sizes, each = length(with_own)),
                with_own = rep(with_own, length(sizes)), each = sum(own))
  solved <- cpp_fit_candidates(found$sums, found$factors, found$batches, found$batch_fold, table,
                               view$threads)
  weight <- found$batches[, 1]
  plain_variance <- batch_variance(found$batches[, -seq_len(size + 1), drop = FALSE], weight)
  variances <- lapply(solved[c("held_out", "own")], batch_variance, weight)
  verdict <- judge_candidates(view, variances, plain_variance)
  chosen <- (verdict$choice - 1) * length(outputs) + seq_along(outputs)
  shared <- names(table$shared)
  labels <- paste0(shared, ifelse(shared != "" & table$with_own, " + ", ""),
                   ifelse(table$with_own, names(own) %||% "", ""))
  held_out <- list(sums = solved$held_out[, chosen, drop = FALSE], weight = weight)
  linear_correction(terms, solved$fits[, chosen, used_fits(view), drop = FALSE],
                    labels[verdict$choice], inflation = verdict$inflation, outputs = outputs,
                    risk = verdict$risk, plain_variance = plain_variance, held_out = held_out)
}

# Of the fits without each fold and then on all.
used_fits <- function(view) if (view$cross) seq_len(view$folds) else view$folds + 1

# `left` has every candidate's variances, one after another: `held_out`, under the fits without each
# batch's fold, and `own`, under the fit on all. Candidates come simplest first.
judge_candidates <- function(view, left, plain_variance) {
  variances <- matrix(left$held_out, length(plain_variance))
  # The held-out variance exceeds that of the fit's own draws by twice the noise of the fit. Folds
  # that are fitted on each other share that noise, which then counts once more.
  shared_noise <- pmax(variances - left$own, 0) / 2
  risks <- variances + 2 * shared_noise
  choice <- rep(1, nrow(risks))
  risk <- risks[, 1]
  for (candidate in seq_len(ncol(risks))[-1]) {
    better <- which(improves(risks[, candidate], risk, plain_variance, view))
    choice[better] <- candidate
    risk[better] <- risks[better, candidate]
  }
  chosen <- cbind(seq_along(choice), choice)
  list(choice = choice, risk = risk,
       inflation = 1 + view$cross * shared_noise[chosen] / pmax(variances[chosen], 1e-300))
}

# With fewer draws than a judgement has batches, risks are noisier still, and the margin widens.
improves <- function(risk, best, plain_variance, view) {
  margin <- work_tuning$margin^max(1, judged_batches / 2 / draw_count(view$chain))
  risk < margin * best & best > exact_share * plain_variance
}

with_name <- function(name, fit) {
  fit$label <- ifelse(fit$label == "", "", sprintf("%s (%s)", name, fit$label))
  fit
}

# The outputs 1 to `count`, in groups whose own columns, `each` of them, fit in one pass.
own_groups <- function(count, each) {
  in_groups(count, if (is.null(each)) count else max(1, basis_tuning$own_columns %/% each))
}
