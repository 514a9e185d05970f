print_tuning <- list(
  rows = 30,
  # The sds and intervals are controlled only where that takes well under a second: up to this many
  # floating-point operations, and where f and the fit's own correction were quick.
  most_work = 4e9, most_seconds = 0.35
)

#' @rdname vr_fit
#' @export
print.vr_fit <- function(x, digits = 2, ...) {
  x <- check_fit(x, "x")
  digits <- check_count(digits, "digits", most = 15)
  table <- utils::head(x$table, print_tuning$rows)
  spread <- printed_spread(x)
  estimates <- cbind(mean = table$estimate, spread$estimate)
  if (x$subject == "integral") colnames(estimates) <- "integral"
  rownames(estimates) <- table$variable
  cat(sprintf("<vr_fit> %s\n", x$source))
  print(cbind(format_statistics(estimates, cbind(table$mcse, spread$mcse), digits),
              mcse = format_error(table$mcse, digits), vrf = format_gain(table$vrf, digits),
              rhat = if (!anyNA(table$rhat)) sprintf("%.2f", table$rhat)),
        quote = FALSE, right = TRUE)
  more <- nrow(x$table) - nrow(table)
  say(if (more > 0) sprintf("... and %d more: see summary().", more), estimand_sentence(x),
      "mcse: its Monte Carlo standard error. vrf: how many times more draws a plain average would
       need.", spread_sentence(spread, x), control_sentence(x))
  invisible(x)
}

# Matrices of outputs x (sd, 2.5%, 97.5%): the `estimate`, and its `mcse` if it is `controlled`.
printed_spread <- function(fit) {
  if (summary_is_quick(fit)) {
    # The fit has had its warnings. If f no longer works, the plain figures are still there.
    table <- suppressMessages(quietly(vr_summary(fit, probs = c(0.025, 0.975))))$table
    part <- function(name) {
      wide <- matrix(table[[name]], ncol = 4, byrow = TRUE)
      colnames(wide) <- c("mean", spread_names)
      utils::head(wide, print_tuning$rows)
    }
    if (!is.null(table)) {
      return(list(estimate = part("estimate")[, -1, drop = FALSE],
                  mcse = part("mcse")[, -1, drop = FALSE], controlled = TRUE))
    }
  }
  if (is.null(fit$spread)) return(NULL)
  # The plain mean's error only sets the digits.
  errors <- matrix(fit$table$plain_mcse[seq_len(nrow(fit$spread))], nrow(fit$spread), 3)
  list(estimate = fit$spread, mcse = errors, controlled = FALSE)
}

summary_is_quick <- function(fit) {
  if (!is.null(fit$summary)) return(TRUE)
  chain <- fit$chain
  outputs <- nrow(fit$table)
  if (is.null(chain) || fit$control != cv_auto()$label || outputs > print_tuning$rows) return(FALSE)
  columns <- min(marginal_tuning$most_columns, chain_dim(chain) * (chain_dim(chain) + 2)) + 50
  work <- draw_count(chain) * outputs * columns^2
  isTRUE(work < print_tuning$most_work && fit$effort < print_tuning$most_seconds)
}

estimand_sentence <- function(fit) {
  if (fit$subject == "integral") return("The first column estimates the integral.")
  if (fit$subject == "law") return("The first column is the mean under the chain's stationary law.")
  paste0("The first column is the mean under the ", switch(
    fit$bias_treatment,
    absent = "target.",
    removed = "target: the step bias is removed.",
    counted = "target: most of the step bias is removed, and mcse counts a rough estimate of the
               rest.",
    reduced = "target, but may keep part of the step bias, which mcse does not count.",
    included = "chain's own law, which is off by the `step_bias` of summary()."
  ))
}

spread_sentence <- function(spread, fit) {
  if (is.null(spread)) return(NULL)
  interval <- "2.5% to 97.5% is the 95% credible interval."
  if (!spread$controlled) {
    return(paste(interval, "It and the sd are plain ones, with no control",
                 if (is.null(fit$chain)) "and from thinned draws." else "yet: see vr_summary()."))
  }
  share <- max(0, spread$mcse / spread$estimate[, 1], na.rm = TRUE)
  if (!is.finite(share)) return(interval)
  sprintf("%s The Monte Carlo error of its ends and of the sd is at most %s sd.", interval,
          format_error(share, 1))
}

control_sentence <- function(fit) {
  chosen <- unique(fit$chosen)
  if (length(chosen) == 1 && nchar(chosen) <= 68) return(sprintf("Control: %s.", chosen))
  sprintf("Control: %s. The fit's `chosen` has the details.", sub("\\(.*", "()", fit$control))
}
