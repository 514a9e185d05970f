// Statistics of one quantity's draws, held as `chains` runs of n values.
#ifndef VRMCMC_SUMMARY_SUMMARY_H_
#define VRMCMC_SUMMARY_SUMMARY_H_

#include <vector>

#include "linalg/block.h"

namespace vrmcmc {

struct Series {
  const double* values;
  Index n;
  Index chains;

  Index size() const { return n * chains; }
};

struct Moments {
  double mean;
  double spread;  // the standard deviation
};

// Safe at any scale of the values. `weight` may be null.
Moments moments(const Series& series, const double* weight);

// The variance of the sum of a series with mean zero, allowing for autocorrelation.
double variance_of_sum(const Series& series);

// How many of some `draws` with this autocorrelation `time` form their tail, as in Pareto smoothed
// importance sampling (Vehtari et al. 2024).
Index tail_length(double draws, double time);

// Drops most values that are not among the `count` largest.
void keep_largest(std::vector<double>& values, Index count);

// What the tail beyond the largest of these centred sums adds to the variance of their total, if
// it has this Pareto `shape`. Overwrites them.
double unseen_variance(std::vector<double>& sums, double shape);

// The draws' distances from their median, on the side of the farthest. The generalised Pareto shape
// of their p-th power is p * hill + bend. The defaults are for too few distinct values.
struct Tail {
  double hill = 0.0;
  double bend = -1.0;
  double error = 0.0;       // of a shape near 1
  double root_score = 0.0;  // standard scores for being heavier than exponential: of their roots,
  double score = 0.0;       // and of themselves
  double share = 0.0;       // of all the draws that are not at the median
};
Tail fit_tail(const Series& series, const double* weight, double time);

struct MeanSummary {
  Moments moments;
  double sample_error;  // the standard error that the draws show
  double unseen_error;  // what the tail beyond them adds to it, in squares
};

// For values of a moderate size. Also writes their weighted sums about the mean, over `batches`
// stretches of each chain. Sums over each autocorrelation `time` show the tail.
MeanSummary summarise_mean(const Series& series, const double* weight, Index time, double shape,
                           Index batches, double* batch_sums, std::vector<double>& scratch);

struct Ranked {
  double value;
  int place;
  bool operator<(const Ranked& other) const { return value < other.value; }
};
std::vector<Ranked> sorted_draws(Index size, const double* x);

// The upper of two middle values.
double median(Index size, const double* x);

struct OrderedDraws {
  Index size;
  const double* values;
  const double* weight;  // null for equal ones
  const int* order;      // of rising values, counted from 1
};

// With equal weights, the default of R's quantile().
double quantile(const OrderedDraws& draws, double level, bool nearest);

// The rank-normalised split R-hat of Vehtari et al. (2021), from every `thin`-th draw. With S draws
// in the halves, entry 2 (r - 1) of `normal_score` belongs to rank r, for r = 1, 1.5, ..., S.
double rank_rhat(const Series& series, Index thin, const double* normal_score);

// Logs of the weights that turn ULA's draws into the target's, for one chain of n + 2 rows.
struct UlaPath {
  Index n;
  Index dim;
  ConstPanel state;
  ConstPanel score;
  const double* log_density;
  const double* step;
  bool scheduled;
};
void path_log_weights(const UlaPath& path, Index window, double* out);

// Step times the curvature met by each of the n + 1 moves, as a ratio: adds |change in score|^2
// times step to `bend` and |change in score . move| to `travel`.
void path_curvature(const UlaPath& path, double* bend, double* travel);

// The power at which the tail decays, judged from the `count` draws farthest from the median, by
// Hill's estimate and by the score if there is one.
double tail_index(Index size, const double* x, const double* score, Index count);

// phi' + phi s has mean zero for any phi of one coordinate, unless the density jumps or ends where
// phi is not zero. Tries ramps into both tails and tents between, and gives the one that misses by
// the most standard errors.
struct Flux {
  double standard_score;
  int side;  // -1 for the lower tail, 1 for the upper, 0 between
};
Flux largest_flux(Index size, const double* x, const double* score, const double* weight);

}  // namespace vrmcmc

#endif  // VRMCMC_SUMMARY_SUMMARY_H_
