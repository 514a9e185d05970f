# How the coverage studies judge their `entries`, which have a row per run and statistic.

# The `width` is the median mcse over the root mean squared error of its entry's unflagged runs.
# Where both are below the error of the truths, an entry is exact, and is left out.
judge <- function(entries, runs) {
  entries <- entries[!(pmax(abs(entries$error), entries$mcse) < 1e-6 * pmin(entries$sd, 1)), ]
  kept <- entries[!entries$flagged, ]
  cell <- paste(kept$target, kept$source, kept$variable, kept$statistic)
  need <- sqrt(ave(kept$error^2, cell))
  enough <- ave(kept$error, cell, FUN = length) >= runs / 2
  data.frame(entries = nrow(entries), flagged = 100 * mean(entries$flagged),
             covered = 100 * mean(abs(kept$error) <= qnorm(0.975) * kept$mcse),
             beyond_4 = 100 * mean(abs(kept$error) > 4 * kept$mcse),
             width = median((kept$mcse / need)[enough]))
}

judge_by <- function(entries, by, runs) {
  groups <- split(entries, factor(entries[[by]], unique(entries[[by]])))
  data.frame(by, group = names(groups), do.call(rbind, lapply(groups, judge, runs)),
             row.names = NULL)
}
