#include "cli/progress_bar.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "report/formats/labels.h"

namespace imslint::cli {
namespace {

constexpr std::chrono::milliseconds kRedrawInterval{100};
constexpr std::uint64_t kBarWidth = 30;
constexpr std::size_t kProgressLineWidth = 72;

}  // namespace

ProgressBar::ProgressBar(std::uint64_t total_bytes, std::size_t files)
    : total_bytes_(total_bytes), files_(files), on_terminal_(isatty(STDERR_FILENO) == 1) {
  // With several files the bar shows at once, to say how many were found.
  if (files == 1) next_draw_ = std::chrono::steady_clock::now() + 3 * kRedrawInterval;
  advance(0);
}

ProgressBar::~ProgressBar() {
  if (drawn_) std::fprintf(stderr, "\r%*s\r", static_cast<int>(kProgressLineWidth), "");
}

void ProgressBar::advance(std::uint64_t bytes) {
  if (!on_terminal_) return;
  const std::lock_guard lock(mutex_);
  done_bytes_ += bytes;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + kRedrawInterval;
  std::string line = fmt::format("{} MB read", done_bytes_ / 1'000'000);
  if (total_bytes_ > 0) {
    const std::uint64_t percent = std::min<std::uint64_t>(100, done_bytes_ * 100 / total_bytes_);
    line =
        fmt::format("[{:<{}}] {:>3}% of {} MB in {}", std::string(percent * kBarWidth / 100, '#'), kBarWidth,
                    percent, (total_bytes_ + 999'999) / 1'000'000, report::counted(files_, "file"));
  }
  std::fputs(fmt::format("\r{:<{}}", line, kProgressLineWidth).c_str(), stderr);
  drawn_ = true;
}

}  // namespace imslint::cli
