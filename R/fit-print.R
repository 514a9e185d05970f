print_tuning <- list(
  rows = 30,
  # The sds and intervals are controlled only where that takes well under a second: up to this many
  # floating-point operations.
  most_work = 4e9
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
  flags <- cbind(table$flag, spread$flag)
  cat(sprintf("<vr_fit> %s\n", x$source))
  print(cbind(format_statistics(estimates, cbind(table$mcse, spread$mcse), digits, flags != ""),
              mcse = format_error(table$mcse, digits), vrf = format_gain(table$vrf, digits),
              rhat = if (!anyNA(table$rhat)) sprintf("%.2f", table$rhat)),
        quote = FALSE, right = TRUE)
  more <- nrow(x$table) - nrow(table)
  say(if (more > 0) sprintf("... and %d more: see summary().", more), estimand_sentence(x),
      "mcse: its Monte Carlo standard error. vrf: how many times more draws a plain average would
       need.", if (!anyNA(table$rhat)) "rhat: near 1 if the chains agree.",
      spread_sentence(spread, x), flag_sentence(flags), control_sentence(x))
  invisible(x)
}

# Matrices of outputs x (sd, 2.5%, 97.5%): the `estimate`, its `flag`, and its `mcse` if it is
# `controlled`. NULL for an integral, or if the outputs' values were not kept.
printed_spread <- function(fit) {
  shown <- seq_len(min(nrow(fit$table), print_tuning$rows))
  table <- kept_summary(fit, interval_probs, fit$method) %||% quick_summary(fit)
  if (!is.null(table)) {
    part <- function(column) wide_column(table, column)[shown, -1, drop = FALSE]
    return(list(estimate = part("estimate"), mcse = part("mcse"), flag = part("flag"),
                controlled = length(fit$method$stages) > 0))
  }
  spread <- fit$spread %||% kept_spread(fit, shown)
  if (is.null(spread)) return(NULL)
  # The plain mean's error only sets the digits.
  list(estimate = spread, mcse = matrix(fit$table$plain_mcse[shown], length(shown), 3),
       flag = attr(spread, "flag") %||% array("", dim(spread)), controlled = FALSE)
}

# The outputs and the view, with nothing left in them that would call the user's code.
kept_subject <- function(fit) {
  outputs <- fit$outputs
  values <- outputs$made$draws
  if (is.null(outputs) || fit$subject == "integral" || (!is.null(outputs$f) && is.null(values))) {
    return(NULL)
  }
  fit$made <- c(list(vanishing_edges = NULL, tempered = NULL), fit$made)
  reads <- if (effect_count(fit$chain) > 0) variables_read(outputs, fit$chain)
  list(view = fit_view(fit), outputs = new_outputs(values, c(outputs$made, list(reads = reads))))
}

quick_summary <- function(fit) {
  subject <- if (inherits(fit$method, "cv_auto")) kept_subject(fit)
  if (is.null(subject)) return(NULL)
  chain <- fit$chain
  outputs <- nrow(fit$table)
  dim <- chain_dim(focused_view(subject$view, subject$outputs)$chain)
  columns <- min(marginal_columns(chain, outputs), dim * (dim + 2)) + marginal_tuning$least_columns
  work <- draw_count(chain) * outputs * columns^2
  if (outputs > print_tuning$rows || work > print_tuning$most_work) return(NULL)
  # The fit has had its warnings.
  suppressWarnings(classes = "vrmcmc_warning", estimate(
    subject$view, subject$outputs, summary_statistics(interval_probs), fit$method, fit$table
  )$table)
}

# A long run is thinned.
kept_spread <- function(fit, shown) {
  subject <- kept_subject(fit)
  if (is.null(subject)) return(NULL)
  chain <- fit$chain
  rows <- thinned_rows(chain, 5 * probe_draws)
  values <- output_values(subject$outputs, subject$view)[rows, shown, drop = FALSE]
  plain_spread(values, chain$chains, subject$view$weight[rows])
}

estimand_sentence <- function(fit) {
  if (fit$subject == "integral") return("The first column estimates the integral.")
  if (fit$subject == "law") return("The first column is the chain's long-run mean.")
  paste0("The first column estimates the true mean", switch(
    fit$bias_treatment,
    absent = ".",
    removed = ": the bias from the sampler's step is removed.",
    counted = ": most of the bias from the sampler's step is removed, and mcse counts a rough
               estimate of the rest.",
    reduced = ", but may keep part of the bias from the sampler's step, which mcse does not count.",
    included = " plus a bias from the sampler's step: see `step_bias` in summary()."
  ))
}

spread_sentence <- function(spread, fit) {
  if (is.null(spread)) return(NULL)
  interval <- "2.5% to 97.5% is the 95% credible interval."
  if (!spread$controlled) {
    return(paste0(interval, " It and the sd are plain ones",
                  if (fit$bias_treatment != "absent") ", biased by the sampler's step",
                  if (is.null(fit$chain)) ", from some of the draws." else ": see vr_summary()."))
  }
  if (any(spread$flag != "")) return(interval)
  share <- max(0, spread$mcse / spread$estimate[, 1], na.rm = TRUE)
  if (!is.finite(share)) return(interval)
  sprintf("%s The Monte Carlo error of its ends and of the sd is at most %s sd.", interval,
          format_error(share, 1))
}

control_sentence <- function(fit) {
  chosen <- unique(fit$chosen)
  # Whoever names a control knows its words.
  if (!inherits(fit$method, "cv_auto") && length(chosen) == 1 && nchar(chosen) <= 68) {
    return(sprintf("Control: %s.", chosen))
  }
  sprintf("Variance reduction: %s. The fit's `chosen` has the details.",
          sub("\\(.*", "()", fit$control))
}
