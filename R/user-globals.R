# saveRDS() and workers carry a function's local environments, but not the global one or the
# attached packages. This gives a function or formula, or each in a list, its own copy of what it
# finds there, and so does for all the functions that it reaches. If `detached`, it also
# copies what it needs of its local environments, and lets go of them.
self_contained <- function(x, detached = FALSE) {
  walk <- list2env(list(detached = detached))
  copy <- contained(x, walk)
  if (length(walk$outer) + length(walk$written) == 0) return(copy)
  # What one function writes to must stay shared with all that read it, which is known only now.
  walk$copies <- NULL
  walk$detached <- FALSE
  contained(x, walk)
}

# `walk` holds the `copies` made so far, the names that are targets of `<<-` (`outer`), and the
# environments that are `written` to.
contained <- function(x, walk) {
  if (is.list(x)) return(contained_list(x, walk))
  if (!may_reach_globals(x) || any(vapply(walk$written, identical, TRUE, x))) return(x)
  for (pair in walk$copies) if (identical(pair$original, x)) return(pair$copy)
  new_copy(x, walk)
}

# The copy is listed before it is filled, since it may refer to itself.
new_copy <- function(x, walk) {
  own <- new.env(parent = if (is.environment(x)) parent.env(x) else environment(x))
  copy <- if (is.environment(x)) own else `environment<-`(x, own)
  walk$copies <- c(walk$copies, list(list(original = x, copy = copy)))
  if (is.environment(x)) {
    list2env(contained_list(as.list(x, all.names = TRUE), walk), own)
  } else if (is_users(x)) {
    copy_globals(if (is.function(x)) function_code(x) else x, own, walk)
    if (walk$detached) parent.env(own) <- globalenv()
  } else {
    list2env(contained_list(wrapped_functions(x), walk), own)
  }
  copy
}

is_users <- function(x) {
  (is.function(x) || inherits(x, "formula")) && !is.null(environment(x)) &&
    identical(topenv(environment(x)), globalenv())
}

may_reach_globals <- function(x) {
  if (is.environment(x)) return(!is.object(x) && !nzchar(environmentName(x)))
  !isS4(x) && (is_users(x) || length(wrapped_functions(x)) > 0)
}

contained_list <- function(x, walk) {
  parts <- unclass(x)
  deep <- which(vapply(parts, is.recursive, TRUE))
  if (length(deep) == 0 || isS4(x)) return(x)
  parts[deep] <- lapply(parts[deep], contained, walk)
  `oldClass<-`(parts, oldClass(x))
}

# The users' functions inside one that a package made of them, as Vectorize() and Negate() do.
wrapped_functions <- function(fun, depth = 3) {
  if (depth == 0 || !is_made_function(fun) || is_users(fun)) return(list())
  frame <- environment(fun)
  names <- intersect(all.names(body(fun)), names(frame))
  holds_users <- function(x) {
    if (is.list(x)) return(any(vapply(Filter(is.function, unclass(x)), holds_users, TRUE)))
    is.function(x) && (is_users(x) || length(wrapped_functions(x, depth - 1)) > 0)
  }
  Filter(holds_users, sapply(names, value_of, frame, simplify = FALSE))
}

# NULL for an argument that was left out.
value_of <- function(name, env) tryCatch(get(name, env), error = function(e) NULL)

copy_globals <- function(code, own, walk) {
  env <- parent.env(own)
  uses <- scan_code(code)
  walk$outer <- union(walk$outer, uses$outer)
  walk$written <- c(walk$written, Filter(is.environment, lapply(uses$parts, value_of, env)))
  methods <- globals_beginning(paste0(uses$reads, "."), "function")
  names <- c(uses$reads, uses$strings, looked_up_names(uses, all.names(code), env), methods)
  for (name in setdiff(names, walk$outer)) copy_binding(name, own, walk)
  if ("match.fun" %in% uses$reads) own[["match.fun"]] <- match_fun_in(own)
  if (any(global_aliases %in% uses$reads) && !any(global_aliases %in% uses$parts)) {
    copy_global_environment(c(names, all.names(code)), own, walk)
  }
}

copy_binding <- function(name, own, walk) {
  home <- if (nchar(name, "bytes") < 1000) where_defined(name, parent.env(own))
  if (is.null(home) || identical(home, baseenv()) || name %in% c("...", names(own))) return()
  value <- value_of(name, home)
  if (walk$detached || needs_copy(value, home)) assign(name, contained(value, walk), own)
  if (is_code(value)) copy_globals(value, own, walk)
}

# Local variables travel anyway, so only those that may lead to globals need a copy.
needs_copy <- function(value, home) {
  nzchar(environmentName(home)) || is_code(value) || (is.recursive(value) && !is.data.frame(value))
}

is_code <- function(x) is.language(x) && !inherits(x, "formula")

# Code that looks a name up may mean any word of its text, or of the text in its variables. If it
# also joins text, or has a helper that might, it may mean any global that begins with such a word.
looked_up_names <- function(uses, spelt, env) {
  any_object <- any(c("get", "get0", "mget", "eval", "as.formula", "reformulate") %in% uses$reads)
  if (!any_object && !any(c("do.call", "match.fun") %in% uses$reads)) return(character())
  values <- lapply(uses$reads, value_of, env)
  held <- rapply(values, function(text) utils::head(text, 100), "character", how = "unlist")
  words <- setdiff(unlist(strsplit(c(uses$strings, held, ""), "[^[:alnum:]._]+")), c("", NA))
  found <- globals_beginning(words, if (any_object) "any" else "function")
  joining <- c("paste", "paste0", "sprintf", "sub", "gsub", "glue", "str_c")
  joins <- any(joining %in% c(uses$reads, spelt), vapply(values, is_made_function, TRUE))
  if (joins) found else intersect(found, words)
}

globals_beginning <- function(starts, mode) {
  Filter(function(name) {
    any(startsWith(name, starts)) && exists(name, globalenv(), mode = mode, inherits = FALSE)
  }, ls(globalenv()))
}

# match.fun() skips the function that calls it, and so would skip that function's copies.
match_fun_in <- function(own) {
  function(...) {
    if (!is.character(..1)) return(match.fun(..1))
    get0(..1, own, "function", inherits = FALSE) %||% get(..1, parent.frame(2), mode = "function")
  }
}

global_aliases <- c(".GlobalEnv", "globalenv")

# For code that says .GlobalEnv$name or get("name", globalenv()).
copy_global_environment <- function(names, own, walk) {
  snapshot <- new.env(parent = globalenv())
  for (name in setdiff(intersect(names, ls(globalenv())), walk$outer)) {
    copy_binding(name, snapshot, walk)
  }
  own[[".GlobalEnv"]] <- snapshot
  own$globalenv <- as.function(list(call("invisible", snapshot)), baseenv())
}
