#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace imslint {

// UTF-8 without a byte-order mark, from UTF-8 or UTF-16 (with a mark, or told by its zero bytes).
// Line endings, and bytes that are no UTF-8, are kept.
std::string decode_text(std::string_view bytes);

// A file that people edit or keep, piece by piece as UTF-8. Its encoding is told as by decode_text, and a
// byte that is no UTF-8 is taken for Windows-1252, or kept if the text cannot be that. Throws InputError,
// which calls the file a `what`.
class TextFile {
 public:
  TextFile(const std::string& path, std::string_view what);

  // Empty at the end.
  std::string next_piece();
  std::string rest();

 private:
  bool read_block();
  [[noreturn]] void fail(std::string_view cause) const;

  std::string error_start_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::string_view encoding_;
  std::string undecoded_;
};

inline std::string read_text_file(const std::string& path, std::string_view what) {
  return TextFile(path, what).rest();
}

}  // namespace imslint
