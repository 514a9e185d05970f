# keep_draws = FALSE: train on a pilot, then sample, correct and drop one chunk at a time.

# About 8 MB a matrix.
chunk_length <- function(dim, chains) max(1000, floor(1e6 / (dim * chains)))

pilot_length <- function(n, dim, chains) min(n, 20000, chunk_length(dim, chains))

estimate_streaming <- function(pilot, f, control, n, chains, threads) {
  started <- now()
  if (isTRUE(check_served(control, pilot)$interpolates)) {
    fail("unsupported_control", "%s needs all its draws at once. Keep them, or give it `nystrom`.",
         control$label)
  }
  standard <- standardise(evaluate_outputs(f, pilot, threads), threads)
  training <- c(new_problem(pilot, standard$values, threads, cross = FALSE, f, standard),
                pilot = TRUE, target_n = Inf)
  fitted <- prepare_control(control, with_path_weights(training))
  training$cross <- TRUE
  bias <- measure_step_bias(with_path_weights(training))
  seconds <- c(sampling = 0, training = pilot$seconds + now() - started, correction = 0)

  chunks <- ceiling(n / chunk_length(max(chain_dim(pilot), ncol(standard$values)), chains))
  ends <- round(n * 0:chunks / chunks)
  totals <- list(plain = new_totals(n, chunks, chains, standard),
                 reduced = new_totals(n, chunks, chains, standard))
  thinned <- list()
  thin <- ceiling(n / 5000)
  chunk <- select_chains(pilot, seq_len(chains))
  report <- progress_reporter("Sampling and correcting", n)
  for (i in seq_len(chunks)) {
    chunk <- continue_chain(chunk, ends[i + 1] - ends[i], ends[i], threads)
    started <- now()
    values <- standardise(evaluate_outputs(f, chunk, threads), threads, standard)$values
    problem <- new_problem(chunk, values, threads, cross = FALSE, f, standard)
    problem[c("draws", "streamed")] <- list(n * chains, TRUE)
    corrected <- apply_fitted(fitted, problem)
    # The bias counts as removed only if it was in every chunk.
    totals$unbiased <- !isFALSE(totals$unbiased) && isTRUE(corrected$unbiased)
    totals$plain <- add_chunk(totals$plain, problem, ends[i])
    totals$reduced <- add_chunk(totals$reduced, corrected, ends[i])
    first <- thin - ends[i] %% thin
    if (first <= chunk$n) {
      rows <- outer(seq(first, chunk$n, by = thin), chunk$n * (seq_len(chains) - 1), "+")
      thinned[[length(thinned) + 1]] <- matrix(problem$values[rows, ], nrow(rows))
    }
    seconds <- seconds + c(chunk$seconds, 0, now() - started)
    report(ends[i + 1])
  }

  corrected$unbiased <- totals$unbiased
  summaries <- list(plain = finish_totals(totals$plain), reduced = finish_totals(totals$reduced),
                    bias = bias,
                    rhat = rank_rhat(matrix(do.call(rbind, thinned), ncol = ncol(standard$values)),
                                     chains, threads))
  fit <- new_fit(summaries, standard, control, corrected, seconds, n)
  warn_of_fit(fit, summaries, corrected, raw_draws = if (!is.null(f)) chunk)
  fit
}

continue_chain <- function(chain, n, done, threads) {
  recipe <- chain_recipe(chain)
  recipe[c("starts", "burn_in", "skipped")] <- list(chain$ends$positions, 0, done)
  more <- run_chains(recipe, n, chain$ends$streams, threads, progress = FALSE)
  if (more$sampler$move == "metropolis") warn_of_sampling(more)
  more
}

# At most a thousand batch sums a chain, however long the run.
new_totals <- function(n, chunks, chains, standard) {
  batches <- min(n, 1000, 10 * chunks * max(1, min(10, 100 %/% chains)))
  list(n = n, chains = chains, batches = batches, weight = numeric(batches * chains), square = 0,
       unseen = 0, sums = matrix(0, batches * chains, length(standard$centre)))
}

add_chunk <- function(totals, problem, done) {
  chain <- problem$chain
  offset <- matrix(problem$offset, chain$chains, ncol(problem$values))
  found <- summarise_problem(problem)
  parts <- length(found$batch_ends)
  first <- parts * (seq_len(chain$chains) - 1) + 1
  found$batch_sums[first, ] <- found$batch_sums[first, , drop = FALSE] + offset * chain$n
  middle <- done + (found$batch_ends + c(0, found$batch_ends[-parts])) / 2
  batch <- c(outer(ceiling(middle / totals$n * totals$batches),
                   totals$batches * (seq_len(chain$chains) - 1), "+"))
  hit <- sort(unique(batch))
  totals$sums[hit, ] <- totals$sums[hit, , drop = FALSE] + rowsum(found$batch_sums, batch)
  totals$weight[hit] <- totals$weight[hit] + rowsum(found$batch_weight, batch)
  # Errors that belong to a chunk as a whole show between chunks, all but one chunk's share.
  totals$unseen <- totals$unseen + problem$extra_variance * (chain$n / totals$n)^3
  totals$square <- totals$square + found$sd^2 * chain$n / totals$n
  totals
}

# The batch means are summarised as a short weighted chain.
finish_totals <- function(totals) {
  found <- summarise_problem(list(
    chain = list(n = totals$batches, chains = totals$chains),
    values = totals$sums / pmax(totals$weight, 1),
    weight = totals$weight, threads = 1, offset = 0, inflation = 1, extra_variance = totals$unseen
  ))
  found$batch_ends <- round(found$batch_ends / totals$batches * totals$n)
  found$sd <- sqrt(totals$square)
  found
}
