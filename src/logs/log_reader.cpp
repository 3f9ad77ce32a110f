#include "logs/log_reader.h"

#include <algorithm>

#include "base/text.h"
#include "base/text_file.h"

namespace imslint::logs {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::string_view kLittleEndianMark = "\xFF\xFE";
constexpr std::string_view kBigEndianMark = "\xFE\xFF";

// With this mark before it, any piece of the file decodes as its start does.
std::string_view byte_order_mark_for(std::string_view head) {
  if (head.size() < 2 || head.starts_with(kUtf8Mark)) return kUtf8Mark;
  if (head.starts_with(kLittleEndianMark) || head[1] == '\0') return kLittleEndianMark;
  return head.starts_with(kBigEndianMark) || head[0] == '\0' ? kBigEndianMark : kUtf8Mark;
}

// How much of a piece of UTF-16 holds whole characters.
std::size_t whole_characters(std::string_view bytes, std::string_view mark) {
  const std::size_t even = bytes.size() - bytes.size() % 2;
  const bool ends_in_pair = even >= 2 && (bytes[even - (mark == kBigEndianMark ? 2 : 1)] & 0xFC) == 0xD8;
  return ends_in_pair ? even - 2 : even;
}

}  // namespace

bool starts_as_text(std::string_view head) {
  const std::string text = decode_text(head.substr(0, 128));
  const auto is_control = [](char c) {
    return c >= 0 && c < ' ' && !is_space(c) && c != '\x1B' && c != '\f';
  };
  return !text.empty() && std::none_of(text.begin(), text.end(), is_control);
}

TextSource text_of(capture::InputStream& input) {
  const std::string_view mark = byte_order_mark_for(input.head());
  return [&input, mark, own_mark = input.head().starts_with(mark) ? mark.size() : 0,
          block = std::string(1 << 16, '\0'), piece = std::string(mark), text = std::string()]() mutable {
    for (text.clear(); text.empty();) {
      const std::size_t count = input.read(block.data(), block.size());
      if (count == 0) break;
      piece.append(block, own_mark, count - own_mark);
      own_mark = 0;
      const std::size_t size = mark == kUtf8Mark ? piece.size() : whole_characters(piece, mark);
      text = decode_text(std::string_view(piece).substr(0, size));
      piece.erase(mark.size(), size - mark.size());
    }
    return std::string_view(text);
  };
}

}  // namespace imslint::logs
