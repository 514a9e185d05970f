# keep_draws = FALSE: train on a pilot, then sample, correct and drop one chunk at a time.

# About 8 MB a matrix.
chunk_length <- function(dim, chains) max(1000, floor(1e6 / (dim * chains)))

pilot_length <- function(n, dim, chains) min(n, 20000, chunk_length(dim, chains))

estimate_streaming <- function(pilot, f, control, n, chains, threads) {
  started <- now()
  if ("all" %in% stage_property(check_served(control, pilot), "fits_on")) {
    fail("unsupported_control", "%s needs all its draws at once. Keep them, or give it `nystrom`.",
         control$label)
  }
  training <- new_view(pilot, threads, cross = FALSE, serves_n = Inf)
  outputs <- new_outputs(f)
  step_bias(outputs, training)
  output_tails(outputs, training)
  trained <- train_control(control, training, outputs, ready = c("other", "same"))
  seconds <- pilot$seconds + now() - started

  chunk <- select_chains(pilot, seq_len(chains))
  known <- c(Filter(Negate(is.null), verdicts(training)), slowest_time = slowest_time(training),
             last_moment = last_moment(training))
  run <- stream_chunks(chunk, renewed_outputs(outputs), trained, n, threads, known)
  last <- run$found
  rhat <- rank_rhat(run$thinned, chains, threads)
  last$outputs$made$rhat <- stats::setNames(rhat, last$scales$names)
  found <- new_findings(last$view, last$outputs, last$records, finish_totals(run$plain),
                        finish_totals(run$reduced), run$bias_error)
  tails <- tail_columns(fit_tails(run$thinned, NULL, found$plain$ess, threads), 1)
  table <- long_table(last$view, found$scales, list("mean"), list(c(mean_columns(found), tails)))
  fit <- new_fit(list(table = table, found = found), control,
                 c(sampling = run$sampling, training = seconds, correction = run$correction), n)
  shown <- seq_len(min(nrow(table), print_tuning$rows))
  fit$spread <- plain_spread(run$thinned[, shown, drop = FALSE], chains)
  warn_of_findings(found)
  warn_of_flags(table)
  fit
}

# Goes on from `chunk` for n draws a chain. Returns the `plain` and `reduced` totals, the
# `bias_error`, `thinned` outputs, the seconds of `sampling` and `correction`, and what was `found`
# on the last chunk, or on one that could promise less. What is `known` from the pilot holds for
# all.
stream_chunks <- function(chunk, outputs, control, n, threads, known) {
  chains <- chunk$chains
  names <- outputs$made$scales$names
  chunks <- ceiling(n / chunk_length(max(chain_dim(chunk), length(names)), chains))
  ends <- round(n * 0:chunks / chunks)
  totals <- new_totals(n, chunks, chains, length(names))
  run <- list(plain = totals, reduced = totals, bias_error = 0, sampling = 0, correction = 0)
  times <- evenly(n, 5000)
  thinned <- array(0, c(length(times), chains, length(names)))
  report <- progress_reporter("Sampling and correcting", n)
  for (i in seq_len(chunks)) {
    chunk <- continue_chain(chunk, ends[i + 1] - ends[i], ends[i], threads)
    if (offers(chunk, "acceptance")) warn_of_sampling(chunk)
    started <- now()
    view <- new_view(chunk, threads, cross = FALSE, run_draws = n * chains, made = known)
    found <- estimate(view, renewed_outputs(outputs), list(statistic_mean()), control)$found
    run$plain <- add_chunk(run$plain, found$plain, ends[i])
    run$reduced <- add_chunk(run$reduced, found$reduced, ends[i])
    run$bias_error <- run$bias_error + found$bias_error * chunk$n / n
    here <- which(times > ends[i] & times <= ends[i + 1])
    rows <- rows_at(times[here] - ends[i], chunk$n, chains)
    thinned[here, , ] <- output_values(found$outputs, view)[rows, ]
    if (!identical(run$found$bias_treatment, "counted")) run$found <- found
    run$sampling <- run$sampling + chunk$seconds
    run$correction <- run$correction + now() - started
    report(ends[i + 1])
  }
  c(run, list(thinned = matrix(thinned, ncol = length(names), dimnames = list(NULL, names))))
}

# Running totals, with at most a thousand batch sums a chain however long the run.
new_totals <- function(n, chunks, chains, outputs) {
  batches <- min(n, 1000, 10 * chunks * max(1, min(10, 100 %/% chains)))
  list(n = n, chains = chains, batches = batches, weight = numeric(batches * chains), square = 0,
       variance = 0, seen_variance = 0, sums = matrix(0, batches * chains, outputs))
}

# `found` is a summary of the chunk, and `done` counts each chain's draws before it.
add_chunk <- function(totals, found, done) {
  ends <- found$batch_ends
  middle <- done + (ends + c(0, ends[-length(ends)])) / 2
  batch <- rows_at(ceiling(middle / totals$n * totals$batches), totals$batches, totals$chains)
  hit <- sort(unique(batch))
  sums <- found$batch_sums + outer(found$batch_weight, found$mean)
  totals$sums[hit, ] <- totals$sums[hit, , drop = FALSE] + rowsum(sums, batch)
  totals$weight[hit] <- totals$weight[hit] + rowsum(found$batch_weight, batch)
  share <- max(ends) / totals$n
  totals$variance <- totals$variance + (share * found$error)^2
  totals$seen_variance <- totals$seen_variance + (share * found$seen_error)^2
  totals$square <- totals$square + share * found$sd^2
  totals
}

# The chunks' errors add up, unless the batch means, as a short weighted chain, show a slower drift.
finish_totals <- function(totals) {
  means <- totals$sums / pmax(totals$weight, 1)
  found <- summarise_series(means, totals$chains, totals$weight, 1, 1)
  found$error <- pmax(found$seen_error, sqrt(totals$variance))
  found$batch_ends <- round(found$batch_ends / totals$batches * totals$n)
  found$sd <- sqrt(totals$square)
  found$ess <- effective_count(found$sd, pmax(found$seen_error, sqrt(totals$seen_variance)),
                               totals$n * totals$chains)
  found
}
