# Turning the user's `f` into a matrix with a row per draw and a named column per output.

evaluate_outputs <- function(f, chain, threads) {
  values <- if (is.null(f)) {
    user_draws(chain, threads)
  } else if (inherits(f, "formula")) {
    evaluate_formula(f, user_draws(chain, threads))
  } else if (is.function(f)) {
    evaluate_function(f, user_draws(chain, threads), "f")
  } else {
    ready_values(f, chain)
  }
  if (!is.null(chain$importance)) {
    # f need not be defined where the density is zero.
    values[chain$importance == 0, ] <- 0
    values <- values * chain$importance
  }
  check_outputs(values, chain$n)
}

check_outputs <- function(values, n) {
  bad <- cpp_first_not_finite(values)
  if (length(bad) > 0) {
    fail("bad_f", "`f` is %s at draw %d of chain %d, for the output %s.",
         format(values[bad[1], bad[2]]),
         (bad[1] - 1) %% n + 1, (bad[1] - 1) %/% n + 1, quoted(colnames(values)[bad[2]]))
  }
  values
}

check_f <- function(f) {
  insist(is.null(f) || is.function(f) || (inherits(f, "formula") && length(f) == 2), f, "f",
              "NULL, a one-sided formula or a function")
}

# NULL unless `values` has `rows` rows of numbers.
as_output_matrix <- function(values, rows) {
  if (is.data.frame(values)) values <- as.matrix(values)
  usable <- (is.numeric(values) || is.logical(values)) && length(dim(values)) <= 2 &&
    NROW(values) == rows && length(values) > 0
  if (!usable) return(NULL)
  names <- if (is.matrix(values)) colnames(values)
  values <- as.double(values)
  dim(values) <- c(rows, length(values) / rows)
  dimnames(values) <- list(NULL, names)
  values
}

name_outputs <- function(values, label) {
  default <- if (ncol(values) == 1) label else paste0("f", seq_len(ncol(values)))
  names <- colnames(values) %||% default
  colnames(values) <- make.unique(ifelse(is.na(names) | names == "", default, names))
  values
}

ready_values <- function(f, chain) {
  if (inherits(f, "draws")) f <- unclass(posterior::as_draws_array(f))
  if (is.array(f) && identical(as.numeric(dim(f)[1:2]), as.numeric(c(chain$n, chain$chains)))) {
    names <- if (length(dim(f)) == 3) dimnames(f)[[3]]
    f <- matrix(f, draw_count(chain), dimnames = list(NULL, names))
  }
  values <- as_output_matrix(f, draw_count(chain))
  insist(!is.null(values), f, "f", sprintf(
    "NULL, a formula, a function, or values with a row for each of the %s draws",
    counted(draw_count(chain))
  ))
  name_outputs(values, "f")
}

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

# A function may be written for a matrix or for one point, and one of the second kind can return
# something of the right shape for a matrix too. So the matrix result counts only if each row of
# it is what that draw gives alone: first on a few draws, then on a spread of all, with the
# extremes.
evaluate_function <- function(f, draws, label) {
  count <- nrow(draws)
  few <- evenly(count, if (ncol(draws) == 5) 7 else 5)
  trial <- quietly(as_output_matrix(f(draws[few, , drop = FALSE]), length(few)))
  if (!is.null(trial) && rows_agree(f, draws[few, , drop = FALSE], trial)) {
    values <- as_output_matrix(reporting_errors(f(draws)), count)
    checked <- if (!is.null(values)) c(evenly(count, 24), which.max(values[, 1]),
                                       which.min(values[, 1]))
    if (!is.null(values) &&
          rows_agree(f, draws[checked, , drop = FALSE], values[checked, , drop = FALSE])) {
      return(name_outputs(values, label))
    }
  }
  name_outputs(evaluate_by_row(f, draws), label)
}

quietly <- function(code) tryCatch(suppressWarnings(code), error = function(e) NULL)

reporting_errors <- function(code) {
  withCallingHandlers(code, error = function(e) {
    if (!inherits(e, "vrmcmc_error")) fail("bad_f", "`f` failed: %s", conditionMessage(e))
  })
}

# A draw "alone" is a matrix that holds it twice, since one row would lose its dimensions.
rows_agree <- function(f, draws, values) {
  for (i in seq_len(nrow(draws))) {
    alone <- quietly(as_output_matrix(f(draws[c(i, i), , drop = FALSE]), 2))
    if (is.null(alone) || ncol(alone) != ncol(values)) return(FALSE)
    close <- abs(alone[1, ] - values[i, ]) <= 1e-9 * abs(values[i, ]) | alone[1, ] == values[i, ]
    if (!all(close %in% TRUE | (is.na(alone[1, ]) & is.na(values[i, ])))) return(FALSE)
  }
  TRUE
}

evaluate_by_row <- function(f, draws) {
  at <- function(i) {
    value <- f(draws[i, ])
    if (is.list(value)) unlist(value) else value
  }
  first <- tryCatch(at(1), error = function(e) {
    fail("bad_f", "`f` must give each draw its own value, from a matrix of draws or from one draw,
                   but failed: %s",
         conditionMessage(e))
  })
  values <- reporting_errors(vapply(seq_len(nrow(draws)), function(i) {
    value <- at(i)
    if (!(is.numeric(value) || is.logical(value)) || length(value) != max(1, length(first))) {
      fail("bad_f",
           "`f` must give the same count of numbers at every draw, but gave %s at draw %d.",
           describe(value), i)
    }
    as.double(value)
  }, numeric(max(1, length(first)))))
  # x[1]^2 inherits the name of x[1], which would mislead.
  inherited <- length(first) == 1 && any(names(first) %in% colnames(draws))
  names <- if (is.matrix(first) && nrow(first) == 1) {
    colnames(first)
  } else {
    if (!inherited) names(first)
  }
  matrix(values, nrow(draws), byrow = TRUE, dimnames = list(NULL, names))
}
