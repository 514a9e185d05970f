# Successes in trials. The kernel's response is the share of successes, and its weight the trials.
family_binomial <- function(link) {
  label <- c(logit = "logistic", probit = "probit", cloglog = "complementary log-log")[[link]]
  new_family("family_binomial", "binomial", link, label, kernel = link)
}

known_family_binomial <- list(links = c("logit", "probit", "cloglog"), also = "bernoulli",
                              make = function(link, given) family_binomial(link))

#' @export
family_response.family_binomial <- function(family, read) {
  found <- binary_response(read$response, read$response_name, read$response_levels, read$weight)
  trials <- total_weight(found$response, found$weight)
  if (trials == 0) fail("bad_data", "The response %s has no trials.", quoted(read$response_name))
  share <- (weighted_sum(found$response, found$weight) + 0.5) / (trials + 1)
  offset <- if (is.null(read$offset)) 0 else weighted_mean(read$offset, found$weight)
  c(found, level = stats::make.link(family$link)$linkfun(share) - offset, unit = 1)
}

binary_response <- function(response, name, declared_levels, weight = NULL) {
  if (inherits(response, "Surv")) {
    fail("bad_data", "The response %s is a survival time, which this model cannot fit. %s",
         quoted(name), other_model_remedy)
  }
  if (NCOL(response) == 2) return(counted_response(check_counts(response, name), weight %||% 1))
  success <- NULL
  if (is.character(response) || is.factor(response)) {
    level <- success_level(binary_levels(response, declared_levels), name)
    success <- sprintf("success: %s is \"%s\"", name, level)
    response <- response == level
  }
  if (NCOL(response) != 1) refuse_response(response, name)
  if (is.logical(response) || all(response == 0 | response == 1)) {
    return(list(response = as.numeric(response), weight = weight, constant = 0, success = success))
  }
  proportion_response(response, name, weight)
}

proportion_response <- function(share, name, trials) {
  if (is.null(trials) || any(share < 0 | share > 1)) refuse_response(share, name)
  successes <- as.numeric(share) * trials
  # The tolerance of glm(), which lets rounded proportions pass.
  if (any(abs(successes - round(successes)) > 1e-3)) {
    inform("fractional_successes", "The response %s times `weights` is not a whole number of
            successes, and is used as it is. Check that `weights` are the numbers of trials.",
           quoted(name))
  }
  counted_response(cbind(successes, trials - successes), 1)
}

# Each row of `counts` occurs `times` times.
counted_response <- function(counts, times) {
  trials <- counts[, 1] + counts[, 2]
  log_choices <- -log1p(trials) - lbeta(counts[, 1] + 1, counts[, 2] + 1)
  list(response = ifelse(trials > 0, counts[, 1] / trials, 0), weight = trials * times,
       constant = sum(log_choices * times))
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
    "For proportions, give cbind(successes, failures), or the trials as `weights` of model_glm()."
  } else {
    sprintf("Say which is success, as in I(%s == %s).", name, format(values[length(values)]))
  }
  fail("bad_data", "The response %s must be 0 or 1, but has the values %s. %s", quoted(name),
       quoted(values), remedy)
}

# When every row has one value, the declared levels still tell which of the two it is.
binary_levels <- function(response, declared) {
  if (length(declared) == 2) declared else levels(as.factor(response))
}

success_level <- function(levels, name) {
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
