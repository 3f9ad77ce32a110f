#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "extract/outbox.h"
#include "net/tcp_reassembler.h"
#include "sip/framer.h"

namespace imslint::extract {

// One direction of a TCP connection that carries SIP: from segments to messages and losses.
class SipStream final : private net::TcpReassembler::Reader {
 public:
  // For bytes that were sent, and that another capture point may still show.
  static constexpr Micros kCopyWait = 3 * kSecond;
  // For bytes that the sender may still send.
  static constexpr Micros kRetransmissionWait = 10 * kSecond;

  SipStream(Outbox& outbox, const net::Clock& clock, const Endpoint& source, const Endpoint& destination)
      : outbox_(outbox), clock_(clock), source_(source), destination_(destination) {}

  const Endpoint& source() const { return source_; }
  // Returns true if the segment starts a new connection on these ports.
  bool on_segment(const net::TcpSegment& segment);
  void on_peer_segment(const net::TcpSegment& segment);
  void distrust_acknowledgements() { run_.trusts_acknowledgements = false; }

  // Messages from this rank on must wait for the stream, until deadline(). kNever if none must.
  std::uint64_t hold_rank() const;
  Micros deadline() const;
  // Stops waiting for one thing.
  void give_up(bool timed_out);
  void close();
  std::size_t memory() const;

 private:
  struct Mark {
    std::int64_t end = 0;
    net::Arrival arrival;
  };

  // A stream without a SYN may not start with the segment that was captured first. For a short time it keeps
  // its segments, and reads them again if an earlier one comes.
  struct Opening {
    struct Segment {
      std::uint32_t sequence = 0;
      std::string bytes;
      net::Arrival arrival;
    };
    std::vector<Segment> segments;
    std::size_t bytes = 0;
    std::uint64_t rank = 0;
    Micros until = 0;
  };

  // The state of one connection on these ports.
  struct Run {
    bool started = false;
    std::uint32_t first_sequence = 0;
    std::int64_t origin = 0;  // of offset 0, from the first segment that was captured
    net::TcpReassembler bytes;
    sip::Framer framer;
    std::vector<Mark> marks;  // of the bytes in the framer
    std::unique_ptr<Opening> opening;
    std::set<std::uint32_t> delivered;  // in the opening, by the sequence number of the first byte
    std::string first_bytes;
    std::uint32_t spi = 0, previous_spi = 0;
    Micros started_at = 0, waiting_since = 0;
    std::int64_t acknowledged = -1;
    std::int64_t snapped_until = 0;
    bool has_syn = false, has_fin = false;
    bool trusts_acknowledgements = false;  // generated captures have meaningless ones
    bool has_waited = false;               // for the message in the framer, in vain
    bool skipped_at_start = false;
    bool skipping_is_explained = false;
  };

  // Late copies of the connection before must not disturb this one.
  struct Retired {
    std::uint32_t first_sequence = 0, length = 0, spi = 0;
    Micros until = 0;
  };

  // sip_stream_start.cpp
  bool is_retired(const net::TcpSegment& segment) const;
  bool has_new_spi(const net::TcpSegment& segment) const;
  bool starts_new_run(const net::TcpSegment& segment) const;
  void start_run(const net::TcpSegment& segment);
  void start_at(std::uint32_t sequence, bool has_syn);
  void keep_in_opening(const net::TcpSegment& segment);
  void end_opening();

  // sip_stream.cpp
  void add_data(const net::TcpSegment& segment);
  void claim(std::int64_t offset, std::uint64_t rank);
  void on_bytes(std::string_view bytes, const net::Arrival& arrival) override;
  void cut_messages(sip::Framer::End end);
  void deliver(const sip::Framer::Cut& cut);
  void note_skipped();
  void drop_oversized();
  sip::Framer::End evidence_of_end(bool timed_out) const;
  void skip_hole();
  void restart_framer(std::int64_t offset);
  Loss loss_at(std::uint64_t rank) const;

  Outbox& outbox_;
  const net::Clock& clock_;
  Endpoint source_, destination_;
  Run run_;
  Retired retired_;
};

}  // namespace imslint::extract
