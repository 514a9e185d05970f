# Running a user's code on RTMB's numbers, with nothing attached.

# A copy of a function in which base R's functions are those of `overloads`, and so in all the
# user's functions that it reaches. What it writes outside itself goes to copies.
with_overloads <- function(x, overloads, walk = new.env()) {
  if (is.list(x) && !isS4(x)) return(overloaded_list(x, overloads, walk))
  # RTMB's methods know no time series or tables.
  if (is.numeric(x) && !isS4(x)) return(unclass(x))
  if (!is.function(x)) return(x)
  name <- Find(function(name) identical(x, base_function(name)), names(overloads))
  if (!is.null(name)) return(overloads[[name]])
  if (is_made_function(x)) overloaded_copy(x, overloads, walk) else x
}

overloaded_copy <- function(x, overloads, walk) {
  for (pair in walk$copies) if (identical(pair$original, x)) return(pair$copy)
  own <- new.env(parent = environment(x))
  # Made anew, since compiled code has base R's functions built in.
  copy <- as.function(c(formals(x), list(with_function_overloads(body(x), overloads, walk))), own)
  walk$copies <- c(walk$copies, list(list(original = x, copy = copy)))
  bind_overloads(scan_code(function_code(x)), own, overloads, walk)
  copy
}

overloaded_list <- function(x, ...) {
  parts <- unclass(x)
  deep <- vapply(parts, function(part) is.recursive(part) || is.object(part), TRUE)
  parts[deep] <- lapply(parts[deep], with_overloads, ...)
  `oldClass<-`(parts, oldClass(x))
}

base_function <- function(name) get0(name, asNamespace("stats"))

bind_overloads <- function(uses, own, overloads, walk) {
  env <- parent.env(own)
  for (name in setdiff(c(uses$reads, uses$outer), "...")) {
    value <- value_of(name, env)
    if (is.environment(value) && name %in% uses$parts) {
      value <- list2env(as.list(value, all.names = TRUE), parent = parent.env(value))
    }
    if (!is.null(value) || name %in% uses$outer) {
      own[[name]] <- with_overloads(value, overloads, walk)
    }
  }
}

# Code that says stats::dnorm, or holds a function itself.
with_function_overloads <- function(code, overloads, walk) {
  if (is.function(code)) return(with_overloads(code, overloads, walk))
  if (!is.call(code)) return(code)
  if (identical(code[[1]], quote(`::`)) && as.character(code[[2]]) %in% c("base", "stats")) {
    return(overloads[[as.character(code[[3]])]] %||% code)
  }
  for (i in seq_along(code)) {
    deep <- is.call(code[[i]]) || is.function(code[[i]])
    if (deep) code[[i]] <- with_function_overloads(code[[i]], overloads, walk)
  }
  code
}
