# Sparse vector fields around hubs; see view-hubs.R. Each rung adds O(d) columns.

# Rungs, simplest and most useful first, as many as fit in `most` columns. Returns their `fields`
# and how many each rung brings the count to, `sizes`, named by a description. `without` is an axis
# to leave out.
hub_ladder <- function(hubs, most, without = 0) {
  rungs <- hub_rungs(hubs, most)
  fields <- do.call(rbind, rungs)
  factors <- fields[, c("a", "b", "c"), drop = FALSE]
  high <- pmax(factors[, 1], factors[, 2], factors[, 3])
  low <- pmin(factors[, 1], factors[, 2], factors[, 3])
  fields[, c("a", "b", "c")] <- cbind(high, rowSums(factors) - high - low, low)
  key <- drop(fields[, c("axis", "a", "b", "c")] %*% (length(hubs$hubs) + 1)^(0:3))
  kept <- !duplicated(key) & fields[, "axis"] != without
  sizes <- cumsum(kept)[cumsum(vapply(rungs, nrow, 0))]
  names(sizes) <- names(rungs)
  sizes <- sizes[sizes <= most & sizes > 0 & !duplicated(sizes)]
  fields <- fields[which(kept)[seq_len(max(0, sizes))], , drop = FALSE]
  fields[, "column"] <- seq_len(nrow(fields))
  list(fields = fields, sizes = sizes)
}

hub_rungs <- function(hubs, most) {
  every <- seq_along(hubs$hubs)
  dim <- length(every)
  scales <- hubs$scales[pmin(1:2, dim)]
  scale <- scales[1]
  ranked <- unique(c(scale, hubs$hubs))
  hub <- function(rank) ranked[min(rank, dim)]
  # A hub moves every coordinate, and every coordinate moves it.
  tied <- function(h, ...) rbind(new_fields(every, h, ...), new_fields(rep(h, dim), every, ...))
  # A scale also stretches them.
  stretched <- function(h, ...) {
    rbind(new_fields(every, every, h, ...), new_fields(every, h, h, ...))
  }
  first <- utils::head(ranked, auto_tuning$fields$first_hubs)
  among <- expand.grid(axis = first, a = first, b = c(0, scales))
  later <- function(ranks) {
    stats::setNames(lapply(ranks, function(rank) tied(hub(rank))), paste(pmin(ranks, dim), "hubs"))
  }
  c(
    list(linear = new_fields(every), "own coordinates" = new_fields(every, every),
         "1 hub" = rbind(tied(scale), stretched(scale))),
    later(2:3),
    list("3 hubs + neighbours" = rbind(new_fields(every, hubs$neighbour),
                                       new_fields(every, every, every),
                                       new_fields(among$axis, among$a, among$b),
                                       new_fields(first, scale, scale, scale))),
    later(4:5),
    list("5 hubs, 2 scales" = rbind(tied(scales[2]), stretched(scales[2]),
                                    new_fields(every, scale, scales[2]))),
    later(6),
    list("6 hubs, in pairs" = tied(hub(2), scale),
         "6 hubs, cubic" = rbind(tied(scale, scale), stretched(scale, scale),
                                 new_fields(every, every, every, every))),
    later(7:10),
    if (dim * count_monomials(dim, 2) <= most) list(quadratic = all_fields(dim, 2)),
    if (dim * count_monomials(dim, 3) <= most) list(cubic = all_fields(dim, 3))
  )
}

# In a chart that begins with the hubs, the scale first.
local_ladder <- function(dim, hubs) {
  every <- seq_len(dim)
  own <- min(length(hubs) + 1, dim)
  rungs <- list(linear = new_fields(every),
                "own hubs" = rbind(new_fields(rep(own, dim), every),
                                   new_fields(rep(own, dim), every, 1),
                                   new_fields(own, own, own), new_fields(own, own, 1, 1),
                                   new_fields(own, 1, 1, 1), new_fields(seq_len(own - 1), own)))
  ladder_of(rungs)
}

# Without hubs: powers of each coordinate along its own axis, which follow a skewed marginal.
axis_ladder <- function(dim, most) {
  every <- seq_len(dim)
  rungs <- list(linear = new_fields(every), "own coordinates" = new_fields(every, every),
                "own squares" = new_fields(every, every, every),
                "own cubes" = new_fields(every, every, every, every))
  if (dim <= most) ladder_of(rungs[seq_along(rungs) * dim <= most])
}

ladder_of <- function(rungs) {
  list(fields = join_fields(rungs), sizes = cumsum(vapply(rungs, count_fields, 0)))
}

# Every monomial up to a degree, along every axis.
all_fields <- function(dim, degree) {
  factors <- rbind(monomials(dim, degree), 0L)[, rep(seq_len(count_monomials(dim, degree)), dim)]
  axis <- rep(seq_len(dim), each = ncol(factors) / dim)
  new_fields(axis, factors[1, ], factors[2, ], factors[3, ])
}

field_terms <- function(fields, chart) {
  new_stein_terms("vr_field_terms", fields = fields, chart = chart, polynomial = TRUE)
}

#' @export
term_columns.vr_field_terms <- function(terms, view) {
  stein_field_columns(terms$fields, terms$chart, view)
}
