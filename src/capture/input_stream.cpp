#include "capture/input_stream.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "base/error.h"
#include "capture/decompressor.h"

namespace imslint::capture {
namespace {

constexpr std::size_t kHeadBytes = 64 << 10;

}  // namespace

InputStream::InputStream(const std::string& path, Progress progress)
    : path_(path),
      progress_(std::move(progress)),
      descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0)
    throw InputError(fmt::format("{}: cannot read the capture: {}", name(), std::strerror(errno)));
  struct stat status {};
  const bool is_file = fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
  is_regular_file_ = is_file && path != "-";
  if (!is_file) interruption_.emplace();
  fill_head();
  is_xz_ = starts_as_xz(head_);
  decompressor_ = Decompressor::for_data(head_);
  if (!decompressor_) return;
  compressed_ = std::move(head_);
  const std::size_t filled = compressed_.size();
  compressed_.resize(kHeadBytes);
  unread_ = {compressed_.data(), filled};
  fill_head();
}

InputStream::~InputStream() {
  close(descriptor_);
}

void InputStream::fill_head() {
  head_.assign(kHeadBytes, '\0');
  std::size_t filled = 0;
  while (filled < head_.size()) {
    const std::size_t count = read_clear(head_.data() + filled, head_.size() - filled);
    if (count == 0) break;
    filled += count;
  }
  head_.resize(filled);
}

std::size_t InputStream::read(char* out, std::size_t size) {
  if (head_read_ == head_.size()) return read_clear(out, size);
  const std::size_t count = head_.copy(out, size, head_read_);
  head_read_ += count;
  return count;
}

std::size_t InputStream::read_file(char* out, std::size_t size) {
  if (interruption_ && !interruption_->wait_for(descriptor_)) return 0;
  ssize_t count = 0;
  do {
    count = ::read(descriptor_, out, size);
  } while (count < 0 && errno == EINTR);
  if (count < 0) damage_ = std::strerror(errno);
  if (count <= 0) return 0;
  if (progress_) progress_(static_cast<std::uint64_t>(count));
  return static_cast<std::size_t>(count);
}

std::size_t InputStream::read_clear(char* out, std::size_t size) {
  while (damage_.empty()) {
    if (!decompressor_) return read_file(out, size);
    if (const std::size_t count = decompressor_->run(unread_, out, size, damage_)) return count;
    if (!unread_.empty() || !damage_.empty()) continue;
    unread_ = {compressed_.data(), read_file(compressed_.data(), compressed_.size())};
    if (!unread_.empty()) continue;
    if (damage_.empty() && !decompressor_->at_boundary()) damage_ = "the compressed data is cut short";
    break;
  }
  return 0;
}

}  // namespace imslint::capture
