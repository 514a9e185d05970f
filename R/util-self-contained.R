# saveRDS() and workers carry a function's local environments, but not the global one or the
# attached packages. This gives the function its own copy of what it finds there.
self_contained <- function(fun, seen = new.env()) {
  if (is.primitive(fun) || !identical(topenv(environment(fun)), globalenv())) return(fun)
  for (pair in seen$done) if (identical(pair$original, fun)) return(pair$copy)
  original <- fun
  own <- new.env(parent = environment(fun))
  environment(fun) <- own
  seen$done <- c(seen$done, list(list(original = original, copy = fun)))

  for (name in setdiff(codetools::findGlobals(original), assigned_outside(body(original)))) {
    copy_binding(name, where_defined(name, environment(original)), own, seen)
  }
  fun
}

copy_binding <- function(name, home, own, seen) {
  if (is.null(home) || identical(home, baseenv())) return(invisible())
  value <- tryCatch(get(name, home), error = function(e) NULL)
  if (is.function(value)) {
    assign(name, self_contained(value, seen), own)
  } else if (identical(home, globalenv()) || !is.null(attr(home, "name"))) {
    assign(name, value, own)
  }
}

where_defined <- function(name, env) {
  while (!identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) return(env)
    env <- parent.env(env)
  }
  NULL
}

# Targets of `<<-` must stay where they are.
assigned_outside <- function(code) {
  if (!is.call(code)) return(character())
  own <- if (identical(code[[1]], as.name("<<-"))) all.vars(code[[2]])[1]
  c(own, unlist(lapply(Filter(is.call, as.list(code)), assigned_outside)))
}

# For a function or a formula.
portable_f <- function(f) {
  if (is.function(f)) return(self_contained(f))
  environment(f) <- environment(self_contained(as.function(list(f[[2]]), environment(f))))
  f
}
