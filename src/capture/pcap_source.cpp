#include "capture/pcap_source.h"

#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <cstdio>
#include <new>

#include "capture/pcapng_block.h"

namespace imslint::capture {
namespace {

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
  explicit PcapSource(InputStream& input) : input_(input) {}

  bool open(std::string& why_not) {
    std::FILE* file = fopencookie(this, "rb", {.read = read_for_libpcap});
    if (!file) throw std::bad_alloc();
    std::setvbuf(file, buffer_.get(), _IOFBF, InputStream::kBufferBytes);
    __fsetlocking(file, FSETLOCKING_BYCALLER);
    char cause[PCAP_ERRBUF_SIZE] = {};
    pcap_.reset(pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, cause));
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
    if (status != 1) {
      if (status == PCAP_ERROR) damage_ = pcap_geterr(pcap_.get());
      return false;
    }
    frame = {.number = ++packets_,
             .link_type = link_type_,
             .bytes = {data, header->caplen},
             .wire_length = header->len};
    // The seconds of pcap are unsigned, but libpcap extends their sign.
    frame.set_time(static_cast<std::uint32_t>(header->ts.tv_sec), header->ts.tv_usec);
    return true;
  }

  std::string damage() const override { return input_.damage().empty() ? damage_ : input_.damage(); }

 private:
  static ssize_t read_for_libpcap(void* cookie, char* out, std::size_t size) {
    return static_cast<ssize_t>(static_cast<PcapSource*>(cookie)->input_.read(out, size));
  }

  InputStream& input_;
  std::unique_ptr<char[]> buffer_ = std::make_unique_for_overwrite<char[]>(InputStream::kBufferBytes);
  std::unique_ptr<pcap_t, void (*)(pcap_t*)> pcap_{nullptr, pcap_close};
  int link_type_ = kNoLinkType;
  std::uint64_t packets_ = 0;
  std::string damage_;
};

}  // namespace

bool has_pcap_magic(std::string_view head) {
  if (head.size() < 4) return false;
  const std::uint32_t magic = be32(as_bytes(head), 0);
  for (const std::uint32_t known : {0xA1B2C3D4U, 0xA1B23C4DU, 0xA1B2CD34U}) {
    if (magic == known || magic == __builtin_bswap32(known)) return true;
  }
  return starts_as_pcapng(head);
}

std::unique_ptr<FrameSource> open_with_libpcap(InputStream& input, std::string& why_not) {
  auto source = std::make_unique<PcapSource>(input);
  if (!source->open(why_not)) return nullptr;
  return source;
}

}  // namespace imslint::capture
