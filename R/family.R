# A family is plain data: its `name` and `link` as glm() has them, a `label` for printing, and the
# name of its `kernel` in src/model/families.cpp. `shape` names its own positive parameter, if that
# is estimated; the kernel gets `fixed_shape` otherwise.
new_family <- function(class, name, link, label, kernel, shape = NULL, fixed_shape = 1) {
  structure(list(name = name, link = link, label = label, kernel = kernel, shape = shape,
                 fixed_shape = fixed_shape), class = c(class, "vr_family"))
}

# Checks the response of read_regression(), and returns what the model keeps of it:
#   response, weight   as the kernel takes them; NULL for weights of one
#   constant           the part of the log likelihood that the kernel leaves out
#   level, unit        a typical linear predictor without the offset, and a large change in it
#   success            optional words on how the response was read
#   tally              for a family with a shape: distinct responses, and their total weights
#   shape_start, shape_mean   where its search begins, and the mean of its exponential prior
family_response <- function(family, read) UseMethod("family_response")

# Multiplying by a million ones would be a pass over memory for nothing.
weighted_sum <- function(x, weight) if (is.null(weight)) sum(x) else sum(x * weight)

total_weight <- function(x, weight) if (is.null(weight)) NROW(x) else sum(weight)

weighted_mean <- function(x, weight) weighted_sum(x, weight) / total_weight(x, weight)
