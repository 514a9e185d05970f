# The scores of the hyperparameters' own law, with the other variables integrated out.
#
# A Stein column of a field along the other variables has mean zero given the hyperparameters. So a
# hyperparameter's score less any such columns still has the marginal score as its mean given them,
# and one regression leaves little else. The fit is a field that transports the other variables as
# the hyperparameter moves.

# The `transport` of chart_terms().
view_transport <- function(view) {
  made_once(view$made, paste("transport", view$cross), fit_transport(view))
}

fit_transport <- function(view) {
  hyper <- view_hyperparameters(view)
  chart <- view_chart(view)
  count <- length(hyper$ranked)
  # A cubic stands for the marginal scores, which would else be the fit's noise.
  cubic <- monomials(count, 3)
  nested <- distinct_fields(
    c(list(none = new_fields(numeric(ncol(cubic)), cubic[1, ], cubic[2, ], cubic[3, ])),
      conditional_tables(hyper, chart)),
    most_fields(view)
  )
  if (length(nested$sizes) < 2) return(NULL)
  scores <- first_residuals(known_outputs(hyperparameter_scores(chart, NULL, view)), view)
  # No other outputs will need these factors, so they go to a store of their own.
  apart <- replace(view, "made", list(new_store()))
  fit <- fit_nested(apart, scores, chart_terms(nested$fields, chart), seq_len(count), nested$sizes,
                    penalty = rep(field_penalty, max(nested$sizes)))
  used <- seq_len(max(0, which(rowSums(fit$coefficients != 0) > 0)))[-seq_len(ncol(cubic))]
  if (length(used) == 0) return(NULL)
  fields <- nested$fields[used, , drop = FALSE]
  fields[, "column"] <- seq_along(used)
  list(fields = fields, coefficients = -fit$coefficients[used, , , drop = FALSE] *
         rep(scores$scales$scale, each = length(used)))
}

# Those of the copies, at every draw.
hyperparameter_scores <- function(chart, transport, view) {
  columns <- transported_columns(chart, transport, view)
  count <- length(chart$bend)
  picked <- matrix(0, cpp_columns_size(columns), count)
  picked[cbind(chart_dim(chart) + seq_len(count), seq_len(count))] <- 1
  cpp_gather(cpp_mapped_columns(columns, picked, numeric(count)), view$segments, view$threads)
}

# A view of the hyperparameters alone, on the model's axes, with their marginal scores.
marginal_view <- function(view) {
  made_once(view$made, "marginal_view", {
    first <- view_hyperparameters(view)$ranked
    record <- list(state = gather_all(axes_columns(model_axes(view, first), view)$points, view),
                   score = hyperparameter_scores(view_chart(view), view_transport(view), view))
    new_view(new_chain(record, outside_offers, paste0("h", first), view$chain$n, view$chain$chains,
                       weights = view$weight), view$threads)
  })
}
