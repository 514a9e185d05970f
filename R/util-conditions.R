# Messages are built with sprintf() from our own templates, so users' text is never interpreted.
# A template may run over several lines.

one_line <- function(template) gsub("\\s*\n\\s*", " ", template)

new_condition <- function(class, type, template, ...) {
  structure(
    class = c(paste0("vrmcmc_", c(class, type)), type, "condition"),
    list(message = sprintf(one_line(template), ...), call = NULL)
  )
}

fail <- function(class, template, ...) stop(new_condition(class, "error", template, ...))

bad_argument <- function(template, ...) fail("bad_argument", template, ...)

new_warning <- function(class, template, ...) {
  new_condition(class, "warning", paste(template, "See ?vr_warnings."), ...)
}

warn <- function(class, template, ...) warning(new_warning(class, template, ...))

inform <- function(class, template, ...) {
  message(new_condition(class, "message", paste0(template, "%s"), ..., "\n"))
}

# Lets each class of our warnings through once, and the message that a gradient is from differences.
once_per_warning <- function(code) {
  seen <- character()
  unless_new <- function(restart) {
    function(condition) {
      if (class(condition)[1] %in% seen) invokeRestart(restart)
      seen <<- c(seen, class(condition)[1])
    }
  }
  withCallingHandlers(code, vrmcmc_warning = unless_new("muffleWarning"),
                      vrmcmc_no_gradient = unless_new("muffleMessage"))
}

quietly <- function(code) tryCatch(suppressWarnings(code), error = function(e) NULL)

quoted <- function(names, most = 5) {
  shown <- paste0("`", utils::head(names, most), "`", collapse = ", ")
  if (length(names) > most) sprintf("%s and %d more", shown, length(names) - most) else shown
}

counted <- function(count) format(count, big.mark = ",", scientific = count >= 1e15, trim = TRUE)

plural <- function(count, noun) paste0(counted(count), " ", noun, if (count != 1) "s")

describe <- function(x) {
  if (!is.null(dim(x))) {
    sprintf("a %s %s", paste(dim(x), collapse = " x "), class(x)[1])
  } else if (is.null(x) || (is.atomic(x) && length(x) <= 4 && !is.object(x))) {
    sub("^NA_.*", "NA", deparse1(unname(x), control = NULL))
  } else {
    sprintf("an object of class %s and length %d", class(x)[1], length(x))
  }
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail("missing_package", "%s needs the %s package: run install.packages(\"%s\").",
         purpose, package, package)
  }
}

# `against` is an assumption of new_record(), `class` that of the warning, and the rest its words.
new_violation <- function(against, class, template, ...) {
  list(against = against, class = class, words = sprintf(one_line(template), ...))
}
