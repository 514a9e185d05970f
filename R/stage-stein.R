# The Stein stage of cv_auto(). Where there are scouts, they stand in for the chain in the tails.
stage_auto_stein <- function() new_stage("stage_auto_stein", "cv_auto()", "draws", pools = TRUE)

#' @export
stage_applies.stage_auto_stein <- function(stage, view, earlier) offers(view, "generator")

#' @export
train_stage.stage_auto_stein <- function(stage, view, residuals, earlier) {
  if (!is.null(first_doubt(view, stein_assumptions()))) return(declined(stein_assumptions()))
  view <- toward_target(view)
  scouts <- scouts_of(view, residuals)
  stein <- if (linear_is_affordable(view) || !offers(view, "score")) {
    fit_auto_basis(view, residuals, scouts)
  } else {
    fit_single_scores(view, residuals)
  }
  wanting <- wanting_fields(view, residuals, stein$plain_variance / stein$variance)
  if (length(wanting) > 0) stein <- with_fields(stein, view, residuals, scouts, wanting)
  new_correction("vr_scouted", stein = stein, gain = stein$plain_variance / stein$variance)
}

# Gives each output fields around hubs in place of its part of `stein`, if they do better.
with_fields <- function(stein, view, residuals, scouts, wanting) {
  risk <- function(fit) fit$variance * fit$inflation
  to_beat <- auto_tuning$fields$margin * risk(stein)
  variance <- stein$variance
  fields <- fit_hub_fields(view, residuals, scouts)
  if (!is.null(fields)) {
    wins <- which(risk(fields) < to_beat & variance > exact_share * stein$plain_variance)
    variance[wins] <- fields$variance[wins]
    fields <- without_outputs(prefix_label(fields, "Stein fields"), -wins)
  } else {
    parts <- lapply(fit_local_fields(view, residuals, wanting), prefix_label, "Stein fields")
    better <- vapply(parts, risk, 0) < to_beat[wanting]
    wins <- wanting[better]
    variance[wins] <- vapply(parts[better], `[[`, 0, "variance")
    fields <- new_correction("vr_by_output", parts = parts[better], outputs = wins)
  }
  if (length(wins) == 0) return(stein)
  new_correction("vr_by_group", parts = list(without_outputs(stein, wins), fields),
                 variance = variance, plain_variance = stein$plain_variance)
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
  wins <- second$variance * second$inflation <
    auto_tuning$stein$poisson_margin * first$variance * first$inflation
  first$coefficients[, wins, ] <- second$coefficients[, wins, ]
  for (part in c("label", "variance", "inflation")) first[[part]][wins] <- second[[part]][wins]
  if (any(wins)) first$assumes <- union(first$assumes, second$assumes)
  first
}

# The chain speaks for the bulk, and the scouts for what the tails add.
#' @export
apply_correction.vr_scouted <- function(correction, view, residuals) {
  scouts <- scouts_of(view, residuals)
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
