# Prints the polynomial coefficients of src/simd/special.h, with their errors.

# Near-minimax on (-reach, reach): the Chebyshev series, rewritten in powers.
print_polynomial <- function(name, fun, reach, terms) {
  angle <- (seq_len(4000) - 0.5) / 4000
  chebyshev <- vapply(seq_len(terms) - 1, function(k) {
    mean(fun(reach * cospi(angle)) * cospi(k * angle)) * (if (k == 0) 1 else 2)
  }, 0)
  powers <- diag(terms)
  for (k in 3:terms) powers[, k] <- 2 * c(0, powers[-terms, k - 1]) - powers[, k - 2]
  coefficients <- drop(powers %*% chebyshev) / reach^(seq_len(terms) - 1)
  x <- reach * seq(-1, 1 - 1e-9, length.out = 10001)
  error <- max(abs(outer(x, seq_len(terms) - 1, "^") %*% coefficients / fun(x) - 1))
  cat(sprintf("%s, largest relative error %.1e:\n", name, error))
  cat(sprintf("%.17g", coefficients), sep = ", ", fill = 90)
}

print_polynomial("kExp", exp, log(2) / 2, 11)

# With R(t) = pnorm(-t) / dnorm(t) and u = (t - 5) / (t + 5), the function (t + 5) R(t) is smooth on
# -1 <= u <= 1, so one polynomial in u serves every t >= 0.
print_polynomial("kMills", reach = 1, terms = 20, function(u) {
  t <- 5 * (1 + u) / (1 - u)
  fraction <- t
  for (k in 400:1) fraction <- t + k / fraction
  (t + 5) * ifelse(t < 3, pnorm(-t) / dnorm(t), 1 / fraction)
})
