#include "extract/tls_streams.h"

#include <algorithm>

#include "extract/epan_fields.h"
#include "extract/other_carriers.h"
#include "sip/start_line.h"

namespace imslint::extract {

void report_unopened_tls(Outbox& outbox, const net::Packet& packet) {
  outbox.count_unread("TLS that the key log does not open", packet.frame,
                      "it takes the keys of that session, and every packet from its handshake on");
  outbox.repeated_loss(loss_of(packet));
}

bool TlsStreams::is_unrelated(const net::Packet& packet) const {
  const auto flow = carries_sip_.find(net::flow_hash(packet));
  return flow != carries_sip_.end() && !flow->second;
}

void TlsStreams::add(const net::Packet& packet, const wireshark::Dissection& dissection) {
  if (carries_sip_.size() >= kMaxFlows) carries_sip_.clear();
  auto closed_records = std::ranges::count(dissection.fields, EpanField::tls_application_data, kind_of);
  for (const wireshark::Payload& payload : dissection.payloads) {
    if (payload.kind != wireshark::Payload::Kind::tls_clear_text) continue;
    --closed_records;
    const std::string_view text = sip::skip_padding(payload.bytes);
    if (!text.empty()) {
      const bool may_be_sip = packet.uses_port(kSipTlsPort) || sip::opens_message(text) != sip::Opening::no;
      if (carries_sip_.try_emplace(net::flow_hash(packet), may_be_sip).second && upgrades_to_sip(text)) {
        outbox_.count_unread("SIP over WebSocket in TLS", packet.frame);
        carries_sip_[net::flow_hash(packet)] = false;
      }
    }
    if (is_unrelated(packet)) return;
    streams_.add({packet.frame, packet.time, packet.source, packet.destination, Transport::tls,
                  packet.is_protected, packet.spi},
                 payload.bytes);
  }
  if (closed_records > 0) report_unopened_tls(outbox_, packet);
}

}  // namespace imslint::extract
