#include "report/model/block_store.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "base/output_file.h"
#include "base/temporary_file.h"

namespace imslint::report {

BlockStore::~BlockStore() {
  if (descriptor_ >= 0) close(descriptor_);
}

BlockStore::Block BlockStore::put(std::string_view bytes) {
  Block block{.size = bytes.size()};
  {
    const std::lock_guard lock(mutex_);
    if (bytes.size() <= memory_left_) {
      memory_left_ -= bytes.size();
      block.bytes = bytes;
      return block;
    }
    if (descriptor_ < 0) descriptor_ = open_temporary_file();
    if (descriptor_ < 0) fail();
    block.offset = file_size_;
    file_size_ += bytes.size();
  }
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = pwrite(descriptor_, bytes.data() + done, bytes.size() - done,
                                 static_cast<off_t>(block.offset + done));
    if (count < 0 && errno != EINTR) fail();
    if (count > 0) done += static_cast<std::size_t>(count);
  }
  return block;
}

std::string_view BlockStore::get(const Block& block, std::string& buffer) const {
  if (!block.bytes.empty()) return block.bytes;
  if (buffer.size() < block.size) buffer.resize(block.size);
  for (std::size_t done = 0; done < block.size;) {
    const ssize_t count =
        pread(descriptor_, buffer.data() + done, block.size - done, static_cast<off_t>(block.offset + done));
    if (count == 0) errno = EIO;
    if (count <= 0 && errno != EINTR) fail();
    if (count > 0) done += static_cast<std::size_t>(count);
  }
  return {buffer.data(), block.size};
}

void BlockStore::fail() const {
  throw OutputError(
      fmt::format("{}: cannot keep the results in a temporary file: {}; TMPDIR chooses the folder",
                  temporary_folder(), std::strerror(errno)));
}

}  // namespace imslint::report
