# Running one study of vr_compare(): training, then replicates in batches.

run_study <- function(study) {
  draw <- function(chains) {
    do.call(study$sampler, c(list(study$model, chains = chains), study$settings))
  }
  started <- now()
  first <- check_chain(draw(max(study$train_chains, 1)), "sampler()")
  sampling <- now() - started
  check_length(first, "n")
  lapply(study$controls, check_served, first)
  standard <- standardise(evaluate_outputs(study$f, first, study$threads), study$threads)
  truth <- check_truth(study$truth, standard$names)
  training <- new_problem(first, standard$values, study$threads, cross = FALSE, study$f, standard)
  standard$values <- NULL
  methods <- lapply(study$controls, train_method, training, study$train_chains > 0, sampling)

  job <- list(f = study$f, standard = standard, methods = methods, n = first$n,
              threads = study$threads)
  results <- run_replicates(job, first, study$replicates, draw)
  estimates <- lapply(names(methods), function(name) {
    values <- do.call(rbind, lapply(results, function(result) result$estimates[[name]]))
    t(t(values) * standard$scale + standard$centre)
  })
  seconds <- Reduce(`+`, lapply(results, `[[`, "seconds")) + vapply(methods, `[[`, 0, "seconds")
  grid <- expand.grid(replicate = seq_len(study$replicates), variable = standard$names,
                      method = names(methods), stringsAsFactors = FALSE)
  list(estimates = data.frame(grid[c("method", "replicate", "variable")],
                              estimate = unlist(estimates, use.names = FALSE), n = first$n),
       seconds = data.frame(method = names(methods), n = first$n,
                            seconds = unname(seconds) / study$replicates), truth = truth)
}

train_method <- function(control, training, trained, sampling) {
  if (inherits(control, "cv_none")) {
    return(list(fitted = train_control(control, training), alone = FALSE, seconds = 0))
  }
  if (control$same_draws || !trained) {
    return(list(fitted = new_fitted("vr_deferred", "", control = control), alone = TRUE,
                seconds = 0))
  }
  started <- now()
  fitted <- prepare_control(control, training)
  list(fitted = fitted, alone = isTRUE(control$pools), seconds = sampling + now() - started)
}

# Batches and streams do not depend on threads or workers, so neither do the results.
run_replicates <- function(job, first, replicates, draw) {
  report <- progress_reporter("Replicates", replicates)
  if (is.null(first$warm_up)) {
    return(lapply(seq_len(replicates), function(i) {
      report(i)
      started <- now()
      correct_batch(draw(1), job, started)
    }))
  }
  job$recipe <- chain_recipe(first)
  size <- max(2, min(26, 2 * floor(1e6 / (first$n * chain_dim(first)))))
  streams <- new_streams(replicates)
  starts <- cycle_columns(job$recipe$starts, replicates)
  batches <- lapply(unname(split(seq_len(replicates), (seq_len(replicates) - 1) %/% size)),
                    function(own) {
    list(streams = streams[, own, drop = FALSE], starts = starts[, own, drop = FALSE],
         last = max(own))
  })
  if (use_workers()) {
    job$f <- or_null(job$f, portable_f)
    job$threads <- 1
    return(on_workers(batches, run_batch, job = job))
  }
  lapply(batches, function(batch) {
    on.exit(report(batch$last))
    run_batch(batch, job)
  })
}

portable_f <- function(f) {
  if (is.function(f)) return(self_contained(f))
  environment(f) <- environment(self_contained(as.function(list(f[[2]]), environment(f))))
  f
}

run_batch <- function(batch, job) {
  started <- now()
  job$recipe$starts <- batch$starts
  run <- check_run(run_recipe(job$recipe, job$n, batch$streams, job$threads), job$recipe)
  correct_batch(chain_from_run(run, job$recipe, job$n, 0), job, started)
}

# Each method's estimate from each chain, and its seconds, counting from `started`.
correct_batch <- function(chain, job, started) {
  values <- standardise(evaluate_outputs(job$f, chain, job$threads), job$threads,
                        job$standard)$values
  together <- new_problem(chain, values, job$threads)
  sampling <- now() - started
  apart <- if (any(vapply(job$methods, `[[`, TRUE, "alone"))) lapply(seq_len(
    chain$chains
  ), function(i) {
    new_problem(
      select_chains(chain, i), values[(i - 1) * chain$n + seq_len(chain$n), , drop = FALSE], 1,
      f = job$f, standard = job$standard
    )
  })
  results <- lapply(job$methods, function(method) {
    started <- now()
    problems <- if (method$alone) apart else list(together)
    means <- lapply(problems, function(problem) chain_means(apply_fitted(method$fitted, problem)))
    list(estimates = do.call(rbind, means), seconds = sampling + now() - started)
  })
  list(estimates = lapply(results, `[[`, "estimates"),
       seconds = vapply(results, `[[`, 0, "seconds"))
}

chain_means <- function(problem) {
  chain <- problem$chain
  values <- if (is.null(problem$weight)) problem$values else problem$values * problem$weight
  totals <- if (is.null(problem$weight)) chain$n else colSums(matrix(problem$weight, chain$n))
  matrix(.colSums(values, chain$n, length(values) / chain$n),
         chain$chains) / totals + problem$offset
}
