#include "extract/hep.h"

#include <algorithm>
#include <array>

#include "sip/start_line.h"

namespace imslint::extract {
namespace {

constexpr std::size_t kHepHeader = 6;  // of a packet, and of a chunk

enum HepChunk : std::uint8_t {
  kIpProtocol = 2,
  kSourceIpv4,
  kDestinationIpv4,
  kSourceIpv6,
  kDestinationIpv6,
  kSourcePort,
  kDestinationPort,
  kSeconds,
  kMicroseconds,
  kPayloadType,
  kPayload = 15,
  kCompressedPayload,
};

struct HepChunks {
  std::array<Bytes, kCompressedPayload + 1> values;

  std::uint32_t number(HepChunk type) const {
    std::uint32_t value = 0;
    for (const std::uint8_t byte : values[type]) value = value << 8 | byte;
    return value;
  }
  Endpoint endpoint(HepChunk ipv4, HepChunk ipv6, HepChunk port) const {
    const Address address = values[ipv6].size() == 16  ? Address(values[ipv6])
                            : values[ipv4].size() == 4 ? Address(values[ipv4])
                                                       : Address();
    return {address, static_cast<std::uint16_t>(number(port))};
  }
};

Transport hep_transport(std::uint32_t protocol, std::string_view text) {
  if (protocol == net::kUdp) return Transport::udp;
  if (protocol == net::kSctp) return Transport::sctp;
  // Some agents say TCP for all that runs over it.
  const std::string_view via = text.substr(std::min(text.find("SIP/2.0/"), text.size()));
  const bool is_above_tcp = via.starts_with("SIP/2.0/TLS") || via.starts_with("SIP/2.0/WS");
  return protocol == net::kTcp && !is_above_tcp ? Transport::tcp : Transport::unknown;
}

}  // namespace

void HepReader::read_chunks(Bytes chunks, Envelope envelope) {
  constexpr std::uint32_t kSip = 1;
  HepChunks found;
  while (!chunks.empty()) {
    const std::size_t length = chunks.size() < kHepHeader ? 0 : be16(chunks, 4);
    if (length < kHepHeader || length > chunks.size()) return report_unread(envelope.frame);
    // With the vendor, which is 0 for the common chunks.
    if (const std::uint32_t type = be32(chunks, 0); type < found.values.size())
      found.values[type] = chunks.first(length).subspan(kHepHeader);
    chunks = chunks.subspan(length);
  }
  const std::string_view text = as_text(found.values[kPayload]);
  if (found.values[kPayloadType].empty() ? !sip::is_message(text) : found.number(kPayloadType) != kSip)
    return;
  if (!found.values[kCompressedPayload].empty()) return report_unread(envelope.frame);

  if (found.number(kSeconds) != 0)
    envelope.time = found.number(kSeconds) * kSecond + found.number(kMicroseconds) % kSecond;
  envelope.source = found.endpoint(kSourceIpv4, kSourceIpv6, kSourcePort);
  envelope.destination = found.endpoint(kDestinationIpv4, kDestinationIpv6, kDestinationPort);
  envelope.transport = hep_transport(found.number(kIpProtocol), text);
  envelope.synthetic = envelope.source.address.empty() || envelope.source.port == 0;
  if (found.number(kIpProtocol) == net::kTcp) {
    streams_.add(envelope, text);
  } else if (sip::is_message(text)) {
    outbox_.message(envelope, text);
  }
}

Bytes HepReader::read_packets(Bytes data, std::uint64_t frame, Micros time) {
  while (data.size() >= kHepHeader) {
    const std::size_t length = be16(data, 4);
    if (!starts_as_hep(data) || length < kHepHeader) {
      report_unread(frame);
      data = data.subspan(std::min(as_text(data).find("HEP3", 1), data.size()));
    } else if (length <= data.size()) {
      read_chunks(data.first(length).subspan(kHepHeader), {frame, time});
      data = data.subspan(length);
    } else {
      break;
    }
  }
  return data;
}

void HepReader::add_datagram(const net::Packet& packet, Bytes data) {
  if (!read_packets(data, packet.frame, packet.time).empty()) report_unread(packet.frame);
}

void HepReader::Connection::on_bytes(std::string_view more, const net::Arrival& /*arrival*/) {
  unread += more;
  unread.erase(0, unread.size() - reader.read_packets(as_bytes(unread), latest.frame, latest.time).size());
}

void HepReader::Connection::skip_holes() {
  while (bytes.hole_rank() != net::kNever) {
    reader.report_unread(latest.frame);
    unread.clear();
    bytes.skip_hole(*this);
  }
}

bool HepReader::add_segment(const net::Packet& packet, const net::TcpSegment& segment) {
  if (connections_.empty() && !starts_as_hep(segment.data)) return false;
  const std::uint64_t direction = net::directed_hash(packet.source, packet.destination);
  auto entry = connections_.find(direction);
  if (entry == connections_.end()) {
    if (!starts_as_hep(segment.data)) return false;
    if (connections_.size() == kMaxConnections) close(connections_.begin());
    entry = connections_.try_emplace(direction, *this, segment.sequence).first;
  }
  if (segment.has(net::TcpSegment::kSyn)) {
    close(entry);
    return true;
  }
  Connection& connection = entry->second;
  connection.latest = segment.arrival;
  const std::int64_t offset = connection.bytes.offset_of(segment.sequence);
  if (segment.missing > 0 || (offset < 0 && segment.data.size() > 1)) report_unread(packet.frame);
  if (!segment.data.empty()) connection.bytes.add(offset, as_text(segment.data), segment.arrival, connection);
  if (connection.bytes.waiting_bytes() > net::TcpReassembler::kMaxWaitingBytes) connection.skip_holes();
  return true;
}

void HepReader::close(Connections::iterator entry) {
  Connection& connection = entry->second;
  connection.skip_holes();
  if (!connection.unread.empty()) report_unread(connection.latest.frame);
  connections_.erase(entry);
}

void HepReader::finish() {
  while (!connections_.empty()) close(connections_.begin());
  streams_.finish();
}

}  // namespace imslint::extract
