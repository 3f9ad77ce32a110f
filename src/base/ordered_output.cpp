#include "base/ordered_output.h"

#include <atomic>

#include "base/parallel.h"

namespace imslint {

void write_in_order(std::size_t count, unsigned threads,
                    const std::function<void(std::size_t, Output&)>& make, Output& out) {
  constexpr std::size_t kUsualPieceBytes = 256 << 10;
  constexpr std::size_t kFailed = SIZE_MAX;
  std::atomic<std::size_t> turn = 0;
  run_in_parallel(count, threads, [&](std::size_t index) {
    try {
      MemoryOutput piece(kUsualPieceBytes);
      make(index, piece);
      for (std::size_t now = turn; now != index; now = turn) {
        if (now == kFailed) return;
        turn.wait(now);
      }
      out.write(piece.bytes());
      turn.compare_exchange_strong(index, index + 1);
      turn.notify_all();
    } catch (...) {
      turn = kFailed;
      turn.notify_all();
      throw;
    }
  });
}

}  // namespace imslint
