#' A target given by C++ code
#'
#' Like [model_custom()], but the chains run on threads and at the speed of a built-in model. The
#' code is compiled once per R process, with the compiler that R uses for packages. A model that was
#' read by [readRDS()] or sent to a worker compiles itself again. `-ffast-math` and its kin in your
#' Makevars are refused.
#'
#' The code defines a class `Model`, with a constructor from `const vrmcmc::Data&` and a method
#' `double log_density(const double* x, double* gradient)`. The method returns the log density and
#' writes its gradient, which arrives filled with zeros. Each chain gets its own object, so it may
#' keep scratch space; it must not call R. An exception becomes an R error.
#'
#' The header `vrmcmc/model.h` is included for you. It offers:
#'
#' * `data.dim`: the dimension.
#' * `data["name"]`: a `vrmcmc::Array`, with `rows`, `columns`, `size()`, `a[i]` and `a(i, j)`,
#'   counted from 0.
#' * `data.math.multiply(a, x, out)` and `multiply_transposed(a, x, out)`: the matrix `a`, or its
#'   transpose, times `x`.
#' * `data.math.log_logistic_cdf(n, eta)` and `log_normal_cdf(n, eta)`: the sum of `log F(eta)`.
#'   They replace each `eta` by the derivative of its term.
#'
#' The `math` functions use the package's vector kernels. For a logistic regression written with
#' them, see `system.file("examples", "logistic.cpp", package = "vrmcmc")`.
#'
#' @param code Character vector: lines of C++17.
#' @param data Named list of numeric or logical vectors and matrices.
#' @inheritParams model_custom
#' @return A `vr_model`.
#' @family models
#' @examples
#' \donttest{
#' code <- "
#' struct Model {
#'   vrmcmc::Array counts;
#'   explicit Model(const vrmcmc::Data& data) : counts(data[\"counts\"]) {}
#'
#'   // Poisson counts, with a flat prior on the rate
#'   double log_density(const double* x, double* gradient) const {
#'     double total = 0;
#'     for (int i = 0; i < counts.size(); ++i) total += counts[i];
#'     gradient[0] = total / x[0] - counts.size();
#'     return total * std::log(x[0]) - counts.size() * x[0];
#'   }
#' };"
#' model <- model_compiled(code, list(counts = c(2, 5, 3)), dim = 1, names = "rate", lower = 0)
#' vr_mala(model)
#' }
#' @export
model_compiled <- function(code, data = list(), dim, names = NULL, lower = -Inf, upper = Inf) {
  insist(is.character(code) && length(code) > 0 && !anyNA(code), code, "code",
         "C++ source, as text")
  dim <- check_dim(if (!missing(dim)) dim)
  names <- variable_names(names, dim)
  bounds <- check_bounds(lower, upper, names)
  data <- check_compiled_data(data %||% list())
  model <- new_model(c("vr_model_compiled", "vr_density"), "density from C++ code",
                     names, cost = 4 * sum(lengths(data)) + 20 * dim,
                     lower = bounds$lower, upper = bounds$upper,
                     code = paste(enc2utf8(code), collapse = "\n"), data = data,
                     users_gradient = TRUE)
  compiled_entry(model$code)
  model
}

check_compiled_data <- function(data) {
  named <- length(data) == 0 ||
    (!is.null(names(data)) && all(nzchar(names(data))) && !anyDuplicated(names(data)))
  insist(is.list(data) && named, data, "data", "a list with distinct names")
  Map(function(array, name) {
    usable <- (is.numeric(array) || is.logical(array)) && length(dim(array)) <= 2
    insist(usable, array, paste0("data$", name), "a numeric vector or matrix")
    matrix(as.double(array), NROW(array), NCOL(array))
  }, data, names(data))
}

#' @export
model_target.vr_model_compiled <- function(model) {
  # The code looks names up by their bytes, and is written as UTF-8.
  data <- stats::setNames(model$data, enc2utf8(as.character(names(model$data))))
  cpp_compiled_target(compiled_entry(model$code), model$dim, data)
}

#' @export
is_smooth.vr_model_compiled <- function(model) FALSE

# The entry points of the code compiled in this process, by the hash of the code.
compiled_entries <- new.env(parent = emptyenv())

compiled_entry <- function(code) {
  name <- paste0("vrmcmc_", cli::hash_md5(code))
  if (is.null(compiled_entries[[name]])) {
    library <- dyn.load(compile_model(code, name))
    compiled_entries[[name]] <- getNativeSymbolInfo("vrmcmc_interface", library)$address
  }
  compiled_entries[[name]]
}

# Returns the path of the shared library.
compile_model <- function(code, name) {
  folder <- tempfile(name)
  dir.create(folder)
  file.copy(system.file("include", "vrmcmc", package = "vrmcmc"), folder, recursive = TRUE)
  before <- setwd(folder)
  # R CMD check's start-up file would not be found from here. `env =` cannot unset it on Windows.
  startup <- Sys.getenv("R_TESTS")
  Sys.unsetenv("R_TESTS")
  on.exit({
    setwd(before)
    if (nzchar(startup)) Sys.setenv(R_TESTS = startup)
  })
  # A user's own Makevars may replace these flags, so our include does without them.
  writeLines(c("CXX_STD = CXX17", "PKG_CPPFLAGS = -I.", "PKG_CXXFLAGS = -I."), "Makevars")
  writeLines(enc2utf8(c(
    "#include \"vrmcmc/model.h\"", "#line 1 \"code\"", code, "#line 1 \"the class Model\"",
    "VRMCMC_ENTRY void vrmcmc_interface(vrmcmc::detail::Interface* out) {",
    "  *out = vrmcmc::detail::interface_of<Model>();", "}"
  )), paste0(name, ".cpp"), useBytes = TRUE)
  output <- suppressWarnings(tools::Rcmd(c("SHLIB", paste0(name, ".cpp")), stdout = TRUE,
                                         stderr = TRUE))
  library <- file.path(folder, paste0(name, .Platform$dynlib.ext))
  if (!file.exists(library)) {
    # R cuts long messages, so the compiler's own command line is left out.
    output <- utils::head(grep(paste0("-c ", name), output, value = TRUE, invert = TRUE,
                               fixed = TRUE), 30)
    fail("compile_failed", "`code` did not compile:%s", paste0("\n", output, collapse = ""))
  }
  library
}
