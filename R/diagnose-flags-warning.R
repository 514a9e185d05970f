# What a warning and a print say of flags.

# The `class` of each flag; its `label` in a print; and its `words` in the warning, a template for
# the entries that have it and for any number that `figure` takes from their rows.
flag_kinds <- local({
  shape <- function(rows) sprintf("%.2f", max(rows$pareto_k))
  times <- function(rows) counted(signif(max(1.5, rows$shortfall), 2))
  list(
    no_moment = list(
      class = "heavy_tails", label = "may not exist", figure = shape,
      words = "There are heavy tails in %s, which may not exist, or may rest on values beyond every
               draw (Pareto k up to %s). Report quantiles, or use a scale such as the log."
    ),
    heavy_target = list(
      class = "heavy_tails", label = "heavy tails",
      words = "The target has heavy tails, which the draws explore too slowly for %s, and a mean may
               not exist. Transform the variable, or tighten its prior."
    ),
    heavy_output = list(
      class = "heavy_tails", label = "heavy tails", figure = shape,
      words = "There are heavy tails in %s (Pareto k up to %s), so `mcse` may be far too small.
               Report quantiles, or use a scale such as the log."
    ),
    few_draws = list(
      class = "low_ess", label = "too few effective draws", figure = times,
      words = "The chains have too few effective draws for %s, so `mcse` may be too small. Take at
               least %s times as many draws, as `precision` would."
    ),
    few_beyond = list(
      class = "low_tail_ess", label = "too few draws in the tail", figure = times,
      words = "Too few draws reach the tail behind %s, so `mcse` may be too small. Take at least %s
               times as many, or ask for a less extreme probability."
    )
  )
})

# It has the classes of all the flags, after any `more`, and keeps the flagged `entries`.
warn_of_flags <- function(table, more = NULL) {
  flagged <- table$flag != ""
  if (!any(flagged)) return(invisible())
  kinds <- flag_kinds[names(flag_kinds) %in% table$flag]
  sentences <- Map(function(kind, flag) {
    rows <- table[table$flag == flag, ]
    parts <- c(entry_words(rows), if (!is.null(kind$figure)) kind$figure(rows))
    do.call(sprintf, as.list(c(one_line(kind$words), parts)))
  }, kinds, names(kinds))
  if (!all(flagged)) sentences <- c(sentences, standing_words(table, flagged))
  classes <- vapply(kinds, `[[`, "", "class")
  condition <- new_warning(c(more, unique(classes), "flagged"), "%s",
                           paste(sentences, collapse = " "))
  condition$entries <- data.frame(table[flagged, c("variable", "statistic")], row.names = NULL,
                                  class = paste0("vrmcmc_", classes[table$flag[flagged]]))
  warning(condition)
}

standing_words <- function(table, flagged) {
  touched <- table$variable %in% table$variable[flagged]
  others <- c(if (any(touched & !flagged)) entry_words(table[touched & !flagged, ]),
              if (!all(touched)) paste("all of", quoted(unique(table$variable[!touched]))))
  sprintf("These stand: %s.", paste(others, collapse = "; "))
}

# "the mean and sd of `a`, `b`; the q2.5 of `c`", for up to three such groups.
entry_words <- function(rows) {
  in_order <- function(x) factor(x, unique(x))
  statistics <- vapply(split(rows$statistic, in_order(rows$variable)), function(names) {
    if (length(names) > 6) names <- c(names[1:5], sprintf("%d more", length(names) - 5))
    sub("(.*), ", "\\1 and ", toString(names))
  }, "")
  groups <- split(names(statistics), in_order(statistics))
  shown <- utils::head(groups, 3)
  left <- length(statistics) - sum(lengths(shown))
  paste(c(sprintf("the %s of %s", names(shown), vapply(shown, quoted, "")),
          if (left > 0) paste("some entries of", plural(left, "more output"))), collapse = "; ")
}

flag_sentence <- function(flags) {
  labels <- unique(vapply(flag_kinds[names(flag_kinds) %in% flags], `[[`, "", "label"))
  if (length(labels) == 0) return(NULL)
  sprintf("*: cannot be trusted (%s). See ?vr_warnings.", paste(labels, collapse = "; "))
}
