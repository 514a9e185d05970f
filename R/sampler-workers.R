run_one_chain <- function(own, recipe, n, seed) {
  recipe$starts <- own$start
  keeping_seed(from = seed, {
    run <- run_recipe(recipe, n, own$stream, threads = 1)
    c(run, list(used_seed = !identical(current_seed(), seed)))
  })
}

run_on_workers <- function(recipe, n, streams) {
  starts <- cycle_columns(recipe$starts, ncol(streams))
  items <- lapply(seq_len(ncol(streams)), function(chain) {
    list(start = starts[, chain, drop = FALSE], stream = streams[, chain, drop = FALSE])
  })
  runs <- on_workers(items, run_one_chain, recipe = recipe, n = n, seed = current_seed())
  if (any(vapply(runs, `[[`, TRUE, "used_seed"))) {
    inform("serial", "The model draws from R's random numbers, which workers cannot share, so its
            chains run again in this process. Use future::plan(\"sequential\") to save that time.")
    return(run_recipe(recipe, n, streams, threads = 1))
  }
  join <- function(parts, name, bind) do.call(bind, lapply(parts, `[[`, name))
  records <- lapply(runs, `[[`, "record")
  list(record = sapply(names(records[[1]]), join, parts = records, bind = rbind, simplify = FALSE),
       positions = join(runs, "positions", cbind), streams = join(runs, "streams", cbind),
       failed_at = join(runs, "failed_at", c))
}
