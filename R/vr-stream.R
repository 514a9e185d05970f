# keep_draws = FALSE: train on a pilot, then sample, correct and drop one chunk at a time.

# About 8 MB a matrix.
chunk_length <- function(dim, chains) max(1000, floor(1e6 / (dim * chains)))

pilot_length <- function(n, dim, chains) min(n, 20000, chunk_length(dim, chains))

estimate_streaming <- function(pilot, f, control, n, chains, threads) {
  started <- now()
  if ("all" %in% stage_property(check_served(control, pilot)$stages, "fits_on")) {
    fail("unsupported_control", "%s needs all its draws at once. Keep them, or give it `nystrom`.",
         control$label)
  }
  training <- new_view(pilot, threads, cross = FALSE, serves_n = Inf)
  first <- first_residuals(statistic_outputs(statistic_mean(), f), training)
  bias <- measure_step_bias(with_cross(training, TRUE), first)
  plan <- train_ahead(control$stages, training, first, ready = c("other", "same"))
  trained <- pilot$seconds + now() - started

  run <- stream_chunks(select_chains(pilot, seq_len(chains)), plan, first$outputs, n, threads)
  plain <- c(finish_totals(run$plain), list(ends = plain_interval(run$thinned, NULL, threads)))
  found <- new_findings(run$view, run$done, plain, finish_totals(run$reduced), bias,
                        rank_rhat(run$thinned, chains, threads), seconds = NULL)
  seconds <- c(sampling = run$sampling, training = trained, correction = run$correction)
  fit <- new_fit(found, control, seconds, n)
  warn_of_findings(found)
  fit
}

# Goes on from `chunk` for n draws a chain. Returns the `plain` and `reduced` totals, `thinned`
# outputs, the seconds of `sampling` and `correction`, and the last chunk's `view` and what was
# `done` to it.
stream_chunks <- function(chunk, plan, outputs, n, threads) {
  chains <- chunk$chains
  count <- length(outputs$names)
  chunks <- ceiling(n / chunk_length(max(chain_dim(chunk), count), chains))
  ends <- round(n * 0:chunks / chunks)
  totals <- new_totals(n, chunks, chains, count)
  run <- list(plain = totals, reduced = totals, sampling = 0, correction = 0)
  thinned <- vector("list", chunks)
  report <- progress_reporter("Sampling and correcting", n)
  for (i in seq_len(chunks)) {
    chunk <- continue_chain(chunk, ends[i + 1] - ends[i], ends[i], threads)
    if (offers(chunk, "acceptance")) warn_of_sampling(chunk)
    started <- now()
    run$view <- new_view(chunk, threads, cross = FALSE, run_draws = n * chains)
    residuals <- first_residuals(outputs, run$view)
    run$plain <- add_chunk(run$plain, run$view, residuals, ends[i])
    thinned[[i]] <- thinned_chunk(run$view, residuals, ends[i], ceiling(n / 5000))
    done <- run_pipeline(plan, run$view, residuals)
    done$records <- weaker_records(run$done$records, done$records)
    run$done <- done
    run$reduced <- add_chunk(run$reduced, run$view, done$residuals, ends[i])
    run$sampling <- run$sampling + chunk$seconds
    run$correction <- run$correction + now() - started
    report(ends[i + 1])
  }
  c(run, list(thinned = matrix(do.call(rbind, thinned), ncol = count)))
}
