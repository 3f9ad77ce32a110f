#include "analysis/epan_losses.h"

#include <algorithm>
#include <utility>

#include "analysis/epan_fields.h"
#include "base/text.h"

namespace imslint::analysis {

void EpanLosses::check(std::uint64_t frame, const wireshark::Dissection& dissection, bool is_sip) {
  const Loss here{frame, dissection.source.address, dissection.destination.address};
  check_fragments(here, dissection);
  if (!is_sip && dissection.payloads.empty() && !delivery_.carries_sip(here.source, here.destination)) return;

  for (const wireshark::Field& field : dissection.fields) {
    const std::uint64_t number = parse_number(field.value).value_or(0);
    const EpanField kind = kind_of(field);
    if (kind == EpanField::tcp_lost_segment) {
      delivery_.report_loss("tcp-gap", here, "a TCP segment before this one is missing or out of order");
    } else if (kind == EpanField::tcp_acked_lost_segment) {
      delivery_.report_loss("tcp-gap", {frame, here.destination, here.source},
                            "a TCP segment that the capture lacks is acknowledged");
    } else if (kind == EpanField::sctp_tsn) {
      check_tsn(here, dissection, static_cast<std::uint32_t>(number));
    } else if (kind == EpanField::websocket_inflate_failed ||
               (kind == EpanField::websocket_reserved_bits && number != 0 &&
                find_field(dissection, EpanField::websocket_compression_agreed) == nullptr)) {
      delivery_.count_unread("compressed WebSocket frame", frame);
      delivery_.loss(here);
    }
  }
}

EpanLosses::Datagram& EpanLosses::datagram(const std::string& id, const Loss& here) {
  const auto known = std::ranges::find(datagrams_, id, &Datagram::id);
  if (known != datagrams_.end()) return *known;
  if (datagrams_.size() == kDatagramsRemembered) datagrams_.pop_front();
  return datagrams_.emplace_back(Datagram{id, here});
}

// epan is silent about a datagram that it cannot finish, so one counts as lost once later traffic overtakes
// it.
void EpanLosses::check_fragments(const Loss& here, const wireshark::Dissection& dissection) {
  std::string id;
  for (const wireshark::Field& field : dissection.fields) {
    const EpanField kind = kind_of(field);
    if (kind == EpanField::ipv4_id || kind == EpanField::ipv6_fragment_id) id = field.value;
    if (kind == EpanField::ipv4_reassembled || kind == EpanField::ipv6_reassembled) {
      datagram(id, here).is_settled = true;
    } else if (kind == EpanField::ipv6_fragment_id ||
               ((kind == EpanField::ipv4_more_fragments || kind == EpanField::ipv4_fragment_offset) &&
                field.value != "0")) {
      datagram(id, here);
    }
  }
  if (dissection.payloads.empty()) return;
  for (Datagram& waiting : datagrams_) {
    if (net::pair_hash(waiting.loss.source, waiting.loss.destination) !=
        net::pair_hash(here.source, here.destination))
      continue;
    if (std::exchange(waiting.is_settled, true)) continue;
    delivery_.report_loss("lost-fragment", waiting.loss,
                          "the capture lacks a fragment of a datagram, which was not read");
  }
}

void EpanLosses::check_tsn(const Loss& here, const wireshark::Dissection& dissection, std::uint32_t tsn) {
  if (highest_tsns_.size() >= kMaxAssociations) highest_tsns_.clear();
  const std::uint64_t direction =
      net::endpoint_hash(dissection.source) * 3 + net::endpoint_hash(dissection.destination);
  std::uint32_t& highest = highest_tsns_.try_emplace(direction, tsn).first->second;
  const auto step = static_cast<std::int32_t>(tsn - highest);
  if (step > 1)
    delivery_.report_loss("sctp-gap", here, "a DATA chunk before this one is missing or out of order");
  if (step > 0) highest = tsn;
}

}  // namespace imslint::analysis
