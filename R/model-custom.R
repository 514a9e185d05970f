#' A target given by R functions
#'
#' Bounded variables are sampled on a log or logit scale, with the Jacobian; the functions, `init`
#' and all results stay on your scale. Always give the bounds of the support: Stein controls are
#' wrong without them.
#'
#' A `gradient` that you give is checked against differences of `log_density` whenever sampling
#' begins.
#'
#' R functions run on one thread; see [model_compiled()] and [vr_parallel] for more. The model keeps
#' a copy of the global variables that its functions use, so it works after [readRDS()] and on
#' workers, and does not change when they do. That includes those reached through lists, other
#' functions, plain environments, formulas, `get()` and `do.call()`. Not copied are a variable or
#' environment that the functions themselves write to, and an object such as R6's.
#'
#' @section Without a gradient:
#' If the RTMB package is installed, it differentiates `log_density` automatically, and a message
#' says so. Write ordinary R, and attach nothing: the usual densities, `%*%`, indexing, loops,
#' `ifelse()`, `pmax()` and your own helper functions work.
#'
#' RTMB records a *tape* of one evaluation, which knows only the side of each `if` that it took. So
#' `log_density` itself is still evaluated at every point, and the tape's gradient is used only
#' where the two agree. At other points, for a function that RTMB lacks, and without RTMB, the
#' gradient is from central differences, at 2 `dim` more evaluations. A message gives the reason.
#' The answer is right either way. `options(vrmcmc.tape = FALSE)` saves the second or two that RTMB
#' takes to load.
#'
#' Before R 4.3, RTMB builds only with `CXX = g++ -std=gnu++17` in `~/.R/Makevars`.
#'
#' @param log_density Function of one point, a named numeric vector of length `dim`. Returns the log
#'   density up to a constant.
#' @param gradient `NULL`, or a function of one point that returns the gradient of the **log
#'   density**, a numeric vector of length `dim`. If you name its entries, they are matched by name.
#' @param dim Whole number: how many variables there are.
#' @param names `NULL` for `x1`, `x2`, ..., or a character vector of length `dim`.
#' @param lower,upper Numeric, of length 1 or `dim`: the bounds of the support. Named ones, such as
#'   `c(sigma = 0)`, bound the variables of those names only.
#' @param ... Further named arguments, such as data, passed to `log_density` and `gradient` after
#'   the point. Each function gets those that it has an argument for, or all if it has `...`. R
#'   takes a name that abbreviates one of the arguments above, such as `n`, for that argument,
#'   unless you give that one by its full name.
#' @return A `vr_model`.
#' @family models
#' @examples
#' set.seed(1)
#' gamma <- model_custom(function(x) 2 * log(x) - x, function(x) 2 / x - 1, dim = 1, lower = 0)
#' vr_mala(gamma, f = ~ cbind(mean = x1, tail = x1 > 5), n = 2000)
#'
#' rate <- model_custom(function(x, counts) sum(dpois(counts, x, log = TRUE)),
#'                      function(x, counts) sum(counts / x - 1), dim = 1, lower = 0, counts = 3:7)
#' vr_mala(rate, n = 2000)
#' @export
model_custom <- function(log_density, gradient = NULL, dim, names = NULL, lower = -Inf,
                         upper = Inf, ...) {
  check_function(log_density, "log_density")
  or_null(gradient, check_function, "gradient")
  functions <- list(log_density = log_density, gradient = gradient)
  refuse_abbreviations(names(sys.call()), functions)
  dim <- check_dim(if (!missing(dim)) dim)
  names <- variable_names(names, dim)
  bounds <- check_bounds(lower, upper, names)
  arguments <- check_further(list(...), functions)
  own <- self_contained(list(functions = functions, arguments = arguments))
  own <- lapply(own$functions, with_arguments, own$arguments)
  with_first_tape(new_model(
    c("vr_model_custom", "vr_density"), "density from R functions", names, cost = 2 * r_call_cost,
    lower = bounds$lower, upper = bounds$upper, log_density = own$log_density,
    gradient = own$gradient, no_gradient = is.null(gradient), users_gradient = !is.null(gradient)
  ))
}

further_formals <- function(fun) if (!is.null(fun)) names(formals(args(fun) %||% identity))[-1]

# R has by now matched `n = 10` to `names`, though the user's function asks for `n`.
refuse_abbreviations <- function(given, functions) {
  own <- setdiff(names(formals(model_custom)), c(given, "..."))
  wanted <- intersect(given, unlist(lapply(functions, further_formals)))
  for (name in wanted) {
    taken <- own[startsWith(own, name)]
    if (length(taken) == 0) next
    bad_argument("%s is read as short for %s. Rename it, or give %s by its full name too.",
                 quoted(name), quoted(taken[1]), quoted(taken[1]))
  }
}

check_further <- function(arguments, functions) {
  given <- names(arguments) %||% character(length(arguments))
  if (!all(nzchar(given)) || anyDuplicated(given)) {
    bad_argument("Each further argument of model_custom() needs a name of its own.")
  }
  taken <- unlist(lapply(functions, further_formals))
  if (!"..." %in% taken && !all(given %in% taken)) {
    bad_argument("Neither `log_density` nor `gradient` has the argument %s. Check its spelling, or
                  add it after the point.", quoted(setdiff(given, taken)))
  }
  arguments
}

with_arguments <- function(fun, arguments) {
  taken <- further_formals(fun)
  if (!"..." %in% taken) arguments <- arguments[names(arguments) %in% taken]
  if (length(arguments) == 0) return(fun)
  # By name in an environment, so that calls in error messages stay short and code stays
  # unevaluated.
  call <- as.call(c(fun, quote(`the point`), sapply(names(arguments), as.name, simplify = FALSE)))
  as.function(c(formals(function(`the point`) NULL), call), list2env(arguments, parent = baseenv()))
}

check_dim <- function(dim) check_count(dim, "dim", most = 1e7)

#' @export
model_target.vr_model_custom <- function(model) {
  target <- cpp_function_target(model$log_density, model$gradient, model$names, vet_result)
  tape <- if (!is.null(model$tape_at)) tape_of(model)
  if (is.function(tape)) cpp_taped_target(target, tape, tape_tuning$agreement) else target
}

#' @export
is_smooth.vr_model_custom <- function(model) FALSE
