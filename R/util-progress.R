now <- function() as.numeric(Sys.time())

# A function that takes the work done. The bar appears on long runs only, and ends with the caller.
progress_reporter <- function(name, total, env = parent.frame()) {
  force(env)
  started <- now()
  bar <- NULL
  function(done) {
    if (now() - started < getOption("cli.progress_show_after", 2)) return(invisible())
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(name, total = total, auto_terminate = FALSE, current = FALSE,
                                    .envir = env)
    }
    cli::cli_progress_update(id = bar, set = min(done, total), .envir = env)
  }
}
