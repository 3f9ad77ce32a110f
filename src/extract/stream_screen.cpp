#include "extract/stream_screen.h"

#include <algorithm>

#include "base/text.h"
#include "sip/start_line.h"

namespace imslint::extract {
namespace {

constexpr std::size_t kScreenWays = 4;
constexpr std::size_t kScreenSlots = 1024;
constexpr std::size_t kSlotBytes = 16 << 10;
constexpr std::size_t kSlotSegments = 512;
constexpr Micros kSlotLife = 30 * kSecond;
constexpr std::size_t kSmallSegment = 256;
constexpr std::int64_t kJoinReach = 1024;

bool is_tls_record(Bytes data) {
  return data.size() >= 5 && data[0] >= 20 && data[0] <= 23 && data[1] == 3;
}

bool is_http_or_rtsp(std::string_view data) {
  const std::size_t end = data.find('\n');
  if (end == std::string_view::npos) return false;
  const std::string_view line = data.substr(0, end);
  const auto is_version = [](std::string_view word) {
    return word.starts_with("HTTP/") || word.starts_with("RTSP/");
  };
  return is_version(line) || is_version(line.substr(line.rfind(' ') + 1));
}

}  // namespace

bool starts_with_text(std::string_view data) {
  const std::string_view start = data.substr(0, 12);
  return std::all_of(start.begin(), start.end(),
                     [](char c) { return (c >= ' ' && c <= '~') || is_space(c); });
}

bool may_be_piece_of_sip(Bytes data) {
  return starts_with_text(as_text(data)) || (data.size() <= kSmallSegment && !is_tls_record(data));
}

bool names_sip_version(std::string_view data) {
  return data.find("SIP/2.0") != std::string_view::npos;
}

void StreamScreen::Slot::clear() {
  bytes.clear();
  segments.clear();
}

StreamScreen::Slot& StreamScreen::slot_of(std::uint64_t flow) {
  if (slots_.empty()) slots_.resize(kScreenSlots);
  Slot* const ways = &slots_[flow % (kScreenSlots / kScreenWays) * kScreenWays];
  Slot* oldest = ways;
  for (Slot* slot = ways; slot != ways + kScreenWays; ++slot) {
    if (slot->flow == flow) return *slot;
    if (slot->last_frame < oldest->last_frame) oldest = slot;
  }
  return *oldest;
}

bool StreamScreen::shows_sip(const net::Packet& packet, const net::TcpSegment& segment, Micros now) {
  const std::string_view data = as_text(segment.data);
  const bool has_syn = segment.has(net::TcpSegment::kSyn);
  if (data.empty() && segment.missing == 0 && !has_syn) return false;
  const bool is_text = starts_with_text(data);
  const bool is_likely = packet.is_protected || packet.uses_port(5060);
  if (!is_likely && !may_be_piece_of_sip(segment.data)) return false;

  const std::uint64_t flow = net::flow_hash(packet);
  Slot& slot = slot_of(flow);
  if (slot.flow != flow || now - slot.last_time > kSlotLife || (has_syn && slot.is_other_protocol)) {
    slot.clear();
    slot.flow = flow;
    slot.bytes_seen = 0;
    slot.is_other_protocol = false;
  }
  slot.last_frame = packet.frame;
  slot.last_time = now;
  // What a download quotes is not SIP on the wire.
  if (slot.is_other_protocol) return false;

  const std::string_view text = is_text ? sip::skip_padding(data) : std::string_view();
  const bool opens = !text.empty() && sip::is_start_of_message(text);
  slot.is_other_protocol = !opens && !is_likely && is_http_or_rtsp(text);
  if (!opens && (slot.bytes.size() > kSlotBytes || slot.segments.size() >= kSlotSegments)) slot.clear();
  slot.segments.push_back({segment, slot.bytes.size(), data.size(), net::endpoint_hash(packet.source)});
  slot.bytes += data;
  slot.bytes_seen += data.size();
  if (opens) return true;
  if (slot.is_other_protocol) return false;
  if (segment.missing > 0 && packet.uses_port(5060) && is_text) return true;
  const bool is_short_text = is_text && (slot.bytes_seen <= kSlotBytes / 4 || data.size() < 32);
  return !data.empty() && (is_short_text || names_sip_version(data)) && joins_to_sip(slot);
}

// Lays the newest segment and its neighbours side by side, and looks for a message.
bool StreamScreen::joins_to_sip(const Slot& slot) {
  const Kept& newest = slot.segments.back();
  window_.assign(newest.size + 2 * kJoinReach, '\n');
  std::int64_t first = kJoinReach;
  std::int64_t last = kJoinReach;
  for (const Kept& kept : slot.segments) {
    const std::int64_t at =
        static_cast<std::int32_t>(kept.segment.sequence - newest.segment.sequence) + kJoinReach;
    const std::int64_t begin = std::max<std::int64_t>(at, 0);
    const std::int64_t end = std::min(at + static_cast<std::int64_t>(kept.size), std::ssize(window_));
    if (kept.sender != newest.sender || begin >= end) continue;
    std::copy_n(slot.bytes.data() + kept.at + (begin - at), end - begin, window_.data() + begin);
    first = std::min(first, begin);
    last = std::max(last, end);
  }
  const std::string_view joined(window_.data() + first, window_.data() + last);
  std::size_t resume = 0;
  return joined.find("SIP/") != std::string_view::npos &&
         sip::find_message(joined, resume) != std::string_view::npos;
}

void StreamScreen::replay(const net::Packet& packet, const Replay& take) {
  Slot& slot = slot_of(net::flow_hash(packet));
  for (Kept& kept : slot.segments) {
    kept.segment.data = as_bytes(slot.bytes).subspan(kept.at, kept.size);
    take(kept.segment, kept.sender != net::endpoint_hash(packet.source));
  }
  slot.clear();
  slot.flow = slot.last_frame = 0;
}

}  // namespace imslint::extract
