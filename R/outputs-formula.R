# Evaluating a formula in the variables of the draws.

evaluate_formula <- function(formula, draws) {
  code <- name_elements(check_f(formula)[[2]], colnames(draws))
  env <- environment(formula) %||% globalenv()
  used <- intersect(all.vars(code), colnames(draws))
  unknown <- Filter(function(name) !exists(name, env), setdiff(all.vars(code), used))
  at <- function(x) {
    if (!is.matrix(x)) x <- t(x)
    columns <- lapply(used, function(name) as.vector(x[, name]))
    eval(code, stats::setNames(columns, used), env)
  }
  tryCatch(evaluate_function(at, draws, deparse1(formula[[2]])), error = function(e) {
    if (length(unknown) == 0) stop(e)
    fail("bad_f", "`f` uses %s, but the variables are %s.", quoted(unknown),
         quoted(colnames(draws), 10))
  })
}

# Lets a formula say theta[1] for a variable of that name.
name_elements <- function(code, names) {
  if (!is.call(code)) return(code)
  text <- gsub(" ", "", deparse1(code), fixed = TRUE)
  if (identical(code[[1]], as.name("[")) && text %in% names) return(as.name(text))
  for (i in seq_along(code)) if (is.call(code[[i]])) code[[i]] <- name_elements(code[[i]], names)
  code
}
