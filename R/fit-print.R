#' @rdname vr_fit
#' @export
print.vr_fit <- function(x, digits = 2, ...) {
  x <- check_fit(x, "x")
  table <- utils::head(summary(x), 30)
  digits <- check_count(digits, "digits", most = 15)
  short <- function(value) trimws(formatC(value, digits = digits, format = "g"))
  shown <- cbind(
    estimate = to_precision(table$estimate, table$mcse, digits), mcse = short(table$mcse),
    plain = to_precision(table$plain, table$plain_mcse, digits),
    plain_mcse = short(table$plain_mcse),
    vrf = vapply(signif(table$vrf, digits), function(vrf) {
      format(vrf, big.mark = ",", scientific = vrf >= 1e7)
    }, ""),
    step_bias = if (x$bias_treatment != "absent") short(table$step_bias),
    rhat = if (!anyNA(table$rhat)) sprintf("%.2f", table$rhat)
  )
  rownames(shown) <- table$variable
  cat(sprintf("<vr_fit> %s\n", x$source))
  print(shown, quote = FALSE, right = TRUE)
  if (nrow(x$table) > nrow(table)) {
    cat(sprintf("... and %d more: see summary().\n", nrow(x$table) - nrow(table)))
  }
  writeLines(strwrap(c(estimand_sentence(x), chosen_sentence(x)), exdent = 2))
  invisible(x)
}

to_precision <- function(value, error, digits) {
  significant <- floor(log10(abs(value))) - floor(log10(error)) + digits
  significant <- ifelse(error > 0 & value != 0, pmin(pmax(significant, 1), 12), 7)
  trimws(sub("\\.(e|$)", "\\1", sprintf("%#.*g", as.integer(significant), value)))
}

estimand_sentence <- function(fit) {
  if (fit$subject == "integral") return("`estimate` is the integral.")
  if (fit$subject == "law") return("`estimate` is the mean under the chain's stationary law.")
  switch(
    fit$bias_treatment,
    absent = "`estimate` is the mean under the target.",
    removed = "`estimate` is the mean under the target: the step bias is removed.",
    counted = "`estimate` is the mean under the target: most of the step bias is removed, and
               `mcse` counts a rough estimate of the rest.",
    reduced = "`estimate` is the mean under the target, but may keep part of the step bias,
               which `mcse` does not count.",
    included = "`estimate` is the mean under the chain's own law, which is off by `step_bias`."
  )
}

chosen_sentence <- function(fit) {
  groups <- split(names(fit$chosen), factor(fit$chosen, unique(fit$chosen)))
  if (length(groups) == 1) return(sprintf("Control: %s.", names(groups)))
  sprintf("Control for %s: %s.", vapply(groups, quoted, ""), names(groups))
}
