# What users were promised. Nothing here may be taken out or reordered; new things go last.

released <- read.dcf(test_path("released.dcf"))
listed <- function(text) strsplit(gsub("\\s+", " ", text), ", ")[[1]]

test_that("released exports stay, with their arguments in order", {
  exports <- released[!is.na(released[, "Export"]), ]
  expect_identical(setdiff(exports[, "Export"], getNamespaceExports("vrmcmc")), character())
  for (i in seq_len(nrow(exports))) {
    arguments <- as.character(names(formals(getExportedValue("vrmcmc", exports[i, "Export"]))))
    promised <- listed(exports[i, "Arguments"])
    expect_identical(arguments[seq_along(promised)], promised, label = exports[i, "Export"])
  }
})

test_that("released methods stay, with their arguments in order", {
  methods <- released[!is.na(released[, "Method"]), ]
  registered <- getNamespaceInfo("vrmcmc", "S3methods")
  for (i in seq_len(nrow(methods))) {
    name <- methods[i, "Method"]
    expect_true(name %in% paste(registered[, 1], registered[, 2], sep = "."), label = name)
    promised <- listed(methods[i, "Arguments"])
    expect_identical(names(formals(get(name)))[seq_along(promised)], promised, label = name)
  }
})

test_that("released classes and columns stay", {
  set.seed(1)
  begins <- function(x, names) expect_identical(names(x)[seq_along(names)], names)
  fit <- vr_mala(mixture(), n = 200)
  begins(summary(fit), c("variable", "estimate", "mcse", "lower", "upper", "plain", "plain_mcse",
                         "vrf", "step_bias", "rhat"))
  begins(vr_efficiency(fit), c("variable", "variance_ratio", "efficiency"))
  study <- vr_compare(mixture(), NULL, list(zv = cv_zv()), replicates = 3, truth = 0, n = 100)
  begins(as.data.frame(study), c("method", "replicate", "variable", "estimate"))
  begins(summary(study), c("method", "variable", "mean", "variance", "vrf", "seconds",
                           "efficiency", "bias", "mse"))
  expect_identical(fit$estimand, "target")
  expect_named(fit$chosen, c("x1", "x2"))
  objects <- list(vr_fit = fit, vr_chain = fit$chain, vr_comparison = study, vr_model = mixture(),
                  vr_control = cv_auto(), vr_basis = basis_auto(), vr_proposal = proposal_normal(0))
  for (class in names(objects)) expect_s3_class(objects[[class]], class)
})

test_that("objects saved in every format open, whole", {
  for (format in seq_len(format_version)) {
    saved <- readRDS(test_path(sprintf("format-%d.rds", format)))
    set.seed(2)
    for (model in saved$models) expect_identical(default_sampler(model)(model, n = 20)$n, 20)
    for (fit in saved$fits) {
      expect_identical(fit$format, format)
      expect_equal(coef(quiet(vr_estimate(fit$chain, control = cv_zv(1)))), coef(fit))
      expect_output(print(fit), "zero variance")
      expect_output(print(fit$chain), fit$source, fixed = TRUE)
      expect_s3_class(autoplot(fit, "running"), "ggplot")
      expect_identical(dim(as.array(fit, type = "corrected")), dim(as.array(fit$chain)))
      expect_equal(summary(quiet(vr_estimate(fit$chain)))$plain, summary(fit)$plain)
    }
    expect_identical(summary(saved$comparison)$method, c("plain", "lag"))
  }
})

test_that("results from before there were flags open with none", {
  saved <- readRDS(test_path("format-2-summary.rds"))
  expect_identical(as.data.frame(saved), cbind(saved$table, ess = NA_real_, pareto_k = NA_real_))
  expect_output(print(saved), "least vrf")
  fit <- readRDS(test_path("format-3.rds"))$fits[[2]]
  expect_identical(summary(fit), cbind(fit$table, ess = NA_real_, pareto_k = NA_real_))
  expect_warning(vr_summary(fit, control = cv_zv(1)), "the mean, sd", class = "vrmcmc_low_ess")
})

test_that("a chain of format 1 is given the offers that its maker declares today", {
  set.seed(3)
  models <- readRDS(test_path("format-1.rds"))$models
  x <- rnorm(50)
  chains <- c(
    lapply(models, function(model) default_sampler(model)(model, n = 20)),
    list(sample_mala(models$custom, 20), sample_rwm(models$gaussian, 20), as_chain(x, -x),
         sample_rwm(model_custom(function(x) -x^2, dim = 1), 20))
  )
  for (chain in chains) {
    expect_setequal(check_chain(replace(chain, c("format", "offers"), list(1L, NULL)))$offers,
                    chain$offers)
  }
})

test_that("fits of format 2 under the default keep their summaries, and its control still runs", {
  saved <- readRDS(test_path("format-2-default.rds"))
  expect_equal(as.data.frame(vr_summary(saved$precise))[1:7], saved$precise$summary)
  expect_output(print(saved$precise), "Monte\\s+Carlo\\s+error\\s+of\\s+its\\s+ends")
  expect_output(print(saved$streamed), "some\\s+of\\s+the\\s+draws")
  # Its summary was the default's, whatever the fit's control.
  expect_output(print(saved$plain), "plain\\s+ones")
  fit <- saved$formula
  expect_equal(c(quantile(fit, 0.5)), unname(coef(fit)), tolerance = 0.02)
  expect_identical(coef(vr_estimate(fit$chain, control = saved$control)),
                   coef(vr_estimate(fit$chain)))
})

test_that("a saved vr_glm opens, and predicts what glm() does", {
  saved <- readRDS(test_path("format-4-glm.rds"))
  least <- glm(breaks ~ wool + tension, poisson, warpbreaks)
  expect_output(print(summary(saved)), "Poisson regression on 54 rows")
  expect_equal(predict(saved, warpbreaks[1:2, ], "response"),
               predict(least, warpbreaks[1:2, ], "response"), tolerance = 0.005)
  expect_equal(model.frame(saved), model.frame(least), ignore_attr = "terms")
  expect_identical(dim(simulate(saved, 2)), c(54L, 2L))
})

test_that("a saved mixed fit's coordinates still give the draws that they gave", {
  skip_if_not_installed("lme4")
  saved <- readRDS(test_path("format-5-mixed.rds"))
  expect_equal(as.matrix(saved$fit)[1:3, ], saved$draws)
  expect_output(print(saved$fit), "Groups: g 6")
  expect_equal(colMeans(as.matrix(saved$fit))[-(1:6)], unlist(quiet(lme4::ranef(saved$fit))$g),
               tolerance = 0.2, ignore_attr = TRUE)
  expect_length(quiet(predict(saved$fit, data.frame(x = 0, g = 1))), 1)
})
