# Running one study of vr_compare(): training, then replicates in batches.

run_study <- function(study) {
  draw <- function(chains) {
    do.call(study$sampler, c(list(study$model, chains = chains), study$settings))
  }
  started <- now()
  first <- check_length(check_chain(draw(max(study$train_chains, 1)), "sampler()"), "n")
  lapply(study$controls, check_served, first)
  residuals <- first_residuals(new_outputs(study$f), new_view(first, study$threads))
  sampling <- now() - started
  outputs <- residuals$outputs
  truth <- check_truth(study$truth, outputs$names)
  methods <- lapply(study$controls, function(control) {
    if (study$train_chains == 0) return(new_method(control$stages, control, 0))
    train_method(control, new_view(first, study$threads, cross = FALSE),
                 new_residuals(residual_values(residuals), outputs), sampling)
  })

  job <- list(outputs = outputs, methods = methods, n = first$n, threads = study$threads)
  results <- run_replicates(job, first, study$replicates, draw)
  estimates <- lapply(names(methods), function(name) {
    values <- do.call(rbind, lapply(results, function(result) result$estimates[[name]]))
    t(on_user_scale(t(values), outputs))
  })
  seconds <- Reduce(`+`, lapply(results, `[[`, "seconds")) + vapply(methods, `[[`, 0, "seconds")
  grid <- expand.grid(replicate = seq_len(study$replicates), variable = outputs$names,
                      method = names(methods), stringsAsFactors = FALSE)
  list(estimates = data.frame(grid[c("method", "replicate", "variable")],
                              estimate = unlist(estimates, use.names = FALSE), n = first$n),
       seconds = data.frame(method = names(methods), n = first$n,
                            seconds = unname(seconds) / study$replicates), truth = truth)
}

# A method corrects each replicate `alone`, unless its result on one cannot depend on the others.
new_method <- function(plan, control, seconds) {
  alone <- any(vapply(plan, is_stage, TRUE), stage_property(control$stages, "pools"))
  list(plan = plan, alone = alone, seconds = seconds)
}

# Only a method that learns from the training chains pays for them.
train_method <- function(control, view, residuals, sampling) {
  started <- now()
  plan <- train_ahead(control$stages, view, residuals)
  new_method(plan, control, if (learns_ahead(control$stages)) sampling + now() - started else 0)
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
  together <- first_residuals(job$outputs, new_view(chain, job$threads))
  sampling <- now() - started
  apart <- if (any(vapply(job$methods, `[[`, TRUE, "alone"))) split_chains(chain, together)
  results <- lapply(job$methods, function(method) {
    started <- now()
    # Fresh views and residuals, so that no method gains from what another has made.
    means <- function(chain, values, threads) {
      view <- new_view(chain, threads)
      done <- run_pipeline(method$plan, view, new_residuals(values, job$outputs))
      chain_means(done$residuals, view)
    }
    estimates <- if (method$alone) {
      do.call(rbind, lapply(apart, function(one) means(one$chain, one$values, 1)))
    } else {
      means(chain, residual_values(together), job$threads)
    }
    list(estimates = estimates, seconds = sampling + now() - started)
  })
  list(estimates = lapply(results, `[[`, "estimates"),
       seconds = vapply(results, `[[`, 0, "seconds"))
}

split_chains <- function(chain, residuals) {
  lapply(seq_len(chain$chains), function(i) {
    list(chain = select_chains(chain, i),
         values = residual_rows(residuals, (i - 1) * chain$n + seq_len(chain$n)))
  })
}
