controls <- list(lag = cv_lag(), "zv {2}" = cv_zv(2))
compare <- function(...) {
  withr::with_seed(1, vr_compare(mixture(), NULL, controls, replicates = 30, step = 0.3, ...))
}
# Its training takes longer than any pause to collect garbage, so that times can be compared.
slow_start <- function(...) {
  Sys.sleep(1.5)
  sample_ula(...)
}
study <- compare(truth = c(x2 = 0.1, x1 = 0), n = 300, sampler = slow_start)

test_that("the summary follows from the estimates", {
  estimates <- as.data.frame(study)
  expect_named(estimates, c("method", "replicate", "variable", "estimate"))
  table <- summary(study)
  expect_named(table, c("method", "variable", "mean", "variance", "vrf", "seconds", "efficiency",
                        "bias", "mse"))
  of <- function(method) estimates$estimate[estimates$method == method & estimates$variable == "x2"]
  row <- table[table$method == "lag" & table$variable == "x2", ]
  expect_equal(row$vrf, var(of("plain")) / var(of("lag")))
  expect_equal(row$mse, mean((of("lag") - 0.1)^2))
  expect_equal(row$efficiency, row$vrf * table$seconds[1] / row$seconds)
  expect_gt(row$seconds, table$seconds[1])
  expect_output(print(study), "30 replicates")
})

test_that("threads change nothing, and untrained or outside samplers work", {
  expect_identical(as.data.frame(compare(n = 300, threads = 1)), as.data.frame(study))
  expect_gt(min(summary(compare(n = 2000, train_chains = 0))$vrf[-(1:2)]), 6)
  independent <- function(model, chains, n) {
    x <- array(rnorm(n * chains), c(n, chains, 1))
    as_chain(x, -x)
  }
  set.seed(2)
  found <- vr_compare(model_gaussian(0), ~ cos(x1), list(auto = cv_auto()), independent, 20,
                      n = 500)
  expect_gt(vrf_of(found)[["auto"]], 100)
})

test_that("bad comparisons are refused", {
  expect_refused(vr_compare(mixture(), NULL, list(cv_zv())), "names")
  expect_refused(vr_compare(mixture(), NULL, list(plain = cv_zv())), "plain")
  expect_refused(vr_compare(mixture(), NULL, list(a = 1)), "controls\\$a")
  expect_refused(compare(truth = 1:3), "truth")
  expect_refused(compare(chains = 2), "replicates")
})

test_that("plots show the estimates, the truth and the band", {
  layers <- ggplot2::ggplot_build(plot_boxplot(study, variables = "x2", band = TRUE))$data
  estimates <- as.data.frame(study)
  estimates <- split(estimates$estimate[estimates$variable == "x2"],
                     estimates$method[estimates$variable == "x2"])
  expect_equal(layers[[1]]$ymax - 0.1, qnorm(0.975) * sd(estimates$plain) / 10)
  expect_equal(layers[[2]]$yintercept, 0.1)
  expect_equal(layers[[3]]$middle,
               unname(vapply(estimates[c("plain", "lag", "zv {2}")], median, 0)))
  violins <- ggplot2::ggplot_build(plot_violin(study, c("lag", "plain"), scales = "free"))
  expect_equal(nrow(violins$layout$layout), 4)
  sharp <- study
  sharp$estimates$estimate <- 0.2 + 1e-9 * study$estimates$estimate
  axis <- ggplot2::ggplot_build(plot_boxplot(replace(sharp, "truth", list(NULL))))$layout
  ticks <- axis$panel_params[[1]]$y
  expect_equal(anyDuplicated(ticks$get_labels()[!is.na(ticks$get_breaks())]), 0)
  expect_refused(plot_boxplot(study, "other"), "`lag`")
  expect_refused(autoplot(study, "convergence"), "one sample size")
  growing <- compare(n = c(100, 400))
  expect_equal(sort(10^ggplot2::layer_data(plot_convergence(growing))$y),
               sort(sqrt(summary(growing)$variance)))
})

test_that("plots print each method's VRF, and keep its colour", {
  printed <- function(plot) {
    labels <- ggplot2::layer_data(plot, length(plot$layers))$label
    sort(as.numeric(gsub("VRF |,", "", labels)))
  }
  growing <- compare(n = c(100, 400))
  last <- subset(as.data.frame(growing), n == 400 & variable == "x1")
  variances <- tapply(last$estimate, last$method, var)
  for (plot in list(plot_boxplot, plot_violin, plot_convergence)) {
    ratios <- printed(plot(growing, c("lag", "zv {2}"), "x1")) /
      sort(variances[["plain"]] / variances[c("lag", "zv {2}")])
    expect_between(ratios, 0.95, 1.05)
  }
  expect_length(printed(plot_boxplot(study, scales = "free")), 6)
  expect_identical(format_vrf(c(1, 9.44, 117.4, 2812, 3.7e7, Inf)),
                   paste("VRF", c("1", "9.4", "117", "2,810", "3.7e+07", "Inf")))
  fills <- function(methods) ggplot2::layer_data(plot_boxplot(study, methods, "x1"), 2)$fill
  expect_identical(fills("zv {2}"), fills(NULL)[3])
  expect_true(all(fills(NULL)[-1] %in% grDevices::palette.colors(palette = "Okabe-Ito")))
})

test_that("plots of a fit show its intervals and running means", {
  set.seed(3)
  fit <- vr_mala(mixture(), ~ exp(x1), n = 1000)
  table <- summary(fit)
  expect_equal(ggplot2::layer_data(autoplot(fit))$ymax,
               c(table$plain + qnorm(0.975) * table$plain_mcse, table$upper))
  lines <- ggplot2::layer_data(autoplot(fit, "running"))
  expect_equal(lines$y[lines$x == 1000], c(table$plain, table$estimate))
  expect_equal(lines$y[lines$x == 200][1], mean(exp(as.array(fit$chain)[1:200, , 1])))
})

test_that("f is evaluated once on the training chains, however many methods learn from them", {
  sizes <- numeric()
  counting <- function(x) {
    sizes <<- c(sizes, nrow(x))
    x[, 1]
  }
  withr::with_seed(1, vr_compare(mixture(), counting, controls, replicates = 4, train_chains = 7,
                                 n = 300, step = 0.3))
  expect_equal(sum(sizes == 7 * 300), 1)
})
