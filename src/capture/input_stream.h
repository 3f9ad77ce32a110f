#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "capture/interruption.h"

namespace imslint::capture {

class Decompressor;

// The bytes of a file or of stdin ("-"), decompressed if they are gzip, zstd or xz.
class InputStream {
 public:
  // For readers: large enough to make system calls rare, and small enough to stay in the cache.
  static constexpr std::size_t kBufferBytes = 128 << 10;

  using Progress = std::function<void(std::uint64_t)>;

  // Throws InputError. `progress` is told of the bytes taken from the file.
  explicit InputStream(const std::string& path, Progress progress = {});
  ~InputStream();
  InputStream(const InputStream&) = delete;
  InputStream& operator=(const InputStream&) = delete;

  // The first bytes. Valid until read() is called, which starts with them.
  std::string_view head() const { return head_; }
  // 0 at the end, and after damage.
  std::size_t read(char* out, std::size_t size);

  const std::string& path() const { return path_; }
  // For messages.
  std::string name() const { return path_ == "-" ? "standard input" : path_; }
  // Whether the path can be opened a second time, which a pipe cannot.
  bool is_regular_file() const { return is_regular_file_; }
  // Whether libwiretap can decompress the file by itself.
  bool suits_wiretap() const { return is_regular_file_ && !is_xz_; }
  // Whether Ctrl-C has ended this pipe.
  bool was_interrupted() const { return interruption_ && interruption_->has_happened(); }
  // Why the bytes ended early, or nothing.
  const std::string& damage() const { return damage_; }

 private:
  std::size_t read_file(char* out, std::size_t size);
  std::size_t read_clear(char* out, std::size_t size);
  void fill_head();

  std::string path_;
  Progress progress_;
  int descriptor_ = -1;
  bool is_regular_file_ = false;
  bool is_xz_ = false;
  std::optional<Interruption> interruption_;  // unless the bytes come from a file
  std::string head_;
  std::size_t head_read_ = 0;
  std::unique_ptr<Decompressor> decompressor_;
  std::string compressed_;
  std::string_view unread_;  // of compressed_
  std::string damage_;
};

}  // namespace imslint::capture
