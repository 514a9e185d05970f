# Sparse vector fields around hyperparameters; see view-hyper.R. Each table adds O(d) columns.

# As many columns as the draws support and the time allows. Held-out error keeps falling until there
# are about two training draws a column.
most_fields <- function(view, outputs) {
  chain <- view$chain
  affordable <- sqrt(outputs^2 + field_budget(chain) / 2) - outputs
  training <- draw_count(chain) * if (view$cross) 1 - 1 / view$folds else 1
  min(most_columns, training / 2, max(affordable, first_fields * chain_dim(chain)))
}

# The columns per coordinate up to the first hyperparameter's, with which the gain begins.
first_fields <- 6

# What nested_fields() gives, without repeats and without those along the axis `without`.
hyper_fields <- function(hyper, most, without = 0) {
  tables <- hyper_tables(hyper, most)
  fields <- do.call(rbind, tables)
  factors <- fields[, c("a", "b", "c"), drop = FALSE]
  high <- pmax(factors[, 1], factors[, 2], factors[, 3])
  low <- pmin(factors[, 1], factors[, 2], factors[, 3])
  middle <- rowSums(factors) - high - low
  key <- drop(cbind(fields[, "axis"], high, middle, low) %*% (length(hyper$ranked) + 1)^(0:3))
  kept <- which(!duplicated(key) & fields[, "axis"] != without)
  table <- rep(factor(names(tables), unique(names(tables))), vapply(tables, nrow, 0))
  nested_fields(lapply(split(kept, table[kept]), function(rows) {
    new_fields(fields[rows, "axis"], high[rows], middle[rows], low[rows])
  }), most)
}

hyper_tables <- function(hyper, most) {
  every <- seq_along(hyper$ranked)
  dim <- length(every)
  scales <- hyper$scales[1:2]
  scale <- scales[1]
  first <- utils::head(hyper$ranked, hyper_tuning$count)
  # A hyperparameter moves every coordinate, and every coordinate moves it.
  tied <- function(h, ...) rbind(new_fields(every, h, ...), new_fields(rep(h, dim), every, ...))
  all_tied <- function(ranks) do.call(rbind, lapply(hyper$ranked[pmin(ranks, dim)], tied))
  # A scale also stretches them.
  stretched <- function(h, ...) {
    rbind(new_fields(every, every, h, ...), new_fields(every, h, h, ...))
  }
  among <- expand.grid(axis = first, a = first, b = c(0, scales))
  list(
    linear = power_fields(0, dim),
    "1 hyperparameter" = rbind(power_fields(1, dim), tied(scale), stretched(scale)),
    "3 hyperparameters" = all_tied(2:3),
    neighbours = rbind(new_fields(every, hyper$neighbour), power_fields(2, dim),
                       new_fields(among$axis, among$a, among$b),
                       new_fields(first, scale, scale, scale)),
    "4 hyperparameters" = all_tied(4), "5 hyperparameters" = all_tied(5),
    "2 scales" = rbind(tied(scales[2]), stretched(scales[2]), new_fields(every, scale, scales[2])),
    "6 hyperparameters" = all_tied(6),
    cubic = rbind(tied(scale, scale), stretched(scale, scale),
                  power_fields(3, dim)),
    "all quadratic" = all_fields(dim, 2, most), "all cubic" = all_fields(dim, 3, most)
  )
}

# Every monomial up to a degree, along every axis, if they are at `most` so many.
all_fields <- function(dim, degree, most) {
  if (dim * count_monomials(dim, degree) > most) return(new_fields(1))
  factors <- rbind(monomials(dim, degree), 0L)
  new_fields(rep(seq_len(dim), each = ncol(factors)), factors[1, ], factors[2, ], factors[3, ])
}

# The fields of single outputs, one after another. `coordinates` has a row for each: its own, whose
# powers run along its axis, and then any that it is tied to, of which the first is a scale.
own_fields <- function(coordinates) {
  one <- do.call(rbind, lapply(0:2, power_fields, 1))
  others <- seq_len(ncol(coordinates))[-1]
  if (length(others) > 0) {
    own <- rep(1, length(others))
    one <- rbind(one, new_fields(others), new_fields(others, 1), new_fields(own, others),
                 new_fields(own, others, 2), new_fields(c(1, 1, 1), c(1, 1, 2), 2, c(0, 2, 2)))
  }
  filled <- function(part) c(t(cbind(0, coordinates)[, one[, part] + 1, drop = FALSE]))
  new_fields(filled("axis"), filled("a"), filled("b"), filled("c"))
}

# On a slow chain they would fit its few trips into a funnel's ends, at the cost of the rest.
has_hyper_fields <- function(view) {
  most_fields(view, 1) >= first_fields * chain_dim(view$chain) && slowest_time(view) < slow_time &&
    has_hyperparameters(view)
}
