#include "base/text_file.h"

#include <fmt/core.h>
#include <iconv.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "base/error.h"

namespace imslint {
namespace {

constexpr std::size_t kMaxTextFileBytes = std::size_t{1} << 30;
constexpr std::size_t kTextBlockBytes = 1 << 16;
constexpr std::string_view kUtf8 = "UTF-8";
constexpr std::string_view kWindows1252 = "CP1252";

// Removes the byte-order mark.
std::string_view take_encoding(std::string_view& bytes) {
  constexpr std::pair<std::string_view, std::string_view> kMarks[] = {{"\xEF\xBB\xBF", kUtf8},

                                                                      {"\xFF\xFE", "UTF-16LE"},
                                                                      {"\xFE\xFF", "UTF-16BE"}};
  for (const auto& [mark, encoding] : kMarks) {
    if (!bytes.starts_with(mark)) continue;
    bytes.remove_prefix(mark.size());
    return encoding;
  }
  if (bytes.size() >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return "UTF-16LE";
  if (bytes.size() >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3]) return "UTF-16BE";
  return kUtf8;
}

bool is_plain_ascii(std::string_view bytes) {
  unsigned char all = 0;
  for (const char c : bytes) all |= static_cast<unsigned char>(c);
  return all < 0x80;
}

// Western text has no long runs of accented letters. One that does is in another code page, which we do not
// guess.
std::size_t foreign_run(std::string_view bytes) {
  constexpr std::size_t kShortestRun = 4;
  std::size_t length = 0;
  while (length < bytes.size() && (bytes[length] & 0x80) != 0 && bytes[length] != '\xA0') ++length;
  return length >= kShortestRun ? length : 0;
}

// A character that is cut at the end stays in `bytes`, unless it can be Windows-1252 and nothing follows.
std::string take_as_utf8(std::string_view& bytes, std::string_view encoding, bool more_follows = false) {
  iconv_t converter = iconv_open("UTF-8", std::string(encoding).c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InputError(fmt::format("this system cannot convert {}; save the file as UTF-8", encoding));
  const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
  std::string text(bytes.size() * 3, '\0');
  char* out = text.data();
  std::size_t out_left = text.size();
  while (!bytes.empty()) {
    char* in = const_cast<char*>(bytes.data());
    std::size_t in_left = bytes.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    bytes = {in, in_left};
    if (bytes.empty() || (errno == EINVAL && (more_follows || encoding != kUtf8))) break;
    // What cannot be converted spoils only itself.
    const std::size_t kept = encoding == kUtf8 ? foreign_run(bytes) : 0;
    std::string_view stray = bytes.substr(0, kept > 0 ? kept : encoding.starts_with("UTF-16") ? 2 : 1);
    bytes.remove_prefix(stray.size());
    std::string replacement = kept > 0 ? std::string(stray) : "?";
    if (kept == 0 && encoding == kUtf8) replacement = take_as_utf8(stray, kWindows1252);
    out += replacement.copy(out, replacement.size());
    out_left -= replacement.size();
  }
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  const std::string_view encoding = take_encoding(bytes);
  return encoding == kUtf8 ? std::string(bytes) : take_as_utf8(bytes, encoding);
}

TextFile::TextFile(const std::string& path, std::string_view what)
    : error_start_(fmt::format("{}: cannot read the {}", path, what)),
      file_(std::fopen(path.c_str(), "rb"), std::fclose) {
  if (!file_) fail(std::strerror(errno));
  read_block();
  std::string_view head = undecoded_;
  if (head.starts_with("PK\3\4") || head.starts_with("\xD0\xCF\x11\xE0"))
    fail("it is a zip archive or an office document; unpack it, or save it as plain text");
  if (head.starts_with("\x1F\x8B")) fail("it is compressed with gzip; unpack it");
  if (head.starts_with({"\xFF\xFE\0\0", 4})) fail("it is UTF-32; save it as UTF-8");
  encoding_ = take_encoding(head);
  undecoded_.erase(0, undecoded_.size() - head.size());
}

std::string TextFile::next_piece() {
  const bool more_follows = read_block();
  if (encoding_ == kUtf8 && is_plain_ascii(undecoded_)) return std::exchange(undecoded_, {});
  std::string_view bytes = undecoded_;
  std::string piece = take_as_utf8(bytes, encoding_, more_follows);
  undecoded_.erase(0, undecoded_.size() - bytes.size());
  return piece;
}

std::string TextFile::rest() {
  std::string text;
  for (std::string piece; !(piece = next_piece()).empty(); text += piece) {
    if (text.size() + piece.size() > kMaxTextFileBytes) fail("it is larger than 1 GiB");
  }
  return text;
}

// Returns whether the block was whole.
bool TextFile::read_block() {
  char block[kTextBlockBytes];
  const std::size_t count = std::fread(block, 1, sizeof block, file_.get());
  if (std::ferror(file_.get())) fail(std::strerror(errno));
  undecoded_.append(block, count);
  return count == sizeof block;
}

void TextFile::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", error_start_, cause));
}

}  // namespace imslint
