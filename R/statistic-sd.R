# The square root of the mean squared distance from `mean`. The error of that mean enters only by
# its square. `unit` keeps the squares within range.
statistic_sd <- function(mean, plain_mean, unit) {
  new_statistic("statistic_sd", mean = mean, plain_mean = plain_mean, unit = unit)
}

#' @export
statistic_outputs.statistic_sd <- function(statistic, f) {
  gaps <- function(values) {
    cpp_rescale(values, FALSE, statistic$mean, statistic$unit, NULL, 0 * statistic$mean, 1)
  }
  new_outputs(f, derive = function(values) structure(gaps(values)^2, dimnames = dimnames(values)),
              own_terms = function(view) {
                values <- shared_values(f, view)
                square_terms(view, values, gaps(values))
              })
}

#' @export
finish_statistic.statistic_sd <- function(statistic, found) {
  squares <- finish_statistic(statistic_mean(), found)
  unit <- statistic$unit
  draws <- draw_count(found$view$chain)
  about_own_mean <- pmax(squares$plain - ((statistic$plain_mean - statistic$mean) / unit)^2, 0)
  plain <- sqrt(about_own_mean * draws / (draws - 1))
  # A variance that a control has made negative is no estimate.
  usable <- squares$estimate > 0
  estimate <- ifelse(usable, sqrt(abs(squares$estimate)), plain)
  by_delta <- function(error, sd) ifelse(sd > 0, unit * error / (2 * sd), 0)
  list(estimate = unit * estimate,
       mcse = by_delta(ifelse(usable, squares$mcse, squares$plain_mcse), estimate),
       plain = unit * plain, plain_mcse = by_delta(squares$plain_mcse, plain))
}
