#include "run/decrypt.h"

#include <netinet/in.h>

#include <deque>
#include <map>

#include "base/error.h"
#include "capture/pcapng_writer.h"
#include "extract/esp_session.h"

namespace imslint::run {
namespace {

constexpr int kLinkEthernet = 1;
constexpr int kLinkRaw = 101;
constexpr int kLinkCooked = 113;
constexpr int kLinkCooked2 = 276;
constexpr int kLinkNull = 0;
constexpr int kLinkLoop = 108;
constexpr int kLinkIpv4 = 228;
constexpr int kLinkIpv6 = 229;

void put_be16(std::string& bytes, std::size_t at, std::size_t value) {
  bytes[at] = static_cast<char>(value >> 8);
  bytes[at + 1] = static_cast<char>(value);
}

std::string clear_ip_header(const net::EspPacket& packet, const net::EspPayload& payload) {
  constexpr char kHopLimit = 64;
  const auto protocol = static_cast<char>(payload.next_header);
  const bool is_v6 = packet.source.is_v6();
  std::string header = is_v6 ? std::string{0x60, 0, 0, 0, 0, 0, protocol, kHopLimit}
                             : std::string{0x45, 0, 0, 0, 0, 0, 0, 0, kHopLimit, protocol, 0, 0};
  header.append(as_text(packet.source.bytes())).append(as_text(packet.destination.bytes()));
  // The sequence number keeps packets apart where tools look at the identification, and ties the packet to
  // the ESP fragments that stay before it.
  put_be16(header, is_v6 ? 2 : 4, be16(packet.bytes, 6));
  if (is_v6) {
    put_be16(header, 4, payload.bytes.size());
    return header;
  }
  put_be16(header, 2, header.size() + payload.bytes.size());
  std::size_t sum = 0;
  for (std::size_t at = 0; at < header.size(); at += 2) sum += be16(as_bytes(header), at);
  while (sum > 0xFFFF) sum = (sum & 0xFFFF) + (sum >> 16);
  put_be16(header, 10, ~sum);
  return header;
}

// The frame's own link header, made to announce an IP packet. Nothing for a link type that we cannot write.
std::optional<std::string> clear_link_header(const capture::Frame& frame, bool is_v6) {
  const auto with_ether_type = [&](std::size_t size, std::size_t type_at) -> std::optional<std::string> {
    if (frame.bytes.size() < size) return std::nullopt;
    std::string header(as_text(frame.bytes.first(size)));
    put_be16(header, type_at, is_v6 ? 0x86DD : 0x0800);
    return header;
  };
  const char family = is_v6 ? 24 : 2;  // as on NetBSD and OpenBSD; readers take it in either byte order
  switch (frame.link_type) {
    case kLinkEthernet:
      return with_ether_type(14, 12);
    case kLinkCooked:
      return with_ether_type(16, 14);
    case kLinkCooked2:
      return with_ether_type(20, 0);
    case kLinkNull:
      return std::string{family, 0, 0, 0};
    case kLinkLoop:
      return std::string{0, 0, 0, family};
    default:
      if (frame.link_type == (is_v6 ? kLinkIpv6 : kLinkIpv4)) return std::string();
      return std::nullopt;
  }
}

class ClearCopy final : public extract::EspObserver {
 public:
  ClearCopy(OutputFile& out, const FrameComments& comments) : writer_(out), comments_(comments) {}

  void on_opened(const net::EspPacket& packet, const net::EspPayload& payload) override {
    const bool is_tunnel = payload.next_header == IPPROTO_IPIP || payload.next_header == IPPROTO_IPV6;
    ClearPacket& clear = clear_packets_[packet.frame];
    clear.is_v6 = is_tunnel ? payload.next_header == IPPROTO_IPV6 : packet.source.is_v6();
    clear.bytes = is_tunnel ? std::string() : clear_ip_header(packet, payload);
    clear.bytes.append(as_text(payload.bytes));
  }

  void on_block(const capture::PcapngBlock& block, std::uint64_t frames_before) override {
    blocks_.push_back({std::string(as_text(block.bytes)), block.is_big_endian, frames_before});
    copy_blocks(last_frame_ + 1);
  }

  void on_frame(const capture::Frame& frame) override {
    last_frame_ = frame.number;
    const auto clear = clear_packets_.extract(frame.number);
    if (clear.empty()) return write(frame);
    auto& [packet, is_v6] = clear.mapped();
    const auto link_header = clear_link_header(frame, is_v6);
    if (link_header) packet.insert(0, *link_header);
    write({frame.number, frame.time, link_header ? frame.link_type : kLinkRaw, as_bytes(packet), 0,
           frame.nanoseconds});
  }

  bool has_frames() const { return last_frame_ > 0; }
  void finish() {
    copy_blocks(UINT64_MAX);
    writer_.finish();
  }

 private:
  struct ClearPacket {
    std::string bytes;
    bool is_v6 = false;
  };
  struct WaitingBlock {
    std::string bytes;
    bool is_big_endian = false;
    std::uint64_t frames_before = 0;

    capture::PcapngBlock view() const { return {as_bytes(bytes), is_big_endian}; }
  };

  bool has_block_before(std::uint64_t frame) const {
    return !blocks_.empty() && blocks_.front().frames_before < frame;
  }

  // As far as the next packet.
  void copy_blocks(std::uint64_t frame) {
    for (; has_block_before(frame) && !blocks_.front().view().is_packet(); blocks_.pop_front())
      writer_.copy(blocks_.front().view());
  }

  void write(const capture::Frame& frame) {
    if (frame.link_type == capture::kNoLinkType)
      throw InputError("frame " + std::to_string(frame.number) + " is of a kind that pcapng cannot hold");
    copy_blocks(frame.number);
    for (auto [comment, end] = comments_.equal_range(frame.number); comment != end; ++comment)
      writer_.add_comment(comment->second);
    if (!has_block_before(frame.number)) return writer_.write(frame);
    writer_.write(frame, blocks_.front().view());
    blocks_.pop_front();
  }

  capture::PcapngWriter writer_;
  const FrameComments& comments_;
  // Frames are opened in the order of time, and written in that of the file.
  std::map<std::uint64_t, ClearPacket> clear_packets_;
  std::deque<WaitingBlock> blocks_;
  std::uint64_t last_frame_ = 0;
};

}  // namespace

CaptureSummary decrypt_capture(const std::vector<std::string>& files, const ipsec::Secrets& secrets,
                               OutputFile& out, const FrameComments& comments) {
  ClearCopy copy(out, comments);
  CaptureSummary summary = extract::observe_esp(files, secrets, copy);
  if (summary.error.empty() && !copy.has_frames() && summary.sip.messages > 0) {
    summary.error = summary.file + ": this is a text log, which has no packets to decrypt";
  }
  if (summary.error.empty()) copy.finish();
  return summary;
}

}  // namespace imslint::run
