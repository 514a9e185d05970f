# The root of the mean squared distance from the mean, whose own error enters only by its square.
statistic_sd <- function() {
  new_statistic("sd", function(task) {
    squares <- standard_means(task, function(z) z * z)
    means <- task_means(task)
    unit <- squares$unit
    draws <- draw_count(task$view$chain)
    about_own_mean <- pmax(squares$plain - ((means$plain - means$estimate) / unit)^2, 0)
    plain <- sqrt(about_own_mean * draws / (draws - 1))
    # A variance that a control has made negative is no estimate.
    usable <- squares$estimate > 0 & squares$estimate != squares$plain
    estimate <- ifelse(usable, sqrt(abs(squares$estimate)), plain)
    by_delta <- function(error, sd) ifelse(sd > 0, unit * error / (2 * sd), 0)
    # A normal error's square has the mean square 3, in units of its variance.
    error <- sqrt(ifelse(usable, squares$mcse, squares$plain_mcse)^2 + 3 * (means$mcse / unit)^4)
    plain_error <- sqrt(squares$plain_mcse^2 + 3 * (means$plain_mcse / unit)^4)
    c(list(estimate = unit * estimate, mcse = by_delta(error, estimate), plain = unit * plain,
           plain_mcse = by_delta(plain_error, plain), ess = squares$ess),
      task_tails(task, 2))
  })
}
