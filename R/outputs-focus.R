# A mixed model's coordinates make its single effects nearly independent of all else. So an output
# needs the scores of the leading coordinates, and of just those effects that it reads. Stein terms
# in some of the coordinates have mean zero as those in all do.

# A view of those coordinates, which shares the draws' weights and folds. It is the view itself for
# other models, and where it is not known what the outputs read.
focused_view <- function(view, outputs) {
  chain <- view$chain
  whole <- effect_count(chain) > 0 && chain_dim(chain) == chain$model$dim
  if (!whole || !offers(view, "score")) return(view)
  read <- variables_read(source_outputs(outputs), chain)
  if (is.null(read)) return(view)
  # The narrow chain has no variables to evaluate them on.
  output_values(source_outputs(outputs), view)
  effects <- sort(unique(read[read > leading_count(chain$model)]))
  name <- if (length(effects) == 0) "leading" else "focused"
  if (!identical(view$made[[name]]$effects, effects)) {
    view$made[[name]] <- list(effects = effects, view = narrow_view(view, effects))
  }
  shared <- c("weight", "segments", "cross", "serves_n", "run_draws", "name")
  replace(view$made[[name]]$view, shared, view[shared])
}

# The places in a mixed model of the variables that outputs depend on, though leading ones may be
# left out; NULL if that is not known. A wrong answer costs only precision.
variables_read <- function(outputs, chain) {
  f <- outputs$f
  some <- inherits(f, "vr_some_outputs")
  if (some && is.null(f$f)) {
    return(match(chain$names[main_first(chain)[f$columns]], chain$model$names, 0))
  }
  if (some) f <- f$f
  if (is.null(f)) return(integer())
  if (!inherits(f, "formula")) return(outputs$made$reads %||% attr(f, "reads"))
  names <- chain$model$names
  symbols <- all.vars(name_elements(f[[length(f)]], names))
  c(integer(), unlist(lapply(symbols, symbol_columns, names)))
}

narrow_view <- function(view, effects) {
  chain <- view$chain
  model <- chain$model
  picked <- c(seq_len(leading_count(model)), effects)
  record <- lapply(c(state = "state", score = "score"), function(field) {
    unwhitened(chain, field, view$threads, picked)
  })
  record <- unadjusted_record(model, record)
  narrow <- new_chain(record, outside_offers, model$names[picked], chain$n, chain$chains,
                      model = model["cost"], precision = chain$precision)
  new_view(narrow, view$threads, made = list(slowest_time = slowest_time(view)))
}

# Effects are estimated so many at a time. The cost of their regressions grows as the square of
# this, and that of the leading coordinates' with its inverse.
focused_effects <- 32
