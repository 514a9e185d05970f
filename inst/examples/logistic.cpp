// For model_compiled(): logistic regression with a N(0, 10^2) prior on each coefficient. `design`
// is the design matrix, with the sign turned in the rows of failures.
struct Model {
  vrmcmc::Array design;
  vrmcmc::Math math;
  std::vector<double> eta;

  explicit Model(const vrmcmc::Data& data)
      : design(data["design"]), math(data.math), eta(design.rows) {}

  double log_density(const double* x, double* gradient) {
    math.multiply(design, x, eta.data());
    double sum = math.log_logistic_cdf(design.rows, eta.data());
    math.multiply_transposed(design, eta.data(), gradient);
    for (int j = 0; j < design.columns; ++j) {
      sum -= x[j] * x[j] / 200;
      gradient[j] -= x[j] / 100;
    }
    return sum;
  }
};
