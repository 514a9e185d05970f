# Evaluating a formula in the variables of the draws.

evaluate_formula <- function(formula, draws) {
  names <- colnames(draws)
  code <- name_elements(check_f(formula)[[2]], names)
  env <- environment(formula) %||% globalenv()
  columns <- sapply(unique(all.names(code)), symbol_columns, names, simplify = FALSE)
  columns <- Filter(Negate(is.null), columns)
  unknown <- Filter(function(name) !exists(name, env), setdiff(all.vars(code), names(columns)))
  variables_at <- function(x) {
    if (!is.matrix(x)) x <- t(x)
    lapply(columns, function(index) {
      if (is.null(dim(index))) as.vector(x[, index]) else array(x[, index], dim(index))
    })
  }
  # The code stands in the body, where it is watched as that of any function is. The argument's name
  # hides none of the user's.
  f <- eval(bquote(function(`the draws`) .(eval)(quote(.(code)), .(variables_at)(`the draws`))),
            new.env(parent = env))
  stems <- names(columns)[lengths(columns) == 1 & is.na(match_names(names(columns), names))]
  tryCatch(evaluate_function(f, draws, deparse1(formula[[2]]), evaluate_each_draw, TRUE, stems),
           error = function(e) {
             if (length(unknown) == 0 || inherits(e, "vrmcmc_across_draws")) stop(e)
             fail("bad_f", "`f` uses %s, but the variables are %s.", quoted(unknown),
                  quoted(names, 10))
           })
}

# Lets a formula say theta[1], I(x^2) or a:b for a variable of that name.
name_elements <- function(code, names, keys = name_keys(names)) {
  if (!is.call(code)) return(code)
  same <- which(keys == name_keys(deparse1(code)))
  if (length(same) > 0) return(as.name(names[same[1]]))
  for (i in seq_along(code)) {
    if (is.call(code[[i]])) code[[i]] <- name_elements(code[[i]], names, keys)
  }
  if (identical(code[[1]], as.name(":"))) refuse_sequence(code, names)
  code
}

name_keys <- function(names) gsub(" ", "", without_backticks(names), fixed = TRUE)

# R reads -a:b as a sequence from -a to b.
refuse_sequence <- function(code, names) {
  has_variable <- function(side) any(!is.na(match_names(all.vars(side), names)))
  if (has_variable(code[[2]]) && has_variable(code[[3]])) {
    fail("bad_f", "`f` has %s, which R reads as a sequence. For an interaction, put its name in
          backticks. The variables are %s.", deparse1(code), quoted(names, 10))
  }
}

# The column that a symbol stands for; for theta, those of theta[1], theta[2], ... in its shape.
# NULL if it is no variable.
symbol_columns <- function(symbol, names) {
  own <- match_names(symbol, names)
  if (!is.na(own)) return(own)
  columns <- which(startsWith(names, paste0(symbol, "[")))
  subscripts <- substring(names[columns], nchar(symbol) + 1)
  if (length(columns) == 0 || !all(grepl("^\\[[1-9][0-9]*(, ?[1-9][0-9]*)*\\]$", subscripts))) {
    return(NULL)
  }
  places <- do.call(rbind, lapply(strsplit(gsub("[][]", "", subscripts), ","), as.numeric))
  shape <- apply(places, 2, max)
  index <- replace(array(NA_integer_, shape), places, columns)
  if (length(shape) == 1) as.vector(index) else index
}
