#include "capture/pcap_source.h"

#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <algorithm>
#include <cstdio>
#include <new>

#include "capture/pcapng_scanner.h"

namespace imslint::capture {
namespace {

// Large enough to make system calls rare, and small enough to stay in the cache.
constexpr std::size_t kStdioBufferBytes = 128 << 10;

// libpcap reports DLT_ numbers, of which a few differ from those in the file.
int link_type_of(int dlt) {
  switch (dlt) {
    case DLT_ATM_RFC1483:
      return 100;
    case DLT_RAW:
      return 101;
    case DLT_ATM_CLIP:
      return 106;
    default:
      return dlt;
  }
}

class PcapSource final : public FrameSource {
 public:
  explicit PcapSource(InputStream& input)
      : input_(input), is_pcapng_(input.head().starts_with(PcapngScanner::kMagic)) {}

  bool open(std::string& why_not) {
    std::FILE* file = fopencookie(this, "rb", {.read = read_for_libpcap});
    if (!file) throw std::bad_alloc();
    std::setvbuf(file, buffer_.get(), _IOFBF, kStdioBufferBytes);
    __fsetlocking(file, FSETLOCKING_BYCALLER);
    char cause[PCAP_ERRBUF_SIZE] = {};
    pcap_.reset(pcap_fopen_offline(file, cause));
    if (!pcap_) {
      std::fclose(file);
      why_not = input_.damage().empty() ? cause : input_.damage();
      return false;
    }
    link_type_ = link_type_of(pcap_datalink(pcap_.get()));
    return true;
  }

  bool next(Frame& frame) override {
    pcap_pkthdr* header = nullptr;
    const u_char* data = nullptr;
    const int status = pcap_next_ex(pcap_.get(), &header, &data);
    if (!scanner_.skipped().empty()) pass_skipped_blocks();
    if (status != 1) {
      if (status == PCAP_ERROR) damage_ = pcap_geterr(pcap_.get());
      return false;
    }
    // The seconds of pcap are unsigned, but libpcap extends their sign.
    const Micros seconds = is_pcapng_ ? header->ts.tv_sec : static_cast<std::uint32_t>(header->ts.tv_sec);
    frame.number = ++packets_ + other_frames_;
    frame.time = std::clamp<Micros>(seconds, 0, kLatestTime / kSecond - 1) * kSecond +
                 std::clamp<Micros>(header->ts.tv_usec, 0, kSecond - 1);
    frame.link_type = link_type_;
    frame.bytes = {data, header->caplen};
    frame.wire_length = header->len;
    frame.native = nullptr;
    return true;
  }

  std::string damage() const override { return input_.damage().empty() ? damage_ : input_.damage(); }

 private:
  static ssize_t read_for_libpcap(void* cookie, char* out, std::size_t size) {
    auto& self = *static_cast<PcapSource*>(cookie);
    const std::size_t count = self.input_.read(out, size);
    if (self.is_pcapng_) self.scanner_.scan({out, count});
    return static_cast<ssize_t>(count);
  }

  void pass_skipped_blocks() {
    auto& skipped = scanner_.skipped();
    for (; !skipped.empty() && skipped.front().packets_before <= packets_; skipped.pop_front()) {
      other_frames_ += skipped.front().frames;
      if (on_esp_secrets && !skipped.front().esp_secrets.empty()) on_esp_secrets(skipped.front().esp_secrets);
    }
  }

  InputStream& input_;
  bool is_pcapng_;
  PcapngScanner scanner_;
  std::unique_ptr<char[]> buffer_ = std::make_unique_for_overwrite<char[]>(kStdioBufferBytes);
  std::unique_ptr<pcap_t, void (*)(pcap_t*)> pcap_{nullptr, pcap_close};
  int link_type_ = kNoLinkType;
  std::uint64_t packets_ = 0;
  std::uint64_t other_frames_ = 0;
  std::string damage_;
};

}  // namespace

bool has_pcap_magic(std::string_view head) {
  if (head.size() < 4) return false;
  const std::uint32_t magic = be32(as_bytes(head), 0);
  for (const std::uint32_t known : {0xA1B2C3D4U, 0xA1B23C4DU, 0xA1B2CD34U}) {
    if (magic == known || magic == __builtin_bswap32(known)) return true;
  }
  // Blank lines in a text file can spell the first word of pcapng, so its byte-order mark must follow.
  return head.size() >= 12 && head.starts_with(PcapngScanner::kMagic) &&
         (head.substr(8, 4) == "\x1A\x2B\x3C\x4D" || head.substr(8, 4) == "\x4D\x3C\x2B\x1A");
}

std::unique_ptr<FrameSource> open_with_libpcap(InputStream& input, std::string& why_not) {
  auto source = std::make_unique<PcapSource>(input);
  if (!source->open(why_not)) return nullptr;
  return source;
}

}  // namespace imslint::capture
