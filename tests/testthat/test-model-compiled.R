logistic_code <- readLines(system.file("examples", "logistic.cpp", package = "vrmcmc"))

cars <- mtcars[1:29, ]
compiled_logistic <- function() {
  model_compiled(logistic_code, list(design = cbind(1, cars$wt) * (2 * cars$am - 1)), 2)
}

test_that("a compiled model equals the built-in one, on any number of threads", {
  skip_on_cran()
  model <- compiled_logistic()
  expect_equal(log_density_and_score(model, c(3, -1)),
               log_density_and_score(model_logistic(am ~ wt, cars), c(3, -1)), tolerance = 1e-12)
  draws <- lapply(1:2, function(threads) {
    withr::with_seed(1, as.array(sample_mala(model, n = 200, threads = threads)))
  })
  expect_identical(draws[[1]], draws[[2]])
})

test_that("code is compiled once, and again in a new process", {
  skip_on_cran()
  model <- compiled_logistic()
  libraries <- length(getLoadedDLLs())
  compiled_logistic()
  expect_length(getLoadedDLLs(), libraries)
  again <- in_new_process(function(model) {
    set.seed(1)
    coef(vrmcmc::vr_mala(model, n = 500))
  }, model)
  expect_identical(again, withr::with_seed(1, coef(vr_mala(model, n = 500))))
})

test_that("the compiler's message and the model's exceptions reach the user", {
  skip_on_cran()
  expect_refused(model_compiled("\nint broken = no_such_name;", dim = 1), "code:2.*no_such_name",
                 "vrmcmc_compile_failed")
  expect_refused(sample_ula(model_compiled(logistic_code, list(), 2)), "no element `design`",
                 "vrmcmc_bad_model")
  throwing <- model_compiled(dim = 1, code = '
    struct Model {
      explicit Model(const vrmcmc::Data&) {}
      double log_density(const double* x, double* gradient) const {
        if (std::abs(x[0]) > 1e6) throw std::runtime_error("too far {out} 100%");
        gradient[0] = -x[0];
        return -x[0] * x[0] / 2;
      }
    };')
  expect_error(sample_ula(throwing, step = 1e9, threads = 2), "too far {out} 100%", fixed = TRUE)
  expect_refused(model_compiled(logistic_code, list(design = "a"), 2), "data\\$design")
})

with_makevars <- function(lines, code) {
  withr::with_envvar(c(R_MAKEVARS_USER = withr::local_tempfile(lines = lines)), code)
}

test_that("a user's Makevars and Latin-1 names do no harm, and inexact arithmetic is refused", {
  skip_on_cran()
  code <- "
    struct Model {
      double mean;
      explicit Model(const vrmcmc::Data& data) : mean(data[\"gr\u00f6\u00dfe\"][0]) {}
      double log_density(const double* x, double* gradient) const {
        gradient[0] = mean - x[0];
        return -gradient[0] * gradient[0] / 2;
      }
    };"
  data <- setNames(list(3), iconv("gr\u00f6\u00dfe", "UTF-8", "latin1"))
  with_makevars("CXX17FLAGS += -ffast-math",
                expect_refused(model_compiled(code, data, 1), "exact arithmetic",
                               "vrmcmc_compile_failed"))
  withr::local_envvar(R_TESTS = "no-such-file.R")
  model <- with_makevars(c("PKG_CPPFLAGS = -DMINE", "PKG_CXXFLAGS = -fvisibility=hidden"),
                         model_compiled(code, data, 1))
  expect_equal(drop(log_density_and_score(model, 1)$score), 2)
  expect_identical(Sys.getenv("R_TESTS"), "no-such-file.R")
})
