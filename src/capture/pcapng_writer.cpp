#include "capture/pcapng_writer.h"

#include <algorithm>
#include <utility>

namespace imslint::capture {
namespace {

constexpr int kCommentOption = 1;
constexpr int kPacketHashOption = 3;
constexpr int kResolutionOption = 9;
constexpr int kCheckSequenceOption = 13;
constexpr int kNoOption = 0;

// With their end mark, if there are any.
std::string options_without(int unwanted, const PcapngBlock& block, std::size_t from) {
  std::string options;
  block.for_each_option(from, [&](int code, std::size_t at, std::size_t size) {
    if (code != unwanted) options += as_text(block.bytes.subspan(at - 4, 4 + padded_to_word(size)));
  });
  return options.empty() ? options : options.append(4, '\0');
}

}  // namespace

std::string PcapngWriter::number(std::uint64_t value, int bytes) const {
  std::string text;
  for (int byte = 0; byte < bytes; ++byte) text += static_cast<char>(value >> 8 * byte);
  if (is_big_endian_) std::ranges::reverse(text);
  return text;
}

std::string PcapngWriter::words(std::initializer_list<std::uint64_t> values) const {
  std::string text;
  for (const std::uint64_t value : values) text += number(value, 4);
  return text;
}

void PcapngWriter::write_block(std::uint32_t type, std::string_view fields, Bytes data,
                               std::string_view options) {
  const std::size_t padding = padded_to_word(data.size()) - data.size();
  const std::size_t length = PcapngBlock::kSmallest + fields.size() + data.size() + padding + options.size();
  out_.write(words({type, length}));
  out_.write(fields);
  out_.write(as_text(data));
  out_.write(std::string(padding, '\0'));
  out_.write(options);
  out_.write(words({length}));
}

void PcapngWriter::begin_section(bool is_big_endian, std::string_view options) {
  has_section_ = true;
  is_big_endian_ = is_big_endian;
  next_id_ = 0;
  interfaces_.clear();
  own_.reset();
  // The byte-order mark, version 1.0, and a section length that is not given.
  write_block(PcapngBlock::kSection,
              words({0x1A2B3C4D}) + number(1, 2) + number(0, 2) + number(UINT64_MAX, 8), {}, options);
}

void PcapngWriter::begin_own_section() {
  constexpr int kNanoseconds = 9;
  begin_section(false, {});
  own_ = {.options = number(kResolutionOption, 2) + number(1, 2) + words({kNanoseconds, 0})};
}

std::uint32_t PcapngWriter::id_for(CopiedInterface& interface, int link_type) {
  const auto [entry, is_new] = interface.ids_by_link_type.try_emplace(link_type, next_id_);
  if (!is_new) return entry->second;
  // No snap length, as a clear packet may be joined from fragments.
  write_block(PcapngBlock::kInterface, number(static_cast<std::uint16_t>(link_type), 2) + number(0, 6), {},
              interface.options);
  return next_id_++;
}

void PcapngWriter::copy(const PcapngBlock& block) {
  constexpr std::size_t kSectionOptionsAt = 24;
  const std::uint32_t type = block.type();
  if (type == PcapngBlock::kSection) {
    begin_section(block.is_big_endian, options_without(kNoOption, block, kSectionOptionsAt));
  } else if (type == PcapngBlock::kInterface) {
    // A clear packet has no frame check sequence.
    interfaces_.push_back(
        {.options = options_without(kCheckSequenceOption, block, PcapngBlock::kInterfaceOptionsAt)});
    interfaces_.back().id = id_for(interfaces_.back(), block.u16(8));
  } else if (type == PcapngBlock::kStatistics) {
    if (block.end() >= 12 && block.interface() < interfaces_.size())
      write_block(type, words({interfaces_[block.interface()].id}),
                  block.bytes.first(block.end()).subspan(12));
  } else if (type != PcapngBlock::kSecrets || block.u32(8) != kEspSecrets) {
    write_block(type, {}, block.bytes.first(block.end()).subspan(8));
  }
}

void PcapngWriter::write_packet(const Frame& frame, CopiedInterface& interface, std::uint64_t ticks,
                                std::string_view options) {
  std::string commented;
  for (const std::string& comment : std::exchange(comments_, {})) {
    commented += number(kCommentOption, 2) + number(comment.size(), 2) + comment;
    commented.resize(padded_to_word(commented.size()));
  }
  if (!commented.empty()) options = commented.append(options.empty() ? words({kNoOption}) : options);
  const std::uint64_t size = frame.bytes.size();
  const std::uint64_t wire_length = std::max<std::uint64_t>(frame.wire_length, size);
  write_block(PcapngBlock::kEnhancedPacket,
              words({id_for(interface, frame.link_type), ticks >> 32, ticks, size, wire_length}), frame.bytes,
              options);
}

void PcapngWriter::write(const Frame& frame, const PcapngBlock& origin) {
  CopiedInterface& interface = interfaces_.at(origin.interface());
  if (origin.type() == PcapngBlock::kSimplePacket) return write_packet(frame, interface, 0, {});
  const Bytes data = origin.bytes.subspan(PcapngBlock::kPacketDataAt, origin.u32(20));
  const int outdated = as_text(data) == as_text(frame.bytes) ? kNoOption : kPacketHashOption;
  write_packet(frame, interface, std::uint64_t{origin.u32(12)} << 32 | origin.u32(16),
               options_without(outdated, origin, PcapngBlock::kPacketDataAt + padded_to_word(data.size())));
}

void PcapngWriter::write(const Frame& frame) {
  if (!own_) begin_own_section();
  write_packet(frame, *own_, static_cast<std::uint64_t>(frame.time) * 1000 + frame.nanoseconds, {});
}

void PcapngWriter::add_comment(std::string_view text) {
  comments_.emplace_back(text.substr(0, UINT16_MAX));
}

void PcapngWriter::finish() {
  constexpr int kEthernet = 1;
  if (has_section_) return;
  begin_own_section();
  id_for(*own_, kEthernet);
}

}  // namespace imslint::capture
