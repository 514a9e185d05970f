# A binary response: each row's successes and failures as `counts`, and in words, what a `success`
# is, where the response does not say so itself.
binary_response <- function(response, name, declared_levels) {
  if (inherits(response, "Surv")) {
    fail("bad_data", "The response %s is a survival time, which this model cannot fit. %s",
         quoted(name), random_effect_remedy)
  }
  if (NCOL(response) == 2) return(list(counts = check_counts(response, name)))
  success <- NULL
  if (is.character(response) || is.factor(response)) {
    level <- success_level(as.factor(response), name, declared_levels)
    success <- sprintf("success: %s is \"%s\"", name, level)
    response <- response == level
  }
  if (NCOL(response) != 1 || !all(response == 0 | response == 1)) refuse_response(response, name)
  list(counts = cbind(as.numeric(response), 1 - as.numeric(response)), success = success)
}

check_counts <- function(response, name) {
  if (!is.numeric(response) || !all(is.finite(response) & response >= 0) || sum(response) == 0) {
    fail("bad_data", "The response %s must hold counts of successes and failures.", quoted(name))
  }
  matrix(as.numeric(response), ncol = 2)
}

refuse_response <- function(response, name) {
  values <- sort(unique(c(response)))
  remedy <- if (length(values) > 2 && all(values >= 0 & values <= 1)) {
    "For proportions, give cbind(successes, failures)."
  } else {
    sprintf("Say which is success, as in I(%s == %s).", name, format(values[length(values)]))
  }
  fail("bad_data", "The response %s must be 0 or 1, but has the values %s. %s", quoted(name),
       quoted(values), remedy)
}

success_level <- function(response, name, declared_levels) {
  # When every row has one value, the declared levels still tell which of the two it is.
  levels <- if (length(declared_levels) == 2) declared_levels else levels(response)
  if (length(levels) != 2) {
    fail("bad_data", "The response %s must have two values, but has %d: %s. Say which is success,
          as in I(%s == \"%s\").", quoted(name), length(levels), quoted(levels), name,
         levels[length(levels)])
  }
  # How "Yes" and "no" are sorted depends on the locale.
  mixed_case <- sum(grepl("^[[:upper:]]", levels)) == 1
  if (mixed_case || tolower(levels[2]) %in% c("no", "n", "false", "failure", "control", "0")) {
    inform("success_level", "Success in the response %s is its second level, \"%s\". For the other,
            write I(%s == \"%s\").", quoted(name), levels[2], name, levels[1])
  }
  levels[2]
}
