#include "capture/pcapng_source.h"

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "capture/pcapng_block.h"

namespace imslint::capture {
namespace {

constexpr std::size_t kLargestBlock = 16 << 20;  // as in libpcap
constexpr std::size_t kMaxInterfaces = 1 << 16;
constexpr std::uint64_t kNanosPerSecond = 1'000'000'000;

struct Interface {
  int link_type = kNoLinkType;
  std::uint32_t snap_length = 0;
  std::uint64_t ticks_per_second = kSecond;
  std::int64_t offset_seconds = 0;

  void set_time(Frame& frame, std::uint64_t ticks) const {
    constexpr std::int64_t kLatestSecond = kLatestTime / kSecond;
    const auto seconds =
        static_cast<std::int64_t>(std::min<std::uint64_t>(ticks / ticks_per_second, kLatestSecond));
    const std::uint64_t rest = ticks % ticks_per_second;
    // A finer clock would overflow the product.
    const std::uint64_t coarser = 1 + (ticks_per_second >> 34);
    frame.set_time(
        seconds + std::clamp(offset_seconds, -kLatestSecond, kLatestSecond),
        static_cast<std::int64_t>(rest / coarser * kNanosPerSecond / (ticks_per_second / coarser)));
  }
};

class PcapngSource final : public FrameSource {
 public:
  explicit PcapngSource(InputStream& input) : input_(input) {}

  bool open() { return has_pending_block_ = read_block() && begin_section(); }

  bool next(Frame& frame) override {
    while (std::exchange(has_pending_block_, false) || read_block()) {
      const std::uint64_t frames_before = frames_;
      if (!(block_.is_packet() ? take_packet(frame) : take_other_block())) return false;
      if (on_block) on_block(block_, frames_before);
      if (block_.is_packet()) return true;
    }
    return false;
  }

  std::string damage() const override { return input_.damage().empty() ? damage_ : input_.damage(); }

 private:
  bool fail(const char* cause) {
    damage_ = cause;
    return false;
  }

  // Makes `size` bytes available from begin_ on.
  bool fill(std::size_t size) {
    if (end_ - begin_ >= size) return true;
    std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
    end_ -= std::exchange(begin_, 0);
    if (buffer_.size() < size) buffer_.resize(size);
    while (end_ < size) {
      const std::size_t count = input_.read(buffer_.data() + end_, buffer_.size() - end_);
      if (count == 0) return end_ > 0 && fail("truncated in a pcapng block");
      end_ += count;
    }
    return true;
  }

  bool read_block() {
    if (!fill(PcapngBlock::kSmallest)) return false;
    const std::string_view start(buffer_.data() + begin_, PcapngBlock::kSmallest);
    if (starts_as_pcapng(start)) block_.is_big_endian = start[8] == '\x1A';
    block_.bytes = as_bytes(start);
    const std::size_t length = padded_to_word(block_.u32(4));
    if (length < PcapngBlock::kSmallest || length > kLargestBlock)
      return fail("a pcapng block has an impossible length");
    if (!fill(length)) return false;
    block_.bytes = as_bytes({buffer_.data() + begin_, length});
    begin_ += length;
    return padded_to_word(block_.u32(block_.end())) == length ||
           fail("the two lengths of a pcapng block differ");
  }

  bool begin_section() {
    interfaces_.clear();
    return (block_.end() >= 24 && block_.u16(12) == 1) || fail("the pcapng section is not of version 1");
  }

  bool add_interface() {
    constexpr std::uint16_t kResolution = 9;
    constexpr std::uint16_t kOffset = 14;
    if (block_.end() < PcapngBlock::kInterfaceOptionsAt) return fail("a pcapng interface block is too short");
    if (interfaces_.size() == kMaxInterfaces) return fail("a pcapng section has over 65,536 interfaces");
    Interface& interface = interfaces_.emplace_back(Interface{block_.u16(8), block_.u32(12)});
    block_.for_each_option(PcapngBlock::kInterfaceOptionsAt, [&](int code, std::size_t at, std::size_t size) {
      if (code == kResolution && size == 1) {
        const bool is_binary = (block_.bytes[at] & 0x80) != 0;
        interface.ticks_per_second = 1;
        for (int power = std::min(block_.bytes[at] & 0x7F, is_binary ? 63 : 19); power > 0; --power)
          interface.ticks_per_second *= is_binary ? 2 : 10;
      } else if (code == kOffset && size == 8) {
        const std::size_t high = block_.is_big_endian ? 0 : 4;
        interface.offset_seconds =
            static_cast<std::int64_t>(std::uint64_t{block_.u32(at + high)} << 32 | block_.u32(at + 4 - high));
      }
    });
    return true;
  }

  void pass_secrets() const {
    constexpr std::size_t kTextAt = 16;
    if (!on_secrets || block_.end() < kTextAt ||
        (block_.u32(8) != kEspSecrets && block_.u32(8) != kTlsSecrets))
      return;
    on_secrets(as_text(block_.bytes.first(block_.end())).substr(kTextAt, block_.u32(12)));
  }

  bool take_other_block() {
    switch (block_.type()) {
      case PcapngBlock::kSection:
        return begin_section();
      case PcapngBlock::kInterface:
        return add_interface();
      case PcapngBlock::kSecrets:
        pass_secrets();
        return true;
      case PcapngBlock::kJournalEntry:
      case PcapngBlock::kSystemCall:
      case PcapngBlock::kSystemCall2:
      case PcapngBlock::kLargeSystemCall:
      case PcapngBlock::kCustom:
      case PcapngBlock::kCustomNotCopied:
        ++frames_;  // Wireshark numbers these too
        return true;
      default:
        return true;
    }
  }

  bool take_packet(Frame& frame) {
    const bool is_simple = block_.type() == PcapngBlock::kSimplePacket;
    const std::size_t data_at = is_simple ? 12 : PcapngBlock::kPacketDataAt;
    if (block_.end() < data_at) return fail("a pcapng packet block is too short");
    if (block_.interface() >= interfaces_.size())
      return fail("a packet names an interface that is not described");
    const Interface& interface = interfaces_[block_.interface()];
    const std::uint32_t wire_length = block_.u32(data_at - 4);
    const std::uint32_t size = !is_simple                   ? block_.u32(20)
                               : interface.snap_length == 0 ? wire_length
                                                            : std::min(wire_length, interface.snap_length);
    if (size > block_.end() - data_at) return fail("a packet is longer than its pcapng block");
    frame = {.number = ++frames_,
             .link_type = interface.link_type,
             .bytes = block_.bytes.subspan(data_at, size),
             .wire_length = wire_length};
    if (!is_simple) interface.set_time(frame, std::uint64_t{block_.u32(12)} << 32 | block_.u32(16));
    return true;
  }

  InputStream& input_;
  std::string buffer_ = std::string(InputStream::kBufferBytes, '\0');
  std::size_t begin_ = 0, end_ = 0;  // of the bytes that are not taken yet
  PcapngBlock block_;
  bool has_pending_block_ = false;
  std::vector<Interface> interfaces_;
  std::uint64_t frames_ = 0;
  std::string damage_;
};

}  // namespace

std::unique_ptr<FrameSource> open_pcapng(InputStream& input, std::string& why_not) {
  auto source = std::make_unique<PcapngSource>(input);
  if (source->open()) return source;
  why_not = source->damage();
  return nullptr;
}

}  // namespace imslint::capture
