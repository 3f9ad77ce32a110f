#pragma once

#include <cstring>
#include <memory>
#include <string_view>

namespace imslint {

// A buffer that takes many small writes, and leaves to its subclass what happens when it is full.
class Output {
 public:
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;

  // Inlined, so that writing a literal is a few moves.
  [[gnu::always_inline]] void write(std::string_view bytes) {
    if (bytes.size() > capacity_ - used_) return overflow(bytes);
    if (!bytes.empty()) std::memcpy(buffer_.get() + used_, bytes.data(), bytes.size());
    used_ += bytes.size();
  }
  [[gnu::always_inline]] void write(char byte) { write({&byte, 1}); }

 protected:
  explicit Output(std::size_t capacity) : buffer_(new char[capacity]), capacity_(capacity) {}
  ~Output() = default;

  virtual void overflow(std::string_view bytes) = 0;

  std::unique_ptr<char[]> buffer_;
  std::size_t capacity_;
  std::size_t used_ = 0;
};

class MemoryOutput final : public Output {
 public:
  explicit MemoryOutput(std::size_t expected_bytes) : Output(expected_bytes) {}

  std::string_view bytes() const { return {buffer_.get(), used_}; }

 private:
  void overflow(std::string_view more) override {
    capacity_ = 2 * (used_ + more.size());
    std::unique_ptr<char[]> larger(new char[capacity_]);
    bytes().copy(larger.get(), used_);
    buffer_ = std::move(larger);
    used_ += more.copy(buffer_.get() + used_, more.size());
  }
};

}  // namespace imslint
