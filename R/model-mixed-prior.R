# The priors of the groups' sds and correlations.

# The groups, each with the `sd_mean` of its sds' exponential priors. `names` are those of all the
# sds, and `unit` is a large change in the linear predictor.
with_group_priors <- function(groups, names, unit, weight, prior_group_sd) {
  spreads <- unlist(lapply(groups, function(group) {
    design <- `colnames<-`(cbind(1, group$design), c("", group$effects))
    sqrt(column_squares(design_moments(design, weight, TRUE, 1))[-1])
  }))
  owner <- rep(seq_along(groups), effects_per_level(groups))
  means <- given_group_sds(prior_group_sd, names, grouping_names(groups)[owner])
  means <- unname(ifelse(is.na(means), unit / spreads, means))
  Map(function(group, own) c(group, list(sd_mean = own)), groups, split(means, owner))
}

# One for each sd, or NA for its default. A grouping factor's name stands for all its sds.
given_group_sds <- function(given, names, factors) {
  if (is.null(given)) return(rep(NA_real_, length(names)))
  insist(all(check_finite(given, "prior_group_sd") > 0), given, "prior_group_sd",
         "NULL or positive")
  if (!has_names(names(given))) return(per_coefficient(given, "prior_group_sd", names, NA_real_))
  found <- by_name(given, c(names, unique(factors)), "prior_group_sd", NA_real_)
  own <- found[seq_along(names)]
  ifelse(is.na(own), found[length(names) + match(factors, unique(factors))], own)
}

# As prior_table(), for the sds and then the correlations. Under LKJ(1), one among k effects has the
# variance 1 / (k + 1).
group_priors <- function(groups) {
  means <- unlist(lapply(groups, `[[`, "sd_mean"))
  sizes <- effects_per_level(groups)
  spreads <- rep(1 / sqrt(sizes + 1), choose(sizes, 2))
  list(distribution = rep(c("exponential", "LKJ(1)"), c(length(means), length(spreads))),
       mean = c(means, 0 * spreads), sd = c(means, spreads))
}
