statistic_mean <- function() new_statistic("statistic_mean")

#' @export
statistic_outputs.statistic_mean <- function(statistic, f) new_outputs(f)

#' @export
finish_statistic.statistic_mean <- function(statistic, found) {
  outputs <- found$outputs
  plain <- found$plain
  error <- whole_error(found)
  list2DF(list(
    variable = outputs$names, estimate = on_user_scale(found$reduced$mean, outputs),
    mcse = outputs$scale * error, plain = on_user_scale(plain$mean, outputs),
    plain_mcse = outputs$scale * plain$error, vrf = ifelse(error > 0, (plain$error / error)^2, 1)
  ))
}

# No estimate is better than its rounding, or than a gradient from differences.
whole_error <- function(found) {
  if (length(found$records) == 0) return(found$plain$error)
  size <- abs(on_user_scale(found$reduced$mean, found$outputs)) / found$outputs$scale
  rounding <- 8 * .Machine$double.eps * (1 + size) +
    if (has_gradient(found$view$chain$model)) 0 else 1e-8
  bias <- if (found$bias_treatment == "counted") remaining_bias(found) else 0
  sqrt(found$reduced$error^2 + (found$plain$sd > 0) * rounding^2 + bias^2)
}
