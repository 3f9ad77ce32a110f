#pragma once

#include <cstdint>
#include <unordered_map>

#include "extract/carried_streams.h"
#include "wireshark/module_interface.h"

namespace imslint::extract {

// Finds SIP in the TLS connections that epan opens with a key log.
class TlsStreams {
 public:
  explicit TlsStreams(Outbox& outbox) : outbox_(outbox), streams_(outbox) {}

  // Whether the connection has shown that it carries another protocol. A browser's key log opens many.
  bool is_unrelated(const net::Packet& packet) const;
  void add(const net::Packet& packet, const wireshark::Dissection& dissection);
  void finish() { streams_.finish(); }

 private:
  static constexpr std::size_t kMaxFlows = 100'000;

  Outbox& outbox_;
  CarriedStreams streams_;
  std::unordered_map<std::uint64_t, bool> carries_sip_;  // by flow, from its first clear text
};

// For TLS that may hold SIP and stays closed, though there is a key log.
void report_unopened_tls(Outbox& outbox, const net::Packet& packet);

}  // namespace imslint::extract
