# Which entries of the estimator's table have a standard error that cannot be trusted.

flag_tuning <- list(
  # Effective draws: in all (Vehtari et al. 2021), and beyond a quantile or in a rare event, where
  # the second is the usual count for taking a binomial as normal.
  least_ess = 400, least_beyond = 5,
  # In sds, the doubt that matters. Too few draws may move an entry's error by the shortfall, which
  # is harmless within the sd's second digit. A heavy or a far tail has no such bound, so there it
  # is printed_digit.
  read_digit = 0.01
)

# The `flag` of each entry, or "", and its `shortfall`: the effective draws that it needs over those
# that it has. `sd` is that of its output. A quantile's `share` is the probability beyond it.
flag_entries <- function(table, sd, view) {
  tuning <- flag_tuning
  # What the slowest variable has not explored can move any output.
  draws <- pmin(table$ess, view$run_draws / slowest_time(view), na.rm = TRUE)
  overall <- offers(view, "draws") * tuning$least_ess / draws
  shortfall <- pmax(overall, tuning$least_beyond / (table$share * draws), na.rm = TRUE)
  digit <- ifelse(shortfall > overall, printed_digit, tuning$read_digit)

  # No more than twelve digits are printed.
  matters <- function(doubt, digit) doubt > pmax(digit * sd, 1e-12 * abs(table$estimate))
  short <- shortfall > 1 & matters(table$mcse * shortfall, digit)
  # Beyond the draws, a control may keep only half of the digits that it seems to gain.
  tail_matters <- matters(table$mcse * pmax(table$vrf, 1)^0.25, printed_digit)
  holds <- cbind(
    # Terms can fit a mean exactly where there is none.
    no_moment = table$heavy & table$pareto_k > error_tuning$trusted_shape &
      (tail_matters | table$near_one),
    heavy_target = tail_matters & has_few_moments(view, table$power),
    heavy_output = tail_matters & table$heavy,
    few_draws = short & overall > 1,
    few_beyond = short,
    TRUE
  )
  holds[is.na(holds)] <- FALSE
  list(flag = colnames(holds)[max.col(holds, "first")], shortfall = shortfall)
}

# For a table that was saved before there were any.
without_flags <- function(table) {
  cbind(table, ess = NA_real_, pareto_k = NA_real_, flag = "", shortfall = NA_real_)
}
