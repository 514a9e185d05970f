# Reads a formula as glm() does, for any family. `extras` holds the code of `weights`, `subset` and
# `offset`. Returns the `design` matrix; the `offset` and `weight`, or NULL; the `response` with its
# `response_name` and its `response_levels` before any were dropped; and the `layout`, by which new
# data are read. With `keeps_data`, also the model `frame`, and the `variables` of its rows. If it
# `takes_groups`, also what read_group() gives for any random effects.
read_regression <- function(formula, data, extras = list(), na_action = stats::na.omit,
                            contrasts = NULL, keeps_data = FALSE, takes_groups = FALSE) {
  insist(inherits(formula, "formula") && length(formula) == 3, formula, "formula",
         "a formula with a response, such as y ~ x")
  refuse_response_additions(formula[[2]])
  env <- environment(formula) %||% globalenv()
  parts <- if (takes_groups) split_bars(formula[[3]])
  if (length(parts$bars) > 0) formula[[3]] <- parts$rest %||% 1
  refuse_special_terms(formula[[3]], env)
  if (is.data.frame(data) && nrow(data) == 0) fail("bad_data", "`data` has no rows.")
  groups <- expand_bars(parts$bars)
  if (keeps_data || length(groups) > 0) {
    extras <- c(extras, group_extras(groups, data, env),
                place = call("seq_len", call("NROW", formula[[2]])))
  }
  read <- read_frame(formula, data, extras, na_action)
  frame <- check_factors(read$frame)
  design <- reading_data(design_of(frame, check_contrasts(contrasts, frame)))
  if (ncol(design) == 0) fail("bad_data", "`formula` has no coefficients to estimate.")
  layout <- data_layout(frame, design, extras$offset, data, read$rows)
  layout$bars <- parts$bars
  c(list(design = design, offset = frame_offset(frame),
         weight = check_weights(stats::model.weights(frame)), response = frame[[1]],
         response_name = names(frame)[1], response_levels = read$levels, layout = layout,
         groups = lapply(groups, read_group, formula, data, frame[["(place)"]], read$rows)),
    if (keeps_data) kept_data(frame, layout, data, env))
}

frame_offset <- function(frame) {
  offset <- or_null(reading_data(stats::model.offset(frame)), as.numeric)
  if (!all(is.finite(offset))) fail("bad_data", "`offset` has infinite values.")
  if (!length(offset) %in% c(0, nrow(frame))) fail("bad_data", "`offset` must be one column.")
  offset
}

# The frame holds log(x) where the formula has that, and a grid of new rows needs x itself.
kept_data <- function(frame, layout, data, env) {
  places <- frame[["(place)"]]
  frame[["(place)"]] <- NULL
  frame <- with_group_variables(frame)
  attr(frame, "terms") <- layout$terms
  variables <- frame[0]
  for (name in setdiff(layout$variables, names(frame))) {
    value <- quietly(take_rows(eval(as.name(name), data, env), places))
    if (is.atomic(value)) variables[[name]] <- value
  }
  list(frame = frame, variables = variables)
}

has_intercept <- function(read) attr(read$layout$terms, "intercept") == 1

# The model `frame`; the `levels` that its response had at first; and the `rows` of the data.
read_frame <- function(formula, data, extras, na_action) {
  before <- new.env()
  # model.frame() calls this between taking the subset and dropping unused levels.
  drop_missing <- function(frame) {
    before$rows <- nrow(frame)
    before$levels <- levels(frame[[1]])
    # na.omit() copies every column, even if it drops nothing.
    if (anyNA(frame)) check_complete(na_action(frame)) else frame
  }
  reader <- as.call(c(quote(stats::model.frame), formula, quote(data), extras,
                      na.action = drop_missing, drop.unused.levels = TRUE))
  frame <- reading_data(eval(reader))
  if (before$rows == 0) fail("bad_data", "`data` has no rows, or none in `subset`.")
  if (nrow(frame) == 0) fail("bad_data", "`data` has no rows without a missing value.")
  if (nrow(frame) < before$rows) {
    inform("dropped_rows", "Dropped %s with missing values.",
           plural(before$rows - nrow(frame), "row"))
  }
  rows <- if (is.null(extras$subset)) {
    before$rows
  } else {
    NROW(eval(formula[[2]], data, environment(formula)))
  }
  list(frame = frame, levels = before$levels, rows = rows)
}

check_contrasts <- function(contrasts, frame) {
  if (length(contrasts) == 0) return(NULL)
  insist(is.list(contrasts) && has_names(names(contrasts)), contrasts, "contrasts",
         "a named list, such as list(group = \"contr.sum\")")
  is_grouping <- function(column) is.factor(column) || is.logical(column)
  unknown <- setdiff(names(contrasts), names(Filter(is_grouping, frame[-1])))
  if (length(unknown) > 0) {
    bad_argument("`contrasts` names %s, which is no factor of `formula`.", quoted(unknown))
  }
  contrasts
}

# Most of model.matrix()'s time goes on first touching its memory. Where each term is one column of
# numbers, threads copy them into large pages instead.
design_of <- function(frame, contrasts) {
  terms <- attr(frame, "terms")
  is_plain <- function(column) is.numeric(column) && is.null(attributes(column))
  columns <- if (identical(unique(attr(terms, "order")), 1L)) {
    unclass(frame)[apply(attr(terms, "factors") > 0, 2, which)]
  }
  plain <- length(columns) > 0 && all(vapply(columns, is_plain, TRUE))
  if (!plain || names(frame)[1] %in% names(columns)) {
    return(stats::model.matrix(terms, frame, contrasts))
  }
  intercept <- attr(terms, "intercept") == 1
  names <- list(row.names(frame), c(if (intercept) "(Intercept)", attr(terms, "term.labels")))
  cpp_bind_design(c(if (intercept) list(NULL), lapply(columns, as.numeric)), nrow(frame), names,
                  default_threads())
}

check_complete <- function(frame) {
  incomplete <- names(frame)[vapply(frame, anyNA, TRUE)]
  if (length(incomplete) > 0) {
    fail("bad_data", "%s has missing values that `na.action` kept. Use na.omit.",
         quoted(incomplete))
  }
  frame
}

check_weights <- function(weight) {
  if (is.null(weight)) return(NULL)
  if (!is.numeric(weight) || NCOL(weight) != 1 || !all(is.finite(weight) & weight >= 0)) {
    fail("bad_data", "`weights` must be one finite number for each row, and none negative.")
  }
  if (all(weight == 0)) fail("bad_data", "`weights` are all zero, which leaves no data.")
  if (any(weight != 1)) as.numeric(weight)
}

# The formula's environment would bring all its other variables into saved models and to workers,
# and a global one would not come at all. So the `terms` get one with just their functions and
# constants. New data must hold the other `variables`.
data_layout <- function(frame, design, offset_code, data, rows) {
  settled <- settle_terms(attr(frame, "terms"), offset_code, data, rows)
  terms <- settled$terms
  offset_code <- settled$offset
  env <- environment(terms) %||% globalenv()
  code <- call("list", attr(terms, "predvars"), offset_code)
  outside <- sapply(setdiff(all.vars(code), names(data)), value_of, env, simplify = FALSE)
  constants <- Filter(function(value) NROW(value) != rows, outside)
  functions <- sapply(called_names(code), get0, env, mode = "function", simplify = FALSE)
  environment(terms) <- enclose(constants, enclose(functions, globalenv()))
  predictors <- all.vars(call("list", attr(stats::delete.response(terms), "predvars"), offset_code))
  # Neither the response nor any extras.
  own <- names(frame)[seq_len(length(attr(terms, "variables")) - 1)][-1]
  list(terms = terms, variables = setdiff(predictors, names(constants)),
       levels = lapply(Filter(is.factor, frame[names(frame) %in% own]), levels),
       contrasts = attr(design, "contrasts"), offset = offset_code,
       dropped = attr(frame, "na.action"), dependent = settled$dependent)
}

called_names <- function(code) {
  if (!is.call(code)) return(character())
  unique(c(if (is.name(code[[1]])) as.character(code[[1]]), unlist(lapply(code, called_names))))
}

enclose <- function(values, parent) {
  values <- Filter(function(value) !is.null(value) && !is.primitive(value), values)
  if (length(values) == 0) parent else list2env(self_contained(values, TRUE), parent = parent)
}

reading_data <- function(code) {
  tryCatch(code, error = function(e) {
    if (inherits(e, "vrmcmc_error")) stop(e)
    fail("bad_data", "`formula` could not be read from `data`: %s", conditionMessage(e))
  })
}

# Returns the frame with its text predictors as factors.
check_factors <- function(frame) {
  used <- which(rowSums(as.matrix(attr(attr(frame, "terms"), "factors"))) > 0)
  for (j in setdiff(used, 1)) {
    is_text <- is.character(frame[[j]]) && is.null(dim(frame[[j]]))
    if (is_text) frame[[j]] <- factor(frame[[j]])
    if (is.factor(frame[[j]])) check_levels(frame[[j]], names(frame)[j], is_text)
  }
  frame
}

check_levels <- function(column, name, is_text) {
  levels <- levels(column)
  if (length(levels) < 2) {
    fail("bad_data", "%s has the one value %s, so it has no effect to estimate. Take it out of
          `formula`.", quoted(name), quoted(levels))
  }
  numeric <- grepl("^\\s*[-+]?[0-9.,]*[0-9]([eE][-+]?[0-9]+)?\\s*%?$", levels)
  commas <- any(grepl(",", levels[numeric], fixed = TRUE))
  if (mean(numeric) > 0.5 && (is_text || commas)) {
    inform("text_numbers", "%s holds numbers as text, such as \"%s\", so it is read as a factor with
            %s. Convert it with %s, or write factor() if you mean that.", quoted(name),
           levels[numeric][which.max(nchar(levels[numeric]))], plural(length(levels), "level"),
           if (commas) "type.convert(dec = \",\") or read.csv2()" else "as.numeric()")
  }
  check_memory(length(column) * as.numeric(length(levels)),
               sprintf("The %s of %s", plural(length(levels), "level"), quoted(name)),
               "Make it numeric, or merge its levels.")
}
