# Reading lme4's random-effect terms. A "group" is one such term: some effects for each level of a
# grouping factor.

is_bar <- function(code) is.call(code) && deparse1(code[[1]]) %in% c("|", "||")

# The terms in brackets that a sum has, as `bars`, and the `rest` of it, which is NULL for nothing.
split_bars <- function(code) {
  operator <- if (is.call(code)) deparse1(code[[1]]) else ""
  if (operator == "(" && is_bar(code[[2]])) return(list(bars = list(code[[2]])))
  if (!operator %in% c("+", "-", "(")) return(list(rest = code))
  sides <- as.list(code)[-1]
  parts <- lapply(sides, split_bars)
  # What is taken away is no term of the model.
  if (operator == "-") parts[[length(parts)]] <- list(rest = sides[[length(sides)]])
  rests <- Filter(Negate(is.null), lapply(parts, `[[`, "rest"))
  joined <- length(rests) == length(sides) || operator == "-"
  list(bars = unlist(lapply(parts, `[[`, "bars")),
       rest = if (joined) as.call(c(code[[1]], rests)) else c(rests, list(NULL))[[1]])
}

# For each group, the code of its `effects` and of the `factors` whose combinations are its levels.
# lme4 expands `/` and `||`.
expand_bars <- function(bars) {
  if (length(bars) == 0) return(list())
  need_package("lme4", "A random effect")
  unlist(recursive = FALSE, lapply(bars, function(bar) {
    check_bar(bar)
    # Newer versions warn that the function has moved to a package of its own.
    found <- reading_data(suppressWarnings(lme4::findbars(call("~", call("(", bar)))))
    groups <- lapply(found, function(own) {
      factors <- interacting(own[[3]])
      first_seen <- vapply(factors, function(code) match(all.vars(code)[1], all.vars(bar[[3]])), 0)
      list(effects = own[[2]], factors = factors[order(first_seen)])
    })
    # As in brms, the outer factor comes first.
    groups[order(lengths(lapply(groups, `[[`, "factors")))]
  }))
}

interacting <- function(code) {
  joins <- is.call(code) && deparse1(code[[1]]) %in% c(":", "(")
  if (joins) unlist(lapply(as.list(code)[-1], interacting)) else list(code)
}

check_bar <- function(bar) {
  called <- called_names(bar[[3]])
  if (is_bar(bar[[2]]) || any(c("gr", "mm") %in% called)) {
    fail("bad_data", "`formula` has %s, which only brms reads. %s", quoted(deparse1(bar)),
         other_model_remedy)
  }
  if (any(c("+", "*", "-") %in% called) || length(all.vars(bar[[3]])) == 0) {
    fail("bad_data", "%s must have a grouping variable after its bar, or several joined by `/` or
          `:`. For crossed factors, write a term for each.", quoted(deparse1(bar)))
  }
}

group_name <- function(group) paste(vapply(group$factors, deparse1, ""), collapse = ":")

one_sided <- function(codes, env) {
  stats::as.formula(call("~", Reduce(function(a, b) call("+", a, b), codes)), env)
}

# The code of the groups' variables, as `extras` of a model frame. A row that lacks one is then
# dropped with the rest.
group_extras <- function(groups, data, env) {
  for (name in unlist(lapply(groups, function(group) lapply(group$factors, all.vars)))) {
    if (!is.atomic(quietly(eval(as.name(name), data, env)) %||% list())) {
      fail("bad_data", "The grouping variable %s is not in `data`.", quoted(name))
    }
  }
  codes <- unlist(lapply(groups, function(group) {
    refuse_special_terms(group$effects, env)
    terms <- reading_data(stats::terms(one_sided(list(group$effects), env)))
    c(as.list(attr(terms, "variables"))[-1], group$factors)
  }))
  codes <- unique(as.list(codes))
  stats::setNames(codes, sprintf("%s%s", group_prefix, vapply(codes, deparse1, "")))
}

group_prefix <- "random-effect variable "

# The frame, with those variables under their own names.
with_group_variables <- function(frame) {
  lead <- paste0("(", group_prefix)
  for (name in names(frame)[startsWith(names(frame), lead)]) {
    frame[[substr(name, nchar(lead) + 1, nchar(name) - 1)]] <- frame[[name]]
    frame[[name]] <- NULL
  }
  frame
}

# A group at the rows `places` of the data, which has so many `rows`: its `name` and `factors`; its
# `effects`, the `labels` of their terms, and their `design`; each row's `level` among the `levels`,
# which are told apart by their `keys`; and the layouts by which new data are read.
read_group <- function(group, formula, data, places, rows) {
  frame_of <- function(codes) {
    formula[[3]] <- one_sided(codes, environment(formula))[[2]]
    read_frame(formula, data, list(subset = places), stats::na.pass)$frame
  }
  name <- group_name(group)
  frame <- check_factors(frame_of(list(group$effects)))
  design <- reading_data(stats::model.matrix(attr(frame, "terms"), frame))
  if (ncol(design) == 0 || !is.null(stats::model.offset(frame))) {
    fail("bad_data", "The term for %s must have an effect before its bar, such as 1, and no
          offset.", quoted(name))
  }
  factors <- frame_of(group$factors)
  assign <- attr(design, "assign")
  c(list(name = name, factors = vapply(group$factors, deparse1, ""),
         effects = ifelse(assign == 0, "Intercept", colnames(design)),
         labels = effect_labels(attr(frame, "terms"))[assign + (assign[1] == 0)],
         design = matrix(design, nrow(design)),
         layout = data_layout(frame, design, NULL, data, rows),
         factor_layout = data_layout(factors, NULL, NULL, data, rows)),
    group_levels(factors[-1], name))
}

effect_labels <- function(terms) {
  c(if (attr(terms, "intercept") == 1) "1", attr(terms, "term.labels"))
}

group_levels <- function(factors, name) {
  if (length(factors) == 0 || any(vapply(factors, NCOL, 0) != 1)) {
    fail("bad_data", "The grouping variable %s must be one column, and not the response.",
         quoted(name))
  }
  keys <- level_keys(factors)
  first <- which(!duplicated(keys))
  first <- first[do.call(order, unname(lapply(factors, `[`, first)))]
  levels <- make.unique(level_labels(factors[first, , drop = FALSE]))
  if (length(levels) == 1) {
    fail("bad_data", "The grouping variable %s has the one level %s, whose effect cannot be told
          from the intercept. Take its term out of `formula`.", quoted(name), quoted(levels))
  }
  list(level = match(keys, keys[first]), levels = levels, keys = keys[first])
}

# The same for the same levels, whatever the columns' types. R would write 100000 as 1e+05, unless
# it is an integer.
level_texts <- function(factors) {
  lapply(unname(factors), function(x) {
    if (!is.numeric(x)) return(paste(x))
    whole <- which(x == round(x))
    replace(sprintf("%.15g", x + 0), whole, sprintf("%.0f", x[whole] + 0))
  })
}

level_labels <- function(factors) do.call(paste, c(level_texts(factors), sep = "_"))

# NA for a missing level.
level_keys <- function(factors) {
  parts <- lapply(level_texts(factors), function(text) {
    sprintf("%d:%s", nchar(enc2utf8(text), "bytes"), text)
  })
  replace(do.call(paste0, parts), !stats::complete.cases(factors), NA)
}
