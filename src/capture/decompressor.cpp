#include "capture/decompressor.h"

#define ZLIB_CONST
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <new>

namespace imslint::capture {
namespace {

class Gzip final : public Decompressor {
 public:
  Gzip() {
    constexpr int kExpectGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kExpectGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

  std::size_t run(std::string_view& input, char* out, std::size_t size, std::string& damage) override {
    // Tapes and some archivers pad the last member with zeros.
    while (at_boundary_ && input.starts_with('\0')) input.remove_prefix(1);
    if (at_boundary_ && input.empty()) return 0;
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = reinterpret_cast<Bytef*>(out);
    stream_.avail_out = static_cast<uInt>(size);
    const int status = inflate(&stream_, Z_NO_FLUSH);
    input.remove_prefix(input.size() - stream_.avail_in);
    at_boundary_ = status == Z_STREAM_END;
    if (at_boundary_) {
      inflateReset(&stream_);
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
      damage = std::string("the gzip data is corrupt: ") + (stream_.msg ? stream_.msg : zError(status));
    }
    return size - stream_.avail_out;
  }

  bool at_boundary() const override { return at_boundary_; }

 private:
  z_stream stream_{};
  bool at_boundary_ = false;
};

class Zstd final : public Decompressor {
 public:
  Zstd() {
    if (!stream_) throw std::bad_alloc();
  }

  std::size_t run(std::string_view& input, char* out, std::size_t size, std::string& damage) override {
    if (at_boundary_ && input.empty()) return 0;
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{out, size, 0};
    const std::size_t status = ZSTD_decompressStream(stream_.get(), &to, &from);
    input.remove_prefix(from.pos);
    at_boundary_ = status == 0;
    if (ZSTD_isError(status)) damage = std::string("the zstd data is corrupt: ") + ZSTD_getErrorName(status);
    return to.pos;
  }

  bool at_boundary() const override { return at_boundary_; }

 private:
  std::unique_ptr<ZSTD_DStream, std::size_t (*)(ZSTD_DStream*)> stream_{ZSTD_createDStream(),
                                                                        ZSTD_freeDStream};
  bool at_boundary_ = false;
};

class Xz final : public Decompressor {
 public:
  Xz() { start_stream(); }
  ~Xz() override { lzma_end(&stream_); }

  std::size_t run(std::string_view& input, char* out, std::size_t size, std::string& damage) override {
    // Zeros may stand between streams.
    while (at_boundary_ && input.starts_with('\0')) input.remove_prefix(1);
    if (at_boundary_ && input.empty()) return 0;
    if (at_boundary_) start_stream();
    stream_.next_in = reinterpret_cast<const std::uint8_t*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<std::uint8_t*>(out);
    stream_.avail_out = size;
    const lzma_ret status = lzma_code(&stream_, LZMA_RUN);
    input.remove_prefix(input.size() - stream_.avail_in);
    at_boundary_ = status == LZMA_STREAM_END;
    if (status == LZMA_MEMLIMIT_ERROR) {
      damage = "the xz data needs over 256 MiB of memory; unpack it first";
    } else if (!at_boundary_ && status != LZMA_OK && status != LZMA_BUF_ERROR) {
      damage = "the xz data is corrupt";
    }
    return size - stream_.avail_out;
  }

  bool at_boundary() const override { return at_boundary_; }

 private:
  static constexpr std::uint64_t kMaxMemory = 256 << 20;  // xz -9 needs 65 MiB

  void start_stream() {
    if (lzma_stream_decoder(&stream_, kMaxMemory, 0) != LZMA_OK) throw std::bad_alloc();
  }

  lzma_stream stream_{};
  bool at_boundary_ = false;
};

}  // namespace

std::string_view unread_packing(std::string_view head) {
  constexpr std::size_t kTarMagicAt = 257;
  if (head.starts_with("PK\x03\x04")) return "zip";
  if (head.starts_with("7z\xBC\xAF")) return "7z";
  if (head.starts_with("Rar!\x1A")) return "rar";
  if (head.starts_with("BZh") && head.size() > 4 && head.substr(4).starts_with("1AY&SY")) return "bzip2";
  const bool is_tar = head.size() > kTarMagicAt && head[kTarMagicAt - 1] == 0 &&
                      head.substr(kTarMagicAt).starts_with("ustar");
  return is_tar ? "tar" : "";
}

std::unique_ptr<Decompressor> Decompressor::for_data(std::string_view head) {
  if (head.starts_with("\x1F\x8B")) return std::make_unique<Gzip>();
  if (starts_as_xz(head)) return std::make_unique<Xz>();
  // pzstd starts with a skippable frame (RFC 8878 3.1.2).
  const bool skippable = head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
  if (head.starts_with("\x28\xB5\x2F\xFD") || skippable) return std::make_unique<Zstd>();
  return nullptr;
}

}  // namespace imslint::capture
