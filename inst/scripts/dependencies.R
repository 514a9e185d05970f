# Installs what is missing:  Rscript inst/scripts/dependencies.R [use | test | docs | check | bench]
# As root on Debian or Ubuntu it takes their built packages. Otherwise, and for the rest, it takes
# CRAN's, into the user's library if the first one is not writable.

needs <- list(use = c("Rcpp", "RcppEigen", "cli", "ggplot2", "posterior"))
needs$test <- c(needs$use, "testthat", "withr", "callr", "tibble", "mclust", "coda", "glmnet",
                "future", "future.apply", "parallelly", "mcmc", "generics", "MASS", "survival",
                "mgcv", "lmtest", "loo", "rstantools", "emmeans", "bayesplot", "lme4")
needs$docs <- c(needs$use, "knitr", "rmarkdown", "mclust", "MASS", "nlme", "glmnet", "loo",
                "rstantools", "emmeans", "bayesplot", "generics", "lme4")
needs$check <- c(needs$test, needs$docs, "lintr", "rstan", "BH", "RcppArmadillo", "dplyr", "abind",
                 "mvtnorm", "Rlinsolve", "ZVCV", "rstanarm", "brms", "TMB", "glmmTMB", "RTMB")
needs$bench <- c(needs$check, "MCMCpack", "bridgesampling")

programs <- list(docs = "pandoc", check = c("pandoc", "qpdf", "clang-format", "clang-tidy"))

missing_packages <- function(packages) {
  least <- c(Rcpp = "1.0.10", cli = "3.6.0", ggplot2 = "3.4.0", testthat = "3.1.0")
  Filter(function(name) {
    !nzchar(system.file(package = name)) ||
      (name %in% names(least) && utils::packageVersion(name) < least[[name]])
  }, unique(packages))
}

install_with_apt <- function(names) {
  root <- identical(Sys.info()[["effective_user"]], "root")
  if (length(names) == 0 || !root || !nzchar(Sys.which("apt-get"))) return(invisible())
  system2("apt-get", c("update", "-qq"))
  known <- sub(
    "^Package: ", "",
    suppressWarnings(system2("apt-cache", c("show", names), stdout = TRUE, stderr = FALSE))
  )
  system2("apt-get", c("install", "-y", "-qq", "--no-install-recommends", intersect(names, known)),
          env = "DEBIAN_FRONTEND=noninteractive", stdout = FALSE)
}

# It takes some minutes, so only the checks ask for it. It needs C++17, which before R 4.3 is not
# the default, and a newer TMB than Debian's, which install.packages() then brings.
install_rtmb <- function() {
  makevars <- tempfile()
  compiler <- function(name) tools::Rcmd(c("config", name), stdout = TRUE)
  writeLines(c(paste("CXX =", compiler("CXX17"), compiler("CXX17STD")), "CXXFLAGS = -O2"), makevars)
  before <- Sys.getenv(c("R_MAKEVARS_USER", "MAKEFLAGS"))
  on.exit(do.call(Sys.setenv, as.list(before)))
  Sys.setenv(R_MAKEVARS_USER = makevars, MAKEFLAGS = "-j2")
  utils::install.packages("RTMB")
}

use_writable_library <- function() {
  if (file.access(.libPaths()[1], 2) == 0) return(invisible())
  own <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(own, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(own, .libPaths()))
}

install_dependencies <- function(purpose) {
  purpose <- match.arg(purpose, names(needs))
  use_writable_library()
  absent <- Filter(function(name) !nzchar(Sys.which(name)), programs[[purpose]])
  install_with_apt(c(sprintf("r-cran-%s", tolower(missing_packages(needs[[purpose]]))), absent))
  wanted <- missing_packages(needs[[purpose]])
  if (length(wanted) > 0) {
    if ("@CRAN@" %in% getOption("repos")) {
      utils::chooseCRANmirror(graphics = FALSE, ind = 1, local.only = TRUE)
    }
    if (any(wanted != "RTMB")) utils::install.packages(setdiff(wanted, "RTMB"), Ncpus = 2)
    if ("RTMB" %in% wanted) install_rtmb()
  }
  wanted <- missing_packages(wanted)
  if (length(wanted) > 0) stop("Could not install: ", paste(wanted, collapse = ", "), call. = FALSE)
}

# Installs the package from the checkout at `root`, by way of a copy, so the checkout stays clean.
install_vrmcmc <- function(root, library = .libPaths()[1]) {
  copy <- file.path(tempfile("source"), "vrmcmc")
  dir.create(copy, recursive = TRUE)
  file.copy(file.path(root, c("DESCRIPTION", "NAMESPACE", "LICENSE", "NEWS.md", "R", "src", "man",
                              "inst")), copy, recursive = TRUE)
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
  Sys.setenv(R_LIBS = paste(unique(c(library, .libPaths())), collapse = .Platform$path.sep))
  log <- tempfile()
  message("Compiling vrmcmc, which takes about a minute.")
  if (tools::Rcmd(c("INSTALL", "--preclean", "-l", shQuote(library), shQuote(copy)), stdout = log,
                  stderr = log) != 0) {
    stop("vrmcmc did not install:\n", paste(utils::tail(readLines(log), 15), collapse = "\n"),
         call. = FALSE)
  }
  .libPaths(c(library, .libPaths()))
}

temporary_library <- function() {
  library <- tempfile("library")
  dir.create(library)
  library
}

if (sys.nframe() == 0) install_dependencies(c(commandArgs(trailingOnly = TRUE), "use")[1])
