# The Stein stage of cv_auto(). Where there are scouts, they stand in for the chain in the tails.
stage_auto_stein <- function() new_stage("stage_auto_stein", "cv_auto()", "draws", pools = TRUE)

# The same stages, told that a `gain`, or an `error` in sds of the outputs, is enough. Those that
# can then save themselves work do.
content_with <- function(stages, gain = Inf, error = 0) {
  lapply(stages, function(stage) {
    stage$enough <- list(gain = min(gain, stage$enough$gain),
                         error = max(error, stage$enough$error))
    stage
  })
}

#' @export
stage_applies.stage_auto_stein <- function(stage, view, earlier) offers(view, "generator")

#' @export
train_stage.stage_auto_stein <- function(stage, view, residuals, earlier) {
  if (!is.null(first_doubt(view, stein_assumptions()))) return(declined(stein_assumptions()))
  view <- toward_target(view)
  quick <- if (!is.null(stage$enough)) quick_fit(view, residuals, stage$enough)
  if (is_enough(quick, stage$enough)) {
    return(new_correction("vr_scouted", stein = quick, gain = rep(Inf, residuals$count),
                          scouted = FALSE))
  }
  scouts <- scouts_of(view, residuals)
  stein <- if (linear_is_affordable(view) || !offers(view, "score")) {
    fit_auto_basis(view, residuals, scouts)
  } else {
    fit_single_scores(view, residuals)
  }
  stein <- better_by_output(stein, quick)
  stein <- with_fields(stein, view, residuals, scouts)
  new_correction("vr_scouted", stein = stein, gain = stein$plain_variance / stein$variance,
                 scouted = TRUE)
}

is_enough <- function(fit, enough) {
  !is.null(fit) && all(risk_of(fit) <= pmax(fit$plain_variance / enough$gain, enough$error^2))
}

# Least squares on low polynomials, without scouts. Where those cannot hold a full quadratic, the
# outputs' own terms are tried first. NULL if the draws are too few.
quick_fit <- function(view, residuals, enough) {
  if (!linear_is_affordable(view)) return(NULL)
  tuning <- auto_tuning$stein
  dim <- chain_dim(view$chain)
  most <- min(tuning$quick_columns, draw_count(view$chain) / tuning$quick_draws_per_column)
  terms <- if (count_monomials(dim, 2) > most) residuals$outputs$own_terms(view)
  own <- if (!is.null(terms)) fit_own_columns(view, residuals, terms, "Stein (one term)", wary = 1)
  if (is_enough(own, enough)) return(own)
  ladder <- polynomial_ladder(dim, tuning$quick_degree, function(size) size <= most)
  fit <- fit_ladder(view, residuals, stein_terms(basis_frame(view), list(ladder$shared)),
                    ladder$sizes[-1], 0, wary = polynomial_share(view))
  better_by_output(prefix_label(fit, "Stein"), own)
}

# Least squares costs half as much, and is far steadier where scores have heavy tails. The Poisson
# equations win on slow chains, but only where much variance is left.
fit_auto_basis <- function(view, residuals, scouts) {
  terms <- stein_terms(basis_frame(view))
  candidates <- join_candidates(basis_auto(), view, residuals, terms, scouts)
  fit <- function(...) {
    fit_candidates(view, residuals, terms, candidates, scouts, wary = is.null(scouts), ...)
  }
  best <- fit(least_squares = TRUE)
  if (any(auto_tuning$stein$poisson_below_gain * best$variance > best$plain_variance)) {
    best <- better_of(best, fit())
  }
  prefix_label(best, "Stein")
}

# Output by output, for two fits on the same terms.
better_of <- function(first, second) {
  wins <- risk_of(second) < auto_tuning$stein$poisson_margin * risk_of(first)
  first$coefficients[, wins, ] <- second$coefficients[, wins, ]
  for (part in c("label", "variance", "inflation")) first[[part]][wins] <- second[[part]][wins]
  if (any(wins)) first$assumes <- union(first$assumes, second$assumes)
  first
}

# The chain speaks for the bulk, and the scouts for what the tails add.
#' @export
apply_correction.vr_scouted <- function(correction, view, residuals) {
  scouts <- if (correction$scouted) scouts_of(view, residuals)
  done <- apply_correction(correction$stein, view, residuals)
  done$record$gain <- correction$gain
  if (is.null(scouts)) return(done)

  bulk <- residual_moments(done$residuals, bulk_view(toward_target(view), scouts))
  theirs <- apply_correction(correction$stein, scouts$view, scouts$residuals)$residuals
  excess <- scale_residual_rows(theirs, scouts$view, bulk[1, ], as.numeric(scouts$view$weight > 0),
                                shift = 0 * bulk[1, ])
  tails <- read_residuals(excess, cpp_summarise, scouts$view$chain$chains, scouts$importance, 1,
                          view$threads)
  in_bulk <- bulk_view(reweighted(view, NULL), scouts)$weight
  residuals <- scale_residual_rows(done$residuals, view, bulk[1, ], in_bulk, bulk[1, ] + tails$mean)
  scouted <- list(label = ifelse(bulk[2, ]^2 > exact_share, "tail scouts", ""))
  done$record$label <- join_labels(list(done$record, scouted), residuals$count)
  done$record$assumes <- union(done$record$assumes, "second_moments")
  corrected(widen_error(residuals, tails$error^2), done$record)
}
