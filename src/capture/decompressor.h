#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace imslint::capture {

// Streaming gzip, zstd or xz, with any number of members or frames.
class Decompressor {
 public:
  // Null for data that starts as none of them.
  static std::unique_ptr<Decompressor> for_data(std::string_view head);

  virtual ~Decompressor() = default;
  // Takes bytes from the front of `input` and returns how many it wrote. Sets `damage` on corrupt data.
  virtual std::size_t run(std::string_view& input, char* out, std::size_t size, std::string& damage) = 0;
  // Whether the input may end here.
  virtual bool at_boundary() const = 0;
};

// "zip", "7z" and so on for data in an archive or a compression that is not read, else nothing.
std::string_view unread_packing(std::string_view head);

inline bool starts_as_xz(std::string_view head) {
  return head.starts_with("\3757zXZ");
}

}  // namespace imslint::capture
