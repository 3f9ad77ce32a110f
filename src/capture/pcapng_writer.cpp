#include "capture/pcapng_writer.h"

#include <algorithm>

namespace imslint::capture {
namespace {

// Little-endian, as the section header announces.
std::string pcapng_words(std::initializer_list<std::uint64_t> words) {
  std::string bytes;
  for (const std::uint64_t word : words) {
    for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(word >> shift);
  }
  return bytes;
}

}  // namespace

void PcapngWriter::write_block(std::uint32_t type, std::string_view fields, Bytes data) {
  const std::size_t padding = (4 - data.size() % 4) % 4;
  const std::size_t length = 12 + fields.size() + data.size() + padding;
  out_.write(pcapng_words({type, length}));
  out_.write(fields);
  out_.write(as_text(data));
  out_.write(std::string(padding, '\0') + pcapng_words({length}));
}

std::uint32_t PcapngWriter::interface_for(int link_type) {
  constexpr std::uint32_t kSectionHeader = 0x0A0D0D0A;
  constexpr std::uint32_t kInterfaceDescription = 1;
  // The byte-order mark, version 1.0, and a section length that is not given.
  if (link_types_.empty()) write_block(kSectionHeader, pcapng_words({0x1A2B3C4D, 1, UINT32_MAX, UINT32_MAX}));
  const auto index = std::find(link_types_.begin(), link_types_.end(), link_type) - link_types_.begin();
  if (index == std::ssize(link_types_)) {
    link_types_.push_back(link_type);
    // No snap length; times are in microseconds by default.
    write_block(kInterfaceDescription, pcapng_words({static_cast<std::uint16_t>(link_type), 0}));
  }
  return static_cast<std::uint32_t>(index);
}

void PcapngWriter::write(const Frame& frame) {
  constexpr std::uint32_t kEnhancedPacket = 6;
  const auto time = static_cast<std::uint64_t>(frame.time);
  const std::uint64_t size = frame.bytes.size();
  const std::uint64_t wire_length = std::max<std::uint64_t>(frame.wire_length, size);
  write_block(kEnhancedPacket,
              pcapng_words({interface_for(frame.link_type), time >> 32, time, size, wire_length}),
              frame.bytes);
}

void PcapngWriter::finish() {
  constexpr int kEthernet = 1;
  if (link_types_.empty()) interface_for(kEthernet);
}

}  // namespace imslint::capture
