#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>

namespace imslint::report {

// Keeps the blocks of all spools of a run: in memory up to a budget, beyond it in one unlinked file under
// $TMPDIR. Threads may share it. Throws OutputError.
class BlockStore {
 public:
  static constexpr std::size_t kDefaultMemoryBytes = std::size_t{16} << 20;

  struct Block {
    std::string bytes;  // empty if it is in the file
    std::uint64_t offset = 0;
    std::size_t size = 0;
  };

  explicit BlockStore(std::size_t memory_bytes = kDefaultMemoryBytes) : memory_left_(memory_bytes) {}
  ~BlockStore();
  BlockStore(const BlockStore&) = delete;
  BlockStore& operator=(const BlockStore&) = delete;

  Block put(std::string_view bytes);
  // A view into the block itself or into `buffer`.
  std::string_view get(const Block& block, std::string& buffer) const;

 private:
  [[noreturn]] void fail() const;

  std::mutex mutex_;
  std::size_t memory_left_;
  int descriptor_ = -1;
  std::uint64_t file_size_ = 0;
};

}  // namespace imslint::report
