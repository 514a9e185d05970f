#include "parallel/team.h"

#include <algorithm>
#include <exception>
#include <future>
#include <vector>

namespace vrmcmc {
namespace {

constexpr std::chrono::milliseconds kPollEvery{50};

struct Stopped : std::exception {};

}  // namespace

void Team::checkpoint(Index work) {
  if (work > 0) work_.fetch_add(work, std::memory_order_relaxed);
  if (stopping_.load(std::memory_order_relaxed)) throw Stopped();
  if (std::this_thread::get_id() != caller_ || Clock::now() - last_poll_ < kPollEvery) return;
  poll_(work_.load(std::memory_order_relaxed));
  last_poll_ = Clock::now();
}

void Team::run(Index count, const std::function<void(Index)>& task) {
  std::atomic<Index> next{0};
  std::exception_ptr failure;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      if (!stopping_.exchange(true)) failure = std::current_exception();
    }
  };
  const auto work = [&] {
    const std::function<void(Index)> own_task = task;  // NOLINT(performance-unnecessary-copy-*)
    for (Index i = next++; i < count; i = next++) {
      checkpoint();
      own_task(i);
    }
  };

  std::vector<std::future<void>> helpers;
  guarded([&] {
    for (Index i = 1; i < std::min(threads_, count); ++i) {
      helpers.push_back(std::async(std::launch::async, [&] { guarded(work); }));
    }
    work();
    for (const auto& helper : helpers) {
      while (helper.wait_for(kPollEvery) != std::future_status::ready) checkpoint();
    }
  });
  for (const auto& helper : helpers) helper.wait();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace vrmcmc
