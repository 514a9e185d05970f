# What brms does to an rstan fit, and how to undo it.

has_program <- function(x) !is.null(x$model) && requireNamespace("brms", quietly = TRUE)

# The rstan fit inside, with a compiled model in this process where one can be had.
live_brms_model <- function(x) {
  fit <- x$fit
  if (identical(x$backend, "cmdstanr") || stan_is_alive(fit) || !has_program(x)) return(fit)
  # A `model` that fails to compile fails in here.
  instance <- function(model) {
    found <- quietly(suppressMessages(rstan::sampling(model, brms::standata(x), chains = 0)))
    if (!is.null(found) && stan_is_alive(found)) found
  }
  revived <- keeping_seed(instance(fit@stanmodel) %||% {
    inform("recompiling", "The brms fit's model does not load here, so it is compiled again.")
    instance(rstan::stan_model(model_code = brms::stancode(x)))
  })
  if (!is.null(revived)) fit@.MISC <- revived@.MISC
  fit
}

# By default brms drops the centred intercepts, the standardised effects and the Cholesky factors.
# Its program says how the variables that it keeps follow from those. `blocks` has a matrix of draws
# x elements for each of them, and gets those of the dropped ones that can be had.
with_brms_parameters <- function(blocks, x) {
  if (!has_program(x)) return(blocks)
  code <- as.character(brms::stancode(x))
  data <- quietly(brms::standata(x))
  for (rule in brms_rules) {
    for (names in captured(code, rule$pattern)) {
      if (is.null(blocks[[names[["lost"]]]])) {
        blocks[[names[["lost"]]]] <- quietly(rule$undo(as.list(names), blocks, data, code))
      }
    }
  }
  blocks
}

# The named groups of each match.
captured <- function(text, pattern) {
  found <- regmatches(text, gregexec(pattern, text, perl = TRUE))[[1]]
  lapply(seq_len(NCOL(found) * (length(found) > 0)), function(match) found[-1, match])
}

# Each turns one kind of statement round, and gives the block of its `lost` variable.
brms_rules <- list(
  intercept = list(
    pattern = paste0("(?<kept>b\\w*) = (?<lost>Intercept\\w*)",
                     "(?: (?<sign>[-+]) dot_product\\(means_(?<x>X\\w*), (?<b>b\\w*)\\))?;"),
    undo = function(names, blocks, data, code) {
      if (names$sign == "") return(blocks[[names$kept]])
      means <- utils::tail(colMeans(data[[names$x]]), ncol(blocks[[names$b]]))
      blocks[[names$kept]] - drop(blocks[[names$b]] %*% means) * if (names$sign == "+") 1 else -1
    }
  ),
  smooth = list(
    pattern = "(?<kept>s\\w*) = (?<sd>sds\\w*)(?:\\[(?<k>\\d+)\\])? \\* (?<lost>zs\\w*);",
    undo = function(names, blocks, data, code) {
      blocks[[names$kept]] / blocks[[names$sd]][, max(1, as.numeric(names$k), na.rm = TRUE)]
    }
  ),
  correlation = list(
    pattern = paste0("(?<whole>\\w+) = multiply_lower_tri_self_transpose\\((?<lost>\\w+)\\);",
                     "(?=[\\s\\S]*?\\b(?<kept>\\w+)\\[choose[^=]*= \\k<whole>\\[)"),
    undo = function(names, blocks, data, code) {
      matrix(correlation_roots(blocks[[names$kept]]), nrow(blocks[[names$kept]]))
    }
  ),
  independent_effects = list(
    pattern = "= \\((?<sd>sd_\\d+)\\[1\\] \\* \\((?<lost>z_\\d+)\\[1\\]\\)\\);",
    undo = function(names, blocks, data, code) {
      kept <- captured(code, sprintf("(?<r>r_\\w+) = \\(%s\\[\\d+\\] \\* \\(z_", names$sd))
      standard_effects(blocks[unlist(kept)], blocks[[names$sd]])
    }
  ),
  correlated_effects = list(
    pattern = "(?<r>r_\\d+) = scale_r_cor\\((?<lost>z_\\d+), (?<sd>sd_\\d+), (?<root>L_\\d+)\\);",
    undo = function(names, blocks, data, code) {
      kept <- captured(code, sprintf("(?<r>r_\\w+) = %s\\[, ", names$r))
      standard_effects(blocks[unlist(kept)], blocks[[names$sd]], blocks[[names$root]])
    }
  )
)

# `effects` has a block for each coefficient, with a column per group. Solves for the standardised
# ones by forward substitution, all draws at once. The coefficient runs fastest in the result.
standard_effects <- function(effects, sds, roots = NULL) {
  size <- ncol(sds)
  z <- lapply(seq_len(size), function(k) effects[[k]] / sds[, k])
  for (k in seq_len(size * !is.null(roots))) {
    for (j in seq_len(k - 1)) z[[k]] <- z[[k]] - roots[, k + (j - 1) * size] * z[[j]]
    z[[k]] <- z[[k]] / roots[, k + (k - 1) * size]
  }
  matrix(aperm(array(unlist(z), c(dim(z[[1]]), size)), c(1, 3, 2)), nrow(sds))
}
