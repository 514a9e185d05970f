# Each chain's own controlled mean. It has no standard error: a comparison goes by their spread.
statistic_chain_means <- function(chains) {
  new_statistic(paste("chain", seq_len(chains)), function(task) {
    view <- task$view
    done <- run_pipeline(task$control$stages, view, first_residuals(task$outputs, view))
    residuals <- done$residuals
    n <- view$chain$n
    weight <- view$weight
    sums <- read_residuals(residuals, function(values) {
      .colSums(if (is.null(weight)) values else values * weight, n, length(values) / n)
    })
    totals <- if (is.null(weight)) n else colSums(matrix(weight, n))
    means <- matrix(sums, chains) / totals + residuals$offset
    list(estimate = t(on_user_scale(t(means), residuals$scales)))
  })
}
