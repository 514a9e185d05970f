# Reading the users' code: which names it reads from outside itself, and which it writes to.
# The codetools and globals packages take a name for local once it is assigned in any branch, and so
# would lose `mu` in `if (x > 0) mu <- 1; x - mu`.

# `reads` has the names that are read before the code binds them, `strings` its text constants,
# `outer` the targets of `<<-`, and `parts` the objects that it assigns into.
scan_code <- function(code) {
  found <- new.env()
  scan_part(code, character(), found)
  lapply(c(reads = "reads", strings = "strings", outer = "outer", parts = "parts"), function(kind) {
    setdiff(as.character(found[[kind]]), c("", NA))
  })
}

function_code <- function(fun) call("function", formals(fun), body(fun))

# Returns the names that are certain to be bound after `code`.
scan_part <- function(code, bound, found) {
  if (is.name(code)) found$reads <- c(found$reads, setdiff(as.character(code), bound))
  if (is.character(code)) found$strings <- c(found$strings, code)
  if (is.expression(code)) lapply(code, scan_part, bound, found)
  if (is.call(code)) scan_call(as.list(code), bound, found) else bound
}

scan_call <- function(parts, bound, found) {
  scan_all <- function(parts, bound) lapply(parts, scan_part, bound, found)
  head <- if (is.name(parts[[1]])) as.character(parts[[1]]) else ""
  if (head == "{") return(Reduce(function(now, line) scan_part(line, now, found), parts[-1], bound))
  if (head %in% c("<-", "=", "<<-")) return(scan_assignment(parts, bound, found))
  if (head == "assign") found$parts <- c(found$parts, unlist(lapply(parts[-(1:3)], all.names)))
  if (head %in% c("do.call", "get", "match.fun") && is.character(parts[2][[1]])) {
    # A name in full, which must not pass for the beginning of others.
    found$reads <- c(found$reads, parts[[2]])
    parts <- parts[-2]
  }
  if (head == "function") {
    scan_all(c(as.list(parts[[2]]), parts[3]), c(bound, names(parts[[2]])))
  } else if (head == "for") {
    scan_all(parts[3], bound)
    scan_all(parts[4], c(bound, as.character(parts[[2]])))
  } else if (!head %in% c("::", ":::")) {
    # An argument does not hide a function of the same name.
    scan_all(parts[1], if (head == "") bound)
    scan_all(if (head %in% c("$", "@")) parts[2] else parts[-1], bound)
  }
  bound
}

scan_assignment <- function(parts, bound, found) {
  bound <- scan_part(parts[[3]], bound, found)
  target <- parts[[2]]
  root <- target
  while (is.call(root) && length(root) > 1) {
    found$reads <- c(found$reads, paste0(deparse1(root[[1]]), "<-"))
    root <- root[[2]]
  }
  root <- as.character(root)
  if (is.call(target)) {
    scan_part(target, bound, found)
    found$parts <- c(found$parts, root)
  }
  if (!identical(parts[[1]], as.name("<<-"))) return(c(bound, root))
  found$outer <- c(found$outer, root)
  bound
}

where_defined <- function(name, env) {
  while (!identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) return(env)
    env <- parent.env(env)
  }
  NULL
}

# Whether a function is the user's, or was made by a package's; as against being part of a package.
is_made_function <- function(fun) {
  is.function(fun) && !is.primitive(fun) && !isS4(fun) && !isNamespace(environment(fun))
}
