# Files that rstan 2.21 wrote, for the programs in inst/bench/stan-models.R. "schools" has two
# chains of 100 + 301 iterations, thinned by 3, with the warm-up saved. "rough" is the same model at
# adapt_delta = 0.4, and "slopes" has a matrix and a dense metric.

schools_files <- function(kind = "") {
  system.file("extdata", sprintf("schools%s_%d.csv", kind, 1:2), package = "vrmcmc")
}

schools_diagnostics <- function() schools_files("-diagnostic")

schools_chain <- function() read_stan_chain(schools_files(), schools_diagnostics())

stan_file <- function(name) testthat::test_path("stan-files", paste0(name, ".csv"))

schools_data <- list(y = c(28, 8, -3, 7, -1, 1, 18, 12), se = c(15, 10, 16, 11, 9, 11, 10, 18))

# The log density and its gradient in (mu, log tau, z).
schools_score <- function(state, y = schools_data$y, se = schools_data$se) {
  tau <- exp(state[2])
  z <- state[3:10]
  pull <- (y - state[1] - tau * z) / se^2
  structure(
    c(sum(pull) - state[1] / 25, tau * sum(pull * z) - tau^2 / 25 + 1, tau * pull - z),
    log_prob = state[2] - (sum((pull * se)^2) + sum(z^2) + (state[1]^2 + tau^2) / 25) / 2
  )
}

schools_model <- function() {
  model_custom(function(x) attr(schools_score(x), "log_prob"), function(x) c(schools_score(x)), 10)
}

# Copies of files, with their lines changed by `edit`.
edited <- function(paths, edit, sep = "\n") {
  folder <- tempfile()
  dir.create(folder)
  copies <- file.path(folder, basename(paths))
  for (i in seq_along(paths)) {
    connection <- file(copies[i], "wb")
    writeLines(edit(readLines(paths[i])), connection, sep = sep, useBytes = TRUE)
    close(connection)
  }
  copies
}

# An edit of the table alone, which `change` gets as a data frame.
in_table <- function(change) {
  function(lines) {
    table <- change(utils::read.csv(text = lines, comment.char = "#", check.names = FALSE))
    replace(lines, !startsWith(lines, "#"),
            c(paste(names(table), collapse = ","), do.call(paste, c(unname(table), sep = ","))))
  }
}

# An edit that gives a "schools" file the opening comments of CmdStan's guide.
as_cmdstan <- function(save_warmup = "true", method = "sample (Default)", algorithm = "hmc") {
  function(lines) {
    header <- grep("^lp__", lines)
    diagnostic <- basename(grep("diagnostic_file", lines, value = TRUE))
    warm_up <- if (!save_warmup %in% c("1", "true")) header + 1:34
    c("# stan_version_major = 2", "# model = schools_model", paste("# method =", method),
      "#   sample", "#     num_samples = 301", "#     num_warmup = 100",
      paste("#     save_warmup =", save_warmup), "#     thin = 3",
      paste("#     algorithm =", algorithm), "#         metric_file =  (Default)", "# data",
      "#   file = schools.json", "# output", "#   file = output.csv (Default)",
      paste0("#   diagnostic_file = elsewhere/", diagnostic),
      lines[-c(seq_len(header - 1), warm_up)])
  }
}

expect_same_draws <- function(chain, expected, ...) {
  testthat::expect_equal(as.array(chain), as.array(expected), ...)
  testthat::expect_equal(chain$record, expected$record, ...)
}

read_edited <- function(edit, ...) {
  read_stan_chain(edited(schools_files(), edit, ...), edited(schools_diagnostics(), edit, ...))
}

# The documented methods of a cmdstanr fit, over the "schools" draws. `...` replaces some.
mock_cmdstanr <- function(files = "gone.csv", latent = NULL, ...) {
  as_draws <- function(values) {
    posterior::as_draws_array(array(values, c(101, 2, ncol(values)),
                                    list(NULL, NULL, colnames(values))))
  }
  table <- do.call(rbind, lapply(schools_files(), function(path) {
    as.matrix(read.csv(path, comment.char = "#"))[-(1:34), ]
  }))
  ready <- FALSE
  methods <- list(
    output_files = function(include_failed = FALSE) files,
    latent_dynamics_files = function(include_failed = FALSE) {
      if (is.null(latent)) stop("No latent dynamics files found.") else latent
    },
    metadata = function() list(method = "sample", algorithm = "hmc"),
    time = function() list(total = 2, chains = data.frame(total = c(1, 2))),
    draws = function(format) as_draws(cbind(lp__ = table[, "lp__"], as.matrix(schools_chain()))),
    sampler_diagnostics = function(format) as_draws(cbind(divergent__ = rep(1:0, c(3, 199)))),
    init_model_methods = function(seed = 1, verbose = FALSE) ready <<- TRUE,
    unconstrain_draws = function(files = NULL, draws = NULL, format) {
      stopifnot(ready)
      as_draws(cbind(table[, "mu", drop = FALSE], tau = log(table[, "tau"]), table[, 10:17]))
    },
    grad_log_prob = function(unconstrained_variables, jacobian = TRUE) {
      stopifnot(ready, jacobian)
      schools_score(unconstrained_variables)
    }
  )
  structure(list2env(modifyList(methods, list(...))), class = c("CmdStanMCMC", "CmdStanFit", "R6"))
}
