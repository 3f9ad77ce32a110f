#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

namespace imslint::capture {

// Watches the bytes of a pcapng file on their way to libpcap, for the blocks that libpcap skips.
class PcapngScanner {
 public:
  static constexpr std::string_view kMagic = "\n\r\r\n";

  struct Skipped {
    std::uint64_t packets_before = 0;
    std::uint64_t frames = 0;  // blocks that are no packets, yet have a number in Wireshark
    std::string esp_secrets;
  };

  void scan(std::string_view bytes);

  std::deque<Skipped>& skipped() { return skipped_; }
  // libpcap may refuse such a file, as it takes one link type and one snap length.
  bool has_several_interfaces() const { return interfaces_ > 1; }

 private:
  std::uint32_t word(std::size_t at) const;
  void begin_block();
  void end_secrets_block();
  Skipped& skipped_here();

  std::string block_;  // its first bytes, or all of a secrets block
  std::size_t wanted_ = 12;
  std::size_t to_skip_ = 0;
  bool big_endian_ = false;
  bool broken_ = false;
  std::uint64_t packets_ = 0;
  std::uint64_t interfaces_ = 0;
  std::deque<Skipped> skipped_;
};

}  // namespace imslint::capture
