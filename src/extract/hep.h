#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "extract/carried_streams.h"
#include "net/tcp_reassembler.h"

namespace imslint::extract {

inline bool starts_as_hep(Bytes data) {
  return as_text(data).starts_with("HEP3");
}

// Reads the copies of SIP that a proxy or probe sends to a collector in HEP 3, over UDP or TCP.
class HepReader {
 public:
  static constexpr std::size_t kMaxConnections = 64;

  explicit HepReader(Outbox& outbox) : outbox_(outbox), streams_(outbox) {}

  void add_datagram(const net::Packet& packet, Bytes data);
  // False if the segment is not of a connection with HEP.
  bool add_segment(const net::Packet& packet, const net::TcpSegment& segment);
  void finish();

 private:
  struct Connection final : net::TcpReassembler::Reader {
    Connection(HepReader& owner, std::uint32_t sequence) : reader(owner), bytes(sequence) {}
    void on_bytes(std::string_view more, const net::Arrival& arrival) override;
    void skip_holes();

    HepReader& reader;
    net::TcpReassembler bytes;
    std::string unread;
    net::Arrival latest;
  };
  using Connections = std::map<std::uint64_t, Connection>;

  // Returns what is left after the whole packets.
  Bytes read_packets(Bytes data, std::uint64_t frame, Micros time);
  void read_chunks(Bytes chunks, Envelope envelope);
  void close(Connections::iterator entry);
  void report_unread(std::uint64_t frame) { outbox_.count_unread("cut, compressed or malformed HEP", frame); }

  Outbox& outbox_;
  CarriedStreams streams_;
  Connections connections_;
};

}  // namespace imslint::extract
