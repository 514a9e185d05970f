# The normal prior of model_glm(), and how a regression prints its prior.

# The default's standard deviations, in units of the linear predictor.
default_prior_width <- 2.5

# As regression_model() wants it. A coefficient whose `prior_sd` is not given gets the default.
glm_prior <- function(names, intercept, moments, response, prior_mean, prior_sd) {
  mean <- per_coefficient(prior_mean, "prior_mean", names, 0)
  sd <- rep(NA_real_, length(names))
  if (!is.null(prior_sd)) sd <- per_coefficient(prior_sd, "prior_sd", names, NA_real_)
  insist(all(sd > 0, na.rm = TRUE), prior_sd, "prior_sd", "NULL or positive")
  open <- which(is.na(sd))
  if (length(open) == 0) return(list(mean = mean, precision = 1 / sd^2))

  # Without an intercept, the coefficients must also reach the response's level.
  width <- default_prior_width * sqrt(response$unit^2 + if (intercept) 0 else response$level^2)
  scaled <- default_precision(moments, intercept) / width^2
  precision <- replace(1 / sd^2, open, 0)
  if (is.matrix(scaled)) {
    precision <- scale_dense(precision)
    precision[open, open] <- scaled[open, open]
  } else {
    precision[open] <- scaled[open]
  }
  centred <- intercept && is.na(sd[1])
  if (centred) mean[1] <- if (mean[1] == 0) response$level else mean[1] + sum(moments$centre * mean)
  list(mean = mean, precision = precision, centred = centred, scaled = TRUE)
}

per_coefficient <- function(x, argument, names, default) {
  x <- by_name(check_finite(x, argument), names, argument, default = default)
  insist(length(x) %in% c(1, length(names)), x, argument,
         sprintf("one number or %d", length(names)))
  rep_len(x, length(names))
}

# The mean products of the centred predictors. Any other way to write the same linear predictor, as
# with another origin under an interaction, then has the same prior on it.
default_precision <- function(moments, intercept) {
  own <- column_squares(moments)
  if (is.null(moments$gram)) return(own)
  # A column that repeats others adds nothing to the products, and gets a prior of its own.
  joint <- setdiff(moments$kept, if (intercept) 1)
  precision <- scale_dense(own)
  precision[joint, joint] <- moments$gram[joint, joint]
  precision
}

# Each column's variance; or its square if it is constant, and one if it is zero.
column_squares <- function(moments) {
  constant <- moments$squares <= (1e-13 * moments$centre)^2
  ifelse(constant, ifelse(moments$centre == 0, 1, moments$centre^2), moments$squares)
}

# A row per leading variable: its prior's `distribution`, `mean` and marginal `sd`.
prior_table <- function(model) {
  precision <- model$precision
  sd <- if (is.matrix(precision)) sqrt(rowSums(inverse_root(precision)^2)) else precision^-0.5
  groups <- group_priors(model$groups)
  data.frame(variable = model$names[seq_len(leading_count(model))],
             distribution = c(rep("normal", length(sd)), groups$distribution,
                              rep("exponential", length(model$shape_mean))),
             mean = c(model$prior_mean, groups$mean, model$shape_mean),
             sd = c(sd, groups$sd, model$shape_mean), row.names = NULL)
}

prior_lines <- function(model, most = 10) {
  dense <- is.matrix(model$precision)
  table <- prior_table(model)
  sd <- table$sd[seq_along(model$prior_mean)]
  priors <- ifelse(table$distribution == "exponential",
                   sprintf("exponential(mean %.3g)", table$mean), table$distribution)
  priors[seq_along(sd)] <- sprintf("normal(mean %.3g, sd %.3g)", model$prior_mean, sd)
  if (model$prior_centred && length(sd) > 1) {
    priors[1] <- paste(priors[1], "with the predictors at their means")
  }
  shown <- union(utils::head(seq_along(sd), most), seq_along(priors)[-seq_along(sd)])
  lines <- paste0("  ", format(model$names[shown]), "  ", priors[shown])
  if (length(sd) > most) lines <- append(lines, sprintf("  and %d more", length(sd) - most), most)
  notes <- c(if (isTRUE(model$prior_scaled)) "scaled to the data",
             if (dense && any(model$precision[upper.tri(model$precision)] != 0)) "correlated")
  heading <- if (length(notes) > 0) sprintf("Priors (%s):", toString(notes)) else "Priors:"
  c(heading, lines)
}
