# Running one study of vr_compare(): training, then replicates in batches.

run_study <- function(study) {
  draw <- function(chains) {
    do.call(study$sampler, c(list(study$model, chains = chains), study$settings))
  }
  started <- now()
  first <- check_length(check_chain(draw(max(study$train_chains, 1)), "sampler()"), "n")
  lapply(study$controls, check_served, first)
  outputs <- new_outputs(study$f)
  values <- output_values(outputs, new_view(first, study$threads))
  names <- output_scales(outputs, values, study$threads)$names
  sampling <- now() - started
  truth <- check_truth(study$truth, names)
  methods <- lapply(study$controls, function(control) {
    if (study$train_chains == 0) return(new_method(control, control, 0))
    started <- now()
    trained <- train_control(control, new_view(first, study$threads, cross = FALSE),
                             renewed_outputs(outputs, values))
    # Only a method that learns from the training chains pays for them.
    new_method(trained, control, if (learns_ahead(control)) sampling + now() - started else 0)
  })

  job <- list(outputs = renewed_outputs(outputs), methods = methods, n = first$n,
              threads = study$threads)
  results <- run_replicates(job, first, study$replicates, draw)
  estimates <- lapply(names(methods), function(name) {
    do.call(rbind, lapply(results, function(result) result$estimates[[name]]))
  })
  seconds <- Reduce(`+`, lapply(results, `[[`, "seconds")) + vapply(methods, `[[`, 0, "seconds")
  grid <- expand.grid(replicate = seq_len(study$replicates), variable = names,
                      method = names(methods), stringsAsFactors = FALSE)
  list(estimates = data.frame(grid[c("method", "replicate", "variable")],
                              estimate = unlist(estimates, use.names = FALSE), n = first$n),
       seconds = data.frame(method = names(methods), n = first$n,
                            seconds = unname(seconds) / study$replicates), truth = truth)
}

# A method corrects each replicate `alone`, unless its result on one cannot depend on the others.
new_method <- function(trained, control, seconds) {
  alone <- any(vapply(trained$stages, is_stage, TRUE), stage_property(control, "pools"))
  list(control = trained, alone = alone, seconds = seconds)
}

# Batches and streams do not depend on threads or workers, so neither do the results.
run_replicates <- function(job, first, replicates, draw) {
  report <- progress_reporter("Replicates", replicates)
  if (!offers(first, "moves")) {
    return(lapply(seq_len(replicates), function(i) {
      report(i)
      started <- now()
      correct_batch(check_chain(draw(1), "sampler()"), job, started)
    }))
  }
  job$recipe <- chain_recipe(first)
  job$seed <- current_seed()
  size <- max(2, min(26, 2 * floor(1e6 / (first$n * chain_dim(first)))))
  streams <- new_streams(replicates)
  starts <- cycle_columns(job$recipe$starts, replicates)
  batches <- lapply(in_groups(replicates, size), function(own) {
    list(streams = streams[, own, drop = FALSE], starts = starts[, own, drop = FALSE],
         last = max(own))
  })
  if (use_workers()) {
    job$outputs["f"] <- list(self_contained(job$outputs$f))
    job$threads <- 1
    return(on_workers(batches, run_batch, job = job))
  }
  lapply(batches, function(batch) {
    on.exit(report(batch$last))
    run_batch(batch, job)
  })
}

# For an `f` or a model that draws from R's generator, each batch seeds it from its own stream.
run_batch <- function(batch, job) {
  started <- now()
  job$recipe$starts <- batch$starts
  keeping_seed(from = job$seed, {
    set.seed(batch$streams[1] %/% 2)
    run <- check_run(run_recipe(job$recipe, job$n, batch$streams, job$threads), job$recipe)
    correct_batch(chain_from_run(run, job$recipe, job$n, 0), job, started)
  })
}

# Each method's estimate from each chain, and its seconds, counting from `started`.
correct_batch <- function(chain, job, started) {
  values <- output_values(renewed_outputs(job$outputs), new_view(chain, job$threads))
  sampling <- now() - started
  results <- lapply(job$methods, function(method) {
    started <- now()
    # Fresh views and outputs, so that no method gains from what another has made.
    means <- function(chain, values, threads) {
      table <- estimate(new_view(chain, threads), renewed_outputs(job$outputs, values),
                        list(statistic_chain_means(chain$chains)), method$control)$table
      matrix(table$estimate, chain$chains)
    }
    estimates <- if (method$alone) {
      do.call(rbind, lapply(seq_len(chain$chains), function(i) {
        rows <- (i - 1) * chain$n + seq_len(chain$n)
        means(select_chains(chain, i), values[rows, , drop = FALSE], 1)
      }))
    } else {
      means(chain, values, job$threads)
    }
    list(estimates = estimates, seconds = sampling + now() - started)
  })
  list(estimates = lapply(results, `[[`, "estimates"),
       seconds = vapply(results, `[[`, 0, "seconds"))
}
