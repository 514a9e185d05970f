# The Gram matrices of more columns than this take too long to build and solve.
most_columns <- 2000

check_column_limit <- function(count, label, way_out) {
  if (count > most_columns) {
    fail("too_large", "%s needs %s columns here, and the limit is %s. %s", label, counted(count),
         counted(most_columns), way_out)
  }
}

check_columns <- function(count, view, label, way_out, draws_per_column = 1.25) {
  check_column_limit(count, label, way_out)
  draws <- draw_count(view$chain)
  if ((count + 1) * draws_per_column > draws) {
    fail("too_large", "%s needs %s columns here, too many for %s draws. %s", label, counted(count),
         counted(draws), way_out)
  }
}

work_tuning <- list(
  # Operations per draw that a fit may take: half of what a step costs, within limits. Cheap models
  # still get degree 4 in five dimensions, which buys far more precision than the same time spent on
  # sampling. Draws from elsewhere are taken to be dear.
  least_budget = 1e5, most_budget = 2e6,
  # Fields are tried only where much variance is left, and may take so many operations in all.
  least_field_work = 4e9,
  # With fewer draws, held-out ones would seldom pick a column.
  draws_per_column = 4,
  # A larger candidate must cut the variance to this share, since the smallest of several noisy
  # variances is too small.
  margin = 0.9
)

work_budget <- function(chain) {
  min(max(work_tuning$least_budget, (chain$model$cost %||% Inf) / 2), work_tuning$most_budget)
}

field_budget <- function(chain) {
  max(work_budget(chain), work_tuning$least_field_work / draw_count(chain))
}

supported_columns <- function(chain) {
  min(most_columns, draw_count(chain) / work_tuning$draws_per_column)
}

linear_is_affordable <- function(view) chain_dim(view$chain) <= supported_columns(view$chain)

# A variance below this share of the plain one is rounding error.
exact_share <- 1e-20

# With fewer draws, the far tails can be neither checked nor tempered.
tail_draws <- 2000

# Variance reductions. Below the first an output is mostly noise. Below the second it gets the terms
# that seldom gain more than that; and below the third the fields, which take long.
least_gain <- 2
little_gain <- 50
much_gain <- 1000

# So many outputs cost about as much as the Gram matrix that they share, so none is passed over.
few_outputs <- 256

# In sds, the finest digit that is printed.
printed_digit <- 0.001

# In sds, an error that needs no more work: two of them are within the rounding of that digit, or
# within the `precision` that the chain was run to.
enough_error <- function(view) max(printed_digit / 2, view$chain$precision) / 2

# Which estimates, of this `variance` in squared sds, have room left for a `gain` that is needed.
can_gain <- function(variance, plain_variance, gain, view) {
  plain_variance < gain * variance & variance > enough_error(view)^2
}
