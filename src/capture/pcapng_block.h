#pragma once

#include <cstdint>
#include <string_view>

#include "base/bytes.h"

// The layout of pcapng (draft-ietf-opsawg-pcapng), for its reader and its writer.
namespace imslint::capture {

// The types of a secrets block whose text is that of a key file.
constexpr std::uint32_t kEspSecrets = 0x45535053;
constexpr std::uint32_t kTlsSecrets = 0x544C534B;

constexpr std::size_t padded_to_word(std::size_t size) {
  return (size + 3) / 4 * 4;
}

// One whole block. Offsets count from its type.
struct PcapngBlock {
  enum Type : std::uint32_t {
    kInterface = 1,
    kOldPacket = 2,
    kSimplePacket = 3,
    kStatistics = 5,
    kEnhancedPacket = 6,
    kJournalEntry = 9,
    kSecrets = 10,
    kSystemCall = 0x204,
    kSystemCall2 = 0x216,
    kLargeSystemCall = 0x221,
    kCustom = 0xBAD,
    kSection = 0x0A0D0D0A,
    kCustomNotCopied = 0x40000BAD,
  };
  static constexpr std::size_t kSmallest = 12;
  static constexpr std::size_t kInterfaceOptionsAt = 16;
  static constexpr std::size_t kPacketDataAt = 28;

  Bytes bytes;
  bool is_big_endian = false;

  std::uint16_t u16(std::size_t at) const {
    return is_big_endian ? be16(bytes, at) : __builtin_bswap16(be16(bytes, at));
  }
  std::uint32_t u32(std::size_t at) const {
    return is_big_endian ? be32(bytes, at) : __builtin_bswap32(be32(bytes, at));
  }
  std::uint32_t type() const { return u32(0); }
  bool is_packet() const {
    return type() == kEnhancedPacket || type() == kOldPacket || type() == kSimplePacket;
  }
  // Of a packet or of statistics.
  std::uint32_t interface() const {
    return type() == kSimplePacket ? 0 : type() == kOldPacket ? u16(8) : u32(8);
  }
  // Where the closing length stands.
  std::size_t end() const { return bytes.size() - 4; }

  // Calls take(code, offset of the value, size of the value) for each option from `at` on.
  void for_each_option(std::size_t at, auto take) const {
    while (at + 4 <= end() && u16(at) != 0 && at + 4 + u16(at + 2) <= end()) {
      take(u16(at), at + 4, u16(at + 2));
      at += 4 + padded_to_word(u16(at + 2));
    }
  }
};

// Blank lines in a text file can spell the first word of pcapng, so its byte-order mark must follow.
inline bool starts_as_pcapng(std::string_view head) {
  return head.size() >= PcapngBlock::kSmallest && head.starts_with("\n\r\r\n") &&
         (head.substr(8, 4) == "\x1A\x2B\x3C\x4D" || head.substr(8, 4) == "\x4D\x3C\x2B\x1A");
}

}  // namespace imslint::capture
