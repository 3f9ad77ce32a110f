#include "extract/media_ports.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "body/multipart.h"

namespace imslint::extract {
namespace {

constexpr std::size_t kMaxUnreadBytes = 2 << 20;
constexpr std::size_t kMaxLegsPerPort = 16;
constexpr std::size_t kMaxClockRates = 32;
constexpr std::size_t kMaxStreamsPerSdp = 16;
constexpr std::size_t kMaxCallIdLength = 512;
// After this, a port that another call announces has been given anew.
constexpr Micros kIdlePortTime = 60 * kSecond;

}  // namespace

void MediaPorts::on_message(const Envelope& envelope, const sip::MessagePtr& message) {
  // Where both ends share an address, the direction of a packet cannot be told.
  if (message->body().empty() || envelope.synthetic ||
      envelope.source.address == envelope.destination.address || message->status() >= 300 ||
      message->cseq_method() == "OPTIONS" || message->call_id().size() > kMaxCallIdLength)
    return;
  unread_bytes_ += message->footprint();
  unread_.emplace_back(envelope, message);
  for (; unread_bytes_ > kMaxUnreadBytes && !unread_.empty(); unread_.pop_front()) {
    if (has_counted_) read_announcements(unread_.front().first, *unread_.front().second);
    unread_bytes_ -= unread_.front().second->footprint();
  }
}

void MediaPorts::read_announcements(const Envelope& envelope, const sip::Message& message) {
  const sip::Element type = message.first(sip::HeaderId::content_type);
  for (const body::Part& part : body::split_body(type.value, type.params, message.body()).parts) {
    if (!iequals(part.media_type, "application/sdp")) continue;
    const body::Sdp sdp(part.content);
    for (const body::SdpStream& stream : sdp.streams()) {
      if (stream.place < kMaxStreamsPerSdp && stream.is_active() && icontains(stream.protocol, "RTP"))
        announce(envelope, message.call_id(), stream);
    }
  }
}

void MediaPorts::announce(const Envelope& envelope, std::string_view call_id, const body::SdpStream& stream) {
  const auto address = Address::parse(stream.connection.address);
  const auto number = parse_number(stream.port.substr(0, stream.port.find('/')));
  if (!address || !number || *number > UINT16_MAX) return;
  Port* const port = port_for({*address, static_cast<std::uint16_t>(*number)}, envelope, call_id);
  if (!port) return;
  auto& legs = port->port.legs;
  const auto is_this_leg = [&](const MediaPort::Leg& leg) {
    return leg.call_id == call_id && leg.source == envelope.source.address &&
           leg.destination == envelope.destination.address;
  };
  if (legs.size() < kMaxLegsPerPort && std::ranges::none_of(legs, is_this_leg))
    legs.push_back(
        {std::string(call_id), envelope.source.address, envelope.destination.address, envelope.frame});
  port->port.type = lowercase(stream.type.substr(0, kMaxCallIdLength));
  port->last_time = envelope.time;
  const bool listens = iequals(stream.direction, "sendrecv") || iequals(stream.direction, "recvonly");
  port->port.has_listened |= listens;
  if (!std::exchange(port->listens, listens) || !iequals(stream.direction, "sendrecv")) {
    for (Source& source : port->sources) source.counter.excuse_pause();
  }
  for (const body::SdpCodec& codec : stream.codecs) {
    const auto type = parse_number(codec.payload_type);
    const auto rate = parse_number(codec.rate);
    // The packets of one telephone event all have the time stamp of its start (RFC 4733 2.2.1).
    if (!type || *type > 127 || !rate || *rate > UINT32_MAX || iequals(codec.name, "telephone-event"))
      continue;
    std::erase_if(port->clock_rates, [&](const auto& known) { return known.first == *type; });
    if (port->clock_rates.size() < kMaxClockRates) port->clock_rates.emplace_back(*type, *rate);
  }
}

// A B2BUA passes an announcement on under another Call-ID, but its first sender does so only for another
// call.
MediaPorts::Port* MediaPorts::port_for(const Endpoint& end, const Envelope& envelope,
                                       std::string_view call_id) {
  const auto known = in_use_.find(end);
  if (known != in_use_.end()) {
    const auto& legs = known->second->port.legs;
    const bool is_passed_on = legs.front().source != envelope.source.address &&
                              envelope.time - known->second->last_time < kIdlePortTime;
    if (is_passed_on || std::ranges::count(legs, call_id, &MediaPort::Leg::call_id) > 0) return known->second;
    in_use_.erase(known);
  }
  if (ports_.size() == kMaxPorts) {
    note_limit(envelope.frame);
    return nullptr;
  }
  return in_use_[end] = &ports_.emplace_back();
}

bool MediaPorts::count(const net::Packet& packet, Bytes data) {
  for (; !unread_.empty(); unread_.pop_front())
    read_announcements(unread_.front().first, *unread_.front().second);
  unread_bytes_ = 0;
  auto known = in_use_.find(packet.destination);
  const bool is_received = known != in_use_.end();
  if (!is_received) known = in_use_.find(packet.source);
  if (known == in_use_.end()) return false;
  has_counted_ = true;
  Port& port = *known->second;
  const net::RtpHeader header = net::read_rtp(data);
  auto source = std::ranges::find_if(port.sources, [&](const Source& other) {
    return other.counts.ssrc == header.ssrc && other.is_received == is_received;
  });
  if (source == port.sources.end()) {
    if (port.sources.size() == kMaxSourcesPerPort) {
      note_limit(packet.frame);
      return true;
    }
    source = port.sources.insert(
        source, {is_received, {.ssrc = header.ssrc, .first_frame = packet.frame}, packet.time});
  }
  const auto rate = std::ranges::find_if(port.clock_rates,
                                         [&](const auto& type) { return type.first == header.payload_type; });
  if (!port.listens) source->counter.excuse_pause();
  source->counter.add(header, packet.time, rate == port.clock_rates.end() ? 0 : rate->second,
                      port.port.type == "audio");
  source->counts.last_frame = packet.frame;
  source->counts.duration = packet.time - source->first_time;
  port.last_time = packet.time;
  return true;
}

void MediaPorts::note_limit(std::uint64_t frame) {
  notices_.add_once(
      "media-limit", frame,
      fmt::format(
          "more than {} RTP ports are announced, or one has more than {} sources; the rest are not counted",
          kMaxPorts, kMaxSourcesPerPort));
}

std::vector<MediaPort> MediaPorts::finish() {
  std::vector<MediaPort> all;
  if (!has_counted_) return all;
  for (const auto& [envelope, message] : unread_) read_announcements(envelope, *message);
  for (; !ports_.empty(); ports_.pop_front()) {
    MediaPort& port = all.emplace_back(std::move(ports_.front().port));
    for (Source& source : ports_.front().sources) {
      RtpCounts& counts = (source.is_received ? port.received : port.sent).emplace_back(source.counts);
      counts.packets = source.counter.packets();
      counts.lost = source.counter.lost();
      counts.jitter = source.counter.jitter();
      counts.longest_gap = source.counter.longest_gap();
    }
  }
  return all;
}

}  // namespace imslint::extract
