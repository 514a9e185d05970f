// Runs tasks on threads while the calling thread listens for an interrupt.
#ifndef VRMCMC_PARALLEL_TEAM_H_
#define VRMCMC_PARALLEL_TEAM_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>
#include <utility>

#include "simd/kernels.h"

namespace vrmcmc {

class Team {
 public:
  // `poll` gets the work reported so far. It runs on the calling thread only, and stops the team
  // by throwing.
  Team(Index threads, std::function<void(Index)> poll)
      : threads_(threads), poll_(std::move(poll)) {}

  // Calls task(0), ..., task(count - 1). Each thread calls its own copy of `task`, so scratch
  // space captured by value is private. Rethrows the first exception after joining all threads.
  void run(Index count, const std::function<void(Index)>& task);

  // Long tasks call this often; it throws once the team is stopping.
  void checkpoint(Index work = 0);

 private:
  using Clock = std::chrono::steady_clock;

  Index threads_;
  std::function<void(Index)> poll_;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point last_poll_ = Clock::now();
  std::atomic<bool> stopping_{false};
  std::atomic<Index> work_{0};
};

}  // namespace vrmcmc

#endif  // VRMCMC_PARALLEL_TEAM_H_
