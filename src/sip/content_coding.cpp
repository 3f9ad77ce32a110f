#include "sip/content_coding.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <new>

#include "base/text.h"

namespace imslint::sip {
namespace {

// What zlib takes for its window size also chooses the wrapping.
constexpr int kGzipFormat = 16 + MAX_WBITS;
constexpr int kZlibFormat = MAX_WBITS;

// Appends to `storage`, up to the size `limit`.
Decoding inflate_into(std::string_view input, int format, std::string& storage, std::size_t limit) {
  z_stream stream{};
  if (inflateInit2(&stream, format) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<const Bytef*>(input.data());
  stream.avail_in = static_cast<uInt>(input.size());
  std::array<char, 4096> chunk{};
  int status = Z_OK;
  bool fits = true;
  while (status == Z_OK && fits) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    status = inflate(&stream, Z_NO_FLUSH);
    const std::size_t size = chunk.size() - stream.avail_out;
    fits = storage.size() + size <= limit;
    if (fits) storage.append(chunk.data(), size);
    // A gzip file may have several members (RFC 1952 2.2).
    if (status == Z_STREAM_END && stream.avail_in > 0) status = inflateReset(&stream);
  }
  inflateEnd(&stream);
  if (!fits) return Decoding::too_large;
  return status == Z_STREAM_END ? Decoding::done : Decoding::corrupt;
}

}  // namespace

Decoding decode_body(std::span<const Element> codings, std::string_view& body, std::string& storage) {
  const std::size_t limit = storage.size() + kMaxDecodedBytes;
  std::string_view decoded = body;
  for (auto coding = codings.rbegin(); coding != codings.rend(); ++coding) {
    if (iequals(coding->value, "identity")) continue;
    const bool is_gzip = iequals(coding->value, "gzip") || iequals(coding->value, "x-gzip");
    if (!is_gzip && !iequals(coding->value, "deflate")) return Decoding::unknown_coding;
    const std::size_t start = storage.size();
    const Decoding result = inflate_into(decoded, is_gzip ? kGzipFormat : kZlibFormat, storage, limit);
    if (result != Decoding::done) return result;
    decoded = std::string_view(storage).substr(start);
  }
  body = decoded;
  return Decoding::done;
}

}  // namespace imslint::sip
