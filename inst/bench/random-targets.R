# Targets drawn at random, with exact draws and true values from quadrature.
#
# The latent y are independent, each with one of the `laws`; except that "children" of a normal y1
# are normal about bend * (y1^2 - 1) with the sd exp(spread * y1). The model's variables are a
# linear map of the unbounded y, beside the bounded ones. Outputs depend on y1 and y2.

library(vrmcmc)

log_uniform <- function(least, most) exp(runif(1, log(least), log(most)))

# Laws -----------------------------------------------------------------------------------------

# `at(z)` is the quantile at a normal score. Moments below the order `moments` are finite. `tamed`
# is a rising function of y with exponential tails at worst.
new_law <- function(code, parameters, cdf, at, lower = -Inf, upper = Inf, moments = Inf,
                    tamed = identity) {
  list(code = code, parameters = c(parameters, 0, 0, 0)[1:3], cdf = cdf, at = at, lower = lower,
       upper = upper, moments = moments, tamed = tamed)
}

by_score <- function(quantile, ...) {
  function(z) {
    tail <- pnorm(-abs(z), log.p = TRUE)
    value <- z
    value[z < 0] <- quantile(tail[z < 0], ..., log.p = TRUE)
    value[z >= 0] <- quantile(tail[z >= 0], ..., log.p = TRUE, lower.tail = FALSE)
    value
  }
}

mixture_law <- function(weight = runif(1, 0.1, 0.5), gap = runif(1, 0, 4),
                        sd = log_uniform(0.5, 2)) {
  cdf <- function(y, ...) (1 - weight) * pnorm(y, ...) + weight * pnorm(y, gap, sd, ...)
  y <- seq(-35, 35, by = 0.002) * max(1, sd)
  z <- ifelse(cdf(y) < 0.5, qnorm(cdf(y)), -qnorm(cdf(y, lower.tail = FALSE)))
  new_law(7, c(weight, gap, sd), cdf, splinefun(z[is.finite(z)], y[is.finite(z)], "natural"))
}

laws <- list(
  normal = function() new_law(0, 0, pnorm, identity),
  log_gamma = function(a = log_uniform(1, 50)) {
    new_law(1, a, function(y) pgamma(exp(y), a), function(z) log(by_score(qgamma, a)(z)))
  },
  logit_beta = function(a = log_uniform(1.5, 30), b = log_uniform(1.5, 30)) {
    new_law(2, c(a, b), function(y) pbeta(plogis(y), a, b), function(z) {
      ifelse(z < 0, qlogis(by_score(qbeta, a, b)(-abs(z))), -qlogis(by_score(qbeta, b, a)(-abs(z))))
    })
  },
  student = function(df = log_uniform(1.5, 30)) {
    new_law(3, df, function(y) pt(y, df), by_score(qt, df), moments = df, tamed = asinh)
  },
  gamma = function(a = log_uniform(1, 20)) {
    new_law(4, a, function(y) pgamma(y, a), by_score(qgamma, a), lower = 0, tamed = log1p)
  },
  inverse_gamma = function(a = log_uniform(2.5, 30)) {
    new_law(5, a, function(y) pgamma(1 / pmax(y, 0), a, lower.tail = FALSE),
            function(z) 1 / by_score(qgamma, a)(-z), lower = 0, moments = a, tamed = log)
  },
  beta = function(a = log_uniform(1, 20), b = log_uniform(1, 20)) {
    new_law(6, c(a, b), function(y) pbeta(y, a, b), by_score(qbeta, a, b), lower = 0, upper = 1)
  },
  mixture = mixture_law
)

# Which laws the variables of each kind of target have, where they are not normal.
kinds <- list(skew = c("log_gamma", "logit_beta"), tails = c("student", "inverse_gamma"),
              bounds = c("gamma", "beta"), mixture = "mixture", curvature = "log_gamma",
              funnel = "logit_beta")

# The model --------------------------------------------------------------------------------------

latent_code <- '
struct Model {
  vrmcmc::Data data;
  vrmcmc::Array law, to_latent;
  std::vector<double> y, slope;
  explicit Model(const vrmcmc::Data& given)
      : data(given), law(given["law"]), to_latent(given["to_latent"]), y(given.dim),
        slope(given.dim) {}

  double term(int j) {
    const double v = y[j], a = law(j, 1), b = law(j, 2), c = law(j, 3);
    double& s = slope[j];
    switch (static_cast<int>(law(j, 0))) {
      case 0: s = -v; return -v * v / 2;
      case 1: s = a - std::exp(v); return a * v - std::exp(v);
      case 2: s = a - (a + b) / (1 + std::exp(-v));
              return a * v - (a + b) * (std::max(v, 0.0) + std::log1p(std::exp(-std::abs(v))));
      case 3: s = -(a + 1) * v / (a + v * v); return -(a + 1) / 2 * std::log1p(v * v / a);
      case 4: s = (a - 1) / v - 1; return (a - 1) * std::log(v) - v;
      case 5: s = (1 / v - a - 1) / v; return -(a + 1) * std::log(v) - 1 / v;
      case 6: s = (a - 1) / v - (b - 1) / (1 - v);
              return (a - 1) * std::log(v) + (b - 1) * std::log1p(-v);
      case 7: {
        const double z = (v - b) / c;
        const double one = std::log(1 - a) - v * v / 2, two = std::log(a / c) - z * z / 2;
        const double share = 1 / (1 + std::exp(one - two));
        s = -(1 - share) * v - share * z / c;
        return std::max(one, two) + std::log1p(std::exp(-std::abs(one - two)));
      }
      default: {
        const double sd = std::exp(b * y[0]), z = (v - a * (y[0] * y[0] - 1)) / sd;
        s = -z / sd;
        slope[0] += 2 * a * y[0] * z / sd + b * (z * z - 1);
        return -z * z / 2 - b * y[0];
      }
    }
  }

  double log_density(const double* x, double* gradient) {
    data.math.multiply(to_latent, x, y.data());
    double sum = 0;
    for (int j = 0; j < data.dim; ++j) sum += term(j);
    data.math.multiply_transposed(to_latent, slope.data(), gradient);
    return sum;
  }
};'

child_code <- 8

random_latents <- function(kind, dim) {
  odd <- c(TRUE, runif(dim - 1) < runif(1, 0, if (kind == "mixture") 0.3 else 1))
  latents <- lapply(odd, function(odd) laws[[if (odd) sample(kinds[[kind]], 1) else "normal"]]())
  if (kind %in% c("curvature", "funnel") && dim > 1) {
    latents[[1]] <- laws$normal()
    for (j in 1 + seq_len(min(dim - 1, sample(8, 1)))) {
      shape <- if (kind == "curvature") c(log_uniform(0.03, 0.6), 0) else c(0, runif(1, 0.1, 0.8))
      latents[[j]] <- new_law(child_code, shape, pnorm, identity)
    }
  }
  latents
}

# The `shift` and `scale` of a latent, given y1.
given_first <- function(law, first) {
  shape <- law$parameters * (law$code == child_code)
  if (all(shape == 0)) return(list(shift = 0 * first, scale = 1 + 0 * first))
  list(shift = shape[1] * (first^2 - 1), scale = exp(shape[2] * first))
}

exact_latents <- function(latents, count) {
  y <- vapply(latents, function(law) {
    # A table of the quantiles is as good for drawing, and far quicker.
    z <- seq(-7, 7, by = 0.01)
    splinefun(z, law$at(z))(rnorm(count))
  }, numeric(count))
  for (j in seq_along(latents)[-1]) {
    given <- given_first(latents[[j]], y[, 1])
    y[, j] <- given$shift + given$scale * y[, j]
  }
  y
}

# Outputs and their truths -----------------------------------------------------------------------

probs <- c(0.001, 0.025, 0.5, 0.975)
statistics <- c("mean", "sd", paste0("q", 100 * probs))

# An output is level(y1) + slope(y1) * y2, or else level(y1), which is then monotone. A `pole` is
# the normal score of y1 at which its slope changes sign.
new_output <- function(level, slope = NULL, pole = NULL) {
  list(level = level, slope = slope, pole = pole)
}

output_cdf <- function(output, latents, value) {
  given_score <- function(z) {
    first <- latents[[1]]$at(z)
    second <- given_first(latents[[2]], first)
    slope <- output$slope(first)
    below <- latents[[2]]$cdf(((value - output$level(first)) / slope - second$shift) / second$scale)
    dnorm(z) * ifelse(slope > 0, below, 1 - below)
  }
  cuts <- sort(c(-8:8, output$pole))
  sum(mapply(function(from, to) {
    integrate(given_score, from, to, rel.tol = 1e-10, abs.tol = 1e-14, stop.on.error = FALSE)$value
  }, cuts[-length(cuts)], cuts[-1]))
}

output_quantile <- function(output, latents, prob) {
  if (is.null(output$slope)) {
    ends <- output$level(latents[[1]]$at(qnorm(c(prob, 1 - prob))))
    return(if (prob < 0.5) min(ends) else max(ends))
  }
  uniroot(function(value) output_cdf(output, latents, value) - prob, c(-1, 1), extendInt = "upX",
          tol = 1e-11)$root
}

# By the trapezoid rule on normal scores. Inf if the integrand has not died out at the ends.
normal_scores <- seq(-24, 24, by = 0.02)

score_mean <- function(values) {
  terms <- values * dnorm(normal_scores) * 0.02
  if (isTRUE(max(abs(terms[c(1, length(terms))])) <= 1e-8 * sum(abs(terms)))) sum(terms) else Inf
}

output_moments <- function(output, latents) {
  if (!is.null(output$pole)) return(c(Inf, Inf))
  first <- latents[[1]]$at(normal_scores)
  centre <- output$level(first)
  variance <- 0
  if (!is.null(output$slope)) {
    own <- latents[[2]]$at(normal_scores)
    second <- given_first(latents[[2]], first)
    centre <- centre + output$slope(first) * (second$shift + second$scale * score_mean(own))
    variance <- (output$slope(first) * second$scale)^2 * score_mean((own - score_mean(own))^2)
  }
  mean <- score_mean(centre)
  c(mean, sqrt(score_mean((centre - mean)^2 + variance)))
}

random_outputs <- function(latents) {
  first <- latents[[1]]
  width <- function(law, of = identity) diff(of(law$at(c(-1, 1)))) / 2
  rate <- log_uniform(0.1, 1.2) / width(first, first$tamed)
  grown <- function(y) exp(rate * (first$tamed(y) - first$tamed(first$at(0))))
  outputs <- list(latent = new_output(identity), exponential = new_output(grown))
  floor <- runif(1, 0, 2)
  if (length(latents) == 1) {
    return(c(outputs, list(ratio = new_output(function(y) 1 / (floor + grown(y))))))
  }
  share <- runif(1, -1, 1) * width(latents[[2]]) / width(first)
  pole <- if (runif(1) < 0.2) runif(1, -2, -0.5)
  below <- if (is.null(pole)) function(y) floor + grown(y) else function(y) y - first$at(pole)
  c(outputs, list(linear = new_output(function(y) share * y, function(y) 1 + 0 * y),
                  ratio = new_output(function(y) 0, function(y) 1 / below(y), pole)))
}

# Targets ----------------------------------------------------------------------------------------

# With the `model`, `f`, and the `truth` as statistics x outputs, which is Inf where a moment does
# not exist and NA where it is not studied. `draw(count)` gives exact draws as a chain from
# elsewhere. The `light` outputs are the linear ones, if the target's tails are exponential at
# worst.
random_target <- function(seed) {
  set.seed(seed)
  kind <- sample(names(kinds), 1)
  dim <- floor(log_uniform(1, 51))
  latents <- random_latents(kind, dim)
  part <- function(name) sapply(latents, `[[`, name)
  free <- which(part("lower") == -Inf)
  from_latent <- diag(dim)
  turned <- runif(1) < 0.5 && length(free) > 1
  if (turned) from_latent[free, free] <- qr.Q(qr(matrix(rnorm(length(free)^2), length(free))))
  from_latent[free, ] <- exp(rnorm(length(free))) * from_latent[free, ]
  to_latent <- solve(from_latent)
  to_latent[abs(to_latent) < 1e-14] <- 0
  model_on <- function(...) {
    model_compiled(latent_code, list(law = cbind(part("code"), t(part("parameters"))),
                                     to_latent = to_latent), dim, ...)
  }

  outputs <- random_outputs(latents)
  truth <- vapply(outputs, function(output) {
    c(output_moments(output, latents),
      vapply(probs, output_quantile, 0, output = output, latents = latents))
  }, numeric(length(statistics)))
  chance <- log_uniform(0.003, 0.5)
  cut <- if (dim == 1) "latent" else sample(c("linear", "ratio"), 1, prob = c(3, 1))
  threshold <- output_quantile(outputs[[cut]], latents, 1 - chance)
  truth <- cbind(truth, indicator = c(chance, sqrt(chance * (1 - chance)), NA * probs))
  rownames(truth) <- statistics
  f <- function(x) {
    y <- x %*% t(to_latent[seq_len(min(dim, 2)), , drop = FALSE])
    values <- do.call(cbind, lapply(outputs, function(output) {
      output$level(y[, 1]) + if (is.null(output$slope)) 0 else output$slope(y[, 1]) * y[, 2]
    }))
    cbind(values, indicator = values[, cut] > threshold)
  }
  draw <- function(count) {
    x <- exact_latents(latents, count) %*% t(from_latent)
    as_chain(x, vrmcmc:::evaluate_model(model_on(), x, 1)$score, lower = part("lower"),
             upper = part("upper"))
  }
  light <- all(part("moments") == Inf) && (kind != "funnel" || dim == 1)
  list(kind = kind, dim = dim, turned = turned, f = f, truth = truth, draw = draw,
       model = model_on(lower = part("lower"), upper = part("upper")),
       light = if (light) c("latent", "linear"))
}
