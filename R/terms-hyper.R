# Sparse vector fields around hyperparameters, on the axes of chart_columns(): k copies of the
# hyperparameters, then these themselves, then the other variables.

# As many columns as the draws support, and as the time allows for two regressions. Held-out error
# keeps falling until there are about two training draws a column.
most_fields <- function(view) {
  chain <- view$chain
  training <- draw_count(chain) * if (view$cross) 1 - 1 / view$folds else 1
  affordable <- max(sqrt(field_budget(chain) / 3), 2 * first_fields * chain_dim(chain))
  min(most_columns, training / 2, affordable)
}

# The columns per coordinate with which the gain begins.
first_fields <- 5

# `transport` is NULL, or the `fields` and `coefficients` that give the copies marginal scores.
chart_terms <- function(fields, chart, transport = NULL) {
  new_stein_terms("vr_chart_terms", fields = fields, chart = chart, transport = transport)
}

#' @export
term_columns.vr_chart_terms <- function(terms, view) {
  cpp_field_columns(transported_columns(terms$chart, terms$transport, view), terms$fields,
                    2 * length(terms$chart$bend))
}

transported_columns <- function(chart, transport, view) {
  columns <- chart_columns(chart, view)
  if (is.null(transport)) return(columns)
  cpp_adjusted_columns(columns, chart_dim(chart) + 1,
                       term_columns(chart_terms(transport$fields, chart), view),
                       transport$coefficients)
}

chart_dim <- function(chart) 2 * length(chart$bend) + length(chart$others)

# Tables of fields along the other variables, most useful first. They follow how each variable's law
# given the hyperparameters moves, narrows and bends with those.
conditional_tables <- function(hyper, chart) {
  count <- length(hyper$ranked)
  axis_of <- function(coordinates) count + match(coordinates, c(hyper$ranked, chart$others))
  own <- axis_of(chart$others)
  beside <- axis_of(hyper$neighbour[chart$others])
  scale <- axis_of(hyper$ranked[1])
  second <- axis_of(hyper$scales[-1])
  rest <- axis_of(hyper$ranked[-1])
  along <- function(...) new_fields(own, ...)
  each <- function(factors, ...) do.call(rbind, lapply(factors, along, ...))
  list(linear = along(), scale = rbind(along(own), along(scale)), hyperparameters = each(rest),
       quadratic = rbind(along(own, scale), along(scale, scale), along(own, own)),
       neighbours = along(beside),
       "2 scales" = rbind(each(second, own), each(second, second), along(beside, scale),
                          each(second, beside), along(own, scale, scale),
                          along(scale, scale, scale)),
       "pairs with the scale" = each(rest, scale),
       pairs = rbind(each(rest, own), each(rest, c(second, 0)[1])),
       cubic = rbind(along(own, own, own), along(own, own, scale), each(rest, scale, scale)))
}

# Those, with polynomial fields among the copies and, in few dimensions, among all the variables.
hyper_fields <- function(hyper, chart, most) {
  count <- length(hyper$ranked)
  given <- conditional_tables(hyper, chart)
  among <- lapply(1:3, function(degree) all_fields(count, degree))
  of_scale <- function(table, power) {
    table[rowSums(table[, factor_names] == 1) >= power, , drop = FALSE]
  }
  whole <- function(dim, degree) {
    if (dim * count_monomials(dim, degree) <= most) all_fields(dim, degree, after = count)
  }
  dim <- count + length(chart$others)
  tables <- c(
    list("marginal scores" = rbind(among[[1]], of_scale(among[[2]], 1), of_scale(among[[3]], 3))),
    utils::head(given, 4),
    list("marginal quadratic" = rbind(among[[2]], of_scale(among[[3]], 2), whole(count, 1))),
    given[-(1:4)],
    list("marginal cubic" = among[[3]], "all quadratic" = whole(dim, 2),
         "all cubic" = whole(dim, 3))
  )
  distinct_fields(tables, most)
}

# Every monomial up to a degree along every axis, for `dim` axes that come `after` some others.
all_fields <- function(dim, degree, after = 0) {
  factors <- cbind(0, rbind(monomials(dim, degree), 0L, 0L))
  factors <- factors + after * (factors > 0)
  new_fields(after + rep(seq_len(dim), each = ncol(factors)), factors[1, ], factors[2, ],
             factors[3, ])
}

# The fields of single outputs, one after another. `coordinates` has a row for each: its own, whose
# powers run along its axis, and then any that it is tied to, of which the first is a scale.
own_fields <- function(coordinates) {
  one <- do.call(rbind, lapply(0:2, power_fields, 1))
  others <- seq_len(ncol(coordinates))[-1]
  if (length(others) > 0) {
    own <- rep(1, length(others))
    one <- rbind(one, new_fields(others), new_fields(others, 1), new_fields(own, others),
                 new_fields(own, others, 2), new_fields(c(1, 1, 1), c(1, 1, 2), 2, c(0, 2, 2)))
  }
  filled <- function(part) c(t(cbind(0, coordinates)[, one[, part] + 1, drop = FALSE]))
  new_fields(filled("axis"), filled("a"), filled("b"), filled("c"))
}

has_hyper_fields <- function(view) {
  most_fields(view) >= first_fields * chain_dim(view$chain) && has_hyperparameters(view)
}
