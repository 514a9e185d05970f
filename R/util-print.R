# Numbers and sentences for print methods.

say <- function(...) writeLines(strwrap(c(...), exdent = 2))

format_error <- function(error, digits) trimws(formatC(error, digits = digits, format = "g"))

format_gain <- function(gain, digits) {
  vapply(signif(gain, digits), function(x) format(x, big.mark = ",", scientific = x >= 1e7), "")
}

# Each row of `estimates` to the last digit that its `errors` leave sure, with `digits` - 1 more;
# but where the second column is an sd, to no finer than it has `digits` + 2 significant ones.
# The `flagged` entries get a mark, and such an sd sets no limit.
format_statistics <- function(estimates, errors, digits, flagged) {
  finest <- if (ncol(estimates) > 1) ifelse(flagged[, 2], 0, estimates[, 2] / 1000) else 0
  unit <- pmax(errors / 10, finest) / 10^(digits - 2)
  significant <- floor(log10(abs(estimates))) - floor(log10(unit)) + 1
  significant <- ifelse(unit > 0 & estimates != 0, pmin(significant, 12), 7)
  # A value that is zero to this precision shows no digits of its rounding.
  values <- ifelse(significant < 1, 0, estimates)
  shown <- sprintf("%#.*g", as.integer(pmax(significant, 1)), values)
  whole <- grepl("e\\+0[0-8]$", shown)
  shown[whole] <- sprintf("%.0f", as.numeric(shown[whole]))
  shown[unit == 0 | values == 0] <- sprintf("%.7g", values[unit == 0 | values == 0] + 0)
  marks <- ifelse(flagged, "*", ifelse(colSums(flagged)[col(flagged)] > 0, " ", ""))
  array(paste0(sub("\\.(e|$)", "\\1", shown), marks), dim(estimates), dimnames(estimates))
}

# The call that made a control, as text.
call_label <- function(name, ...) {
  shown <- vapply(Filter(Negate(is.null), list(...)), function(value) {
    if (inherits(value, "vr_basis")) return(format(value))
    if (length(value) > 5) return("...")
    deparse1(if (is.numeric(value)) signif(as.numeric(value), 4) else value)
  }, "")
  sprintf("%s(%s)", name, paste(names(shown), shown, sep = " = ", collapse = ", "))
}
