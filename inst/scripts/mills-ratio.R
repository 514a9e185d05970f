# Prints the coefficients `kMills` of src/simd/special.h, and their error.
#
# With R(t) = pnorm(-t) / dnorm(t) and u = (t - 5) / (t + 5), the function (t + 5) R(t) is smooth on
# -1 <= u <= 1, so one polynomial in u serves every t >= 0.

mills_ratio <- function(t) {
  fraction <- t
  for (k in 400:1) fraction <- t + k / fraction
  ifelse(t < 3, pnorm(-t) / dnorm(t), 1 / fraction)
}

shift <- 5
terms <- 20
angle <- (seq_len(4000) - 0.5) / 4000
t <- shift * (1 + cospi(angle)) / (1 - cospi(angle))
chebyshev <- vapply(seq_len(terms) - 1, function(k) {
  mean((t + shift) * mills_ratio(t) * cospi(k * angle)) * (if (k == 0) 1 else 2)
}, 0)

powers <- diag(terms)
for (k in 3:terms) powers[, k] <- 2 * c(0, powers[-terms, k - 1]) - powers[, k - 2]
coefficients <- drop(powers %*% chebyshev)

t <- c(seq(0, 50, by = 0.01), 10^(2:8))
fitted <- drop(outer((t - shift) / (t + shift), seq_len(terms) - 1, "^") %*% coefficients)
cat(sprintf("%.17g", coefficients), sep = ", ", fill = 90)
cat("largest relative error:", max(abs(fitted / (t + shift) / mills_ratio(t) - 1)), "\n")
