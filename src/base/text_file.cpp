#include "base/text_file.h"

#include <fmt/core.h>
#include <iconv.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "base/error.h"

namespace imslint {
namespace {

constexpr std::size_t kMaxTextFileBytes = std::size_t{1} << 30;

std::string from_utf16(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) throw InputError("this system cannot convert UTF-16");
  std::string text(bytes.size() * 2, '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  while (iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) && in_left >= 2) {
    // A lone surrogate spoils only itself.
    in += 2;
    in_left -= 2;
    *out++ = '?';
    --out_left;
  }
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return std::string(bytes.substr(3));
  if (bytes.starts_with("\xFF\xFE")) return from_utf16(bytes.substr(2), "UTF-16LE");
  if (bytes.starts_with("\xFE\xFF")) return from_utf16(bytes.substr(2), "UTF-16BE");
  if (bytes.size() >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
    return from_utf16(bytes, "UTF-16LE");
  if (bytes.size() >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
    return from_utf16(bytes, "UTF-16BE");
  return std::string(bytes);
}

std::string read_text_file(const std::string& path, std::string_view what) {
  const auto error = [&](std::string_view cause) {
    return InputError(fmt::format("{}: cannot read the {}: {}", path, what, cause));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw error(std::strerror(errno));
  std::string bytes;
  char block[1 << 16];
  while (const std::size_t count = std::fread(block, 1, sizeof block, file.get())) {
    if (bytes.size() + count > kMaxTextFileBytes) throw error("it is larger than 1 GiB");
    bytes.append(block, count);
  }
  if (std::ferror(file.get())) throw error(std::strerror(errno));
  return decode_text(bytes);
}

}  // namespace imslint
