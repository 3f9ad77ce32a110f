#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>

namespace imslint::cli {

// A bar on stderr, if that is a terminal and the run is long enough to need one. It wipes itself out.
class ProgressBar {
 public:
  // `total_bytes` is 0 where the input is a pipe.
  ProgressBar(std::uint64_t total_bytes, std::size_t files);
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  // Any thread may call it.
  void advance(std::uint64_t bytes);

 private:
  std::mutex mutex_;
  std::uint64_t total_bytes_;
  std::uint64_t done_bytes_ = 0;
  std::size_t files_;
  bool on_terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace imslint::cli
