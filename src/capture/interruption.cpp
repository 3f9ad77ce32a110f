#include "capture/interruption.h"

#include <poll.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <mutex>

namespace imslint::capture {
namespace {

// The capture tool gets the signal too, and then writes out what it has buffered.
constexpr std::int64_t kLastBytesMillis = 500;
// timeout(1) and sudo send one Ctrl-C twice.
constexpr std::int64_t kSamePressMillis = 1000;
// Any thread may get the signal, so the reader looks for it at this interval.
constexpr int kPollMillis = 100;

std::atomic<std::int64_t> interrupted_at = 0;
std::mutex handler_mutex;
int handler_users = 0;
struct sigaction earlier_handler {};

std::int64_t monotonic_millis() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return 1 + now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
}

void on_interrupt(int signal) {
  std::int64_t first = 0;
  const std::int64_t now = monotonic_millis();
  if (interrupted_at.compare_exchange_strong(first, now) || now - first < kSamePressMillis) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

Interruption::Interruption() {
  const std::lock_guard lock(handler_mutex);
  if (handler_users++ > 0) return;
  sigaction(SIGINT, nullptr, &earlier_handler);
  // A shell has its background jobs ignore Ctrl-C.
  if (earlier_handler.sa_handler == SIG_IGN) return;
  struct sigaction handler {};
  handler.sa_handler = on_interrupt;
  handler.sa_flags = SA_RESTART;
  sigaction(SIGINT, &handler, nullptr);
}

Interruption::~Interruption() {
  const std::lock_guard lock(handler_mutex);
  if (--handler_users == 0 && !has_happened()) sigaction(SIGINT, &earlier_handler, nullptr);
}

bool Interruption::has_happened() const {
  return interrupted_at != 0;
}

bool Interruption::wait_for(int descriptor) const {
  while (!has_happened() || monotonic_millis() - interrupted_at < kLastBytesMillis) {
    pollfd watched{descriptor, POLLIN};
    if (poll(&watched, 1, kPollMillis) > 0) return true;
  }
  return false;
}

}  // namespace imslint::capture
