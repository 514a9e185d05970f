# Running totals over the chunks of a stream.

# At most a thousand batch sums a chain, however long the run.
new_totals <- function(n, chunks, chains, outputs) {
  batches <- min(n, 1000, 10 * chunks * max(1, min(10, 100 %/% chains)))
  list(n = n, chains = chains, batches = batches, weight = numeric(batches * chains), square = 0,
       unseen = 0, sums = matrix(0, batches * chains, outputs))
}

# `done` counts each chain's draws before this chunk.
add_chunk <- function(totals, view, residuals, done) {
  chain <- view$chain
  found <- summarise_residuals(residuals, view)
  parts <- length(found$batch_ends)
  first <- rows_at(1, parts, chain$chains)
  found$batch_sums[first, ] <- found$batch_sums[first, , drop = FALSE] +
    chain_offsets(residuals, view) * chain$n
  middle <- done + (found$batch_ends + c(0, found$batch_ends[-parts])) / 2
  batch <- rows_at(ceiling(middle / totals$n * totals$batches), totals$batches, chain$chains)
  hit <- sort(unique(batch))
  totals$sums[hit, ] <- totals$sums[hit, , drop = FALSE] + rowsum(found$batch_sums, batch)
  totals$weight[hit] <- totals$weight[hit] + rowsum(found$batch_weight, batch)
  # Errors that belong to a chunk as a whole show between chunks, all but one chunk's share.
  totals$unseen <- totals$unseen + residuals$added_variance * (chain$n / totals$n)^3
  totals$square <- totals$square + found$sd^2 * chain$n / totals$n
  totals
}

# The batch means are summarised as a short weighted chain.
finish_totals <- function(totals) {
  found <- summarise_series(totals$sums / pmax(totals$weight, 1), totals$chains, totals$weight, 1)
  found$error <- sqrt(found$error^2 + totals$unseen)
  found$batch_ends <- round(found$batch_ends / totals$batches * totals$n)
  found$sd <- sqrt(totals$square)
  found
}

# Every `thin`-th draw of the whole run that falls in this chunk, as draws x (chains x outputs).
thinned_chunk <- function(view, residuals, done, thin) {
  chain <- view$chain
  kept <- which((done + seq_len(chain$n)) %% thin == 0)
  rows <- rows_at(kept, chain$n, chain$chains)
  matrix(residual_rows(residuals, rows), length(kept), chain$chains * residuals$count)
}
