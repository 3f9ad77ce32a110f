#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "extract/esp_session.h"
#include "net/decoder.h"

namespace imslint::extract {

// Takes a first look at each frame, in the order of the file. Most of a drive test is downloads,
// which need neither be copied to wait for their turn nor be decoded again.
class FrameScreen final : private net::PacketListener, private net::EspHandler {
 public:
  enum class Verdict : std::uint8_t {
    unrelated,
    wanted,
    after_clock_step,  // wanted; its SA sent it after a packet that has a later time
  };

  explicit FrameScreen(const EspSession& keys) : keys_(keys) {}

  Verdict look_at(const capture::Frame& frame);

 private:
  // The first copy of the packet that an SA sent last.
  struct HighestEsp {
    std::uint64_t association = 0;
    std::uint32_t sequence = 0;
    Micros time = 0;
  };
  static constexpr std::size_t kFlowSlots = 1 << 18;

  bool want() {
    verdict_ = Verdict::wanted;
    return true;
  }
  bool shows_wanted_protocol(Bytes data) const;
  bool on_udp(const net::Packet& packet, Bytes data) override;
  void on_tcp(const net::Packet& packet) override;
  void on_sctp(const net::Packet&) override { want(); }
  void on_icmp_error(const Envelope&) override { want(); }
  bool on_fragment() override { return want(); }
  void on_unknown_content(const net::Packet&) override { want(); }
  void on_undecoded(std::string_view, Bytes) override { want(); }
  std::optional<net::EspPayload> open(const net::EspPacket& packet) override;
  bool expects(const net::EspPacket&) override { return want(); }
  void note_key_exchange(const Address&, const Address&) override { want(); }
  void note_epdg(const Address&) override { want(); }

  const EspSession& keys_;
  net::Clock clock_;
  Notices unheard_;  // the frame gives them again in its turn
  net::Decoder decoder_{*this, *this, clock_, unheard_};
  Verdict verdict_ = Verdict::unrelated;
  // By the hash of a TCP connection. Those that share a slot cost time, and one that has shown SIP loses
  // nothing.
  std::vector<std::uint8_t> dull_segments_;  // allocated at the first segment
  std::array<HighestEsp, 256> highest_esp_{};
};

}  // namespace imslint::extract
