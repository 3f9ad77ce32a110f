#include "extract/epan_losses.h"

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "extract/epan_fields.h"
#include "extract/lost_fragments.h"

namespace imslint::extract {

bool EpanLosses::check(std::uint64_t frame, const wireshark::Dissection& dissection, bool is_sip) {
  const Loss here{frame, dissection.source.address, dissection.destination.address};
  check_fragments(here, dissection);
  if (!is_sip && dissection.payloads.empty() && !outbox_.carries_sip(here.source, here.destination))
    return true;

  const std::uint64_t direction = net::directed_hash(dissection.source, dissection.destination);
  if (with_gaps_.size() >= kMaxFlows) with_gaps_.clear();
  bool is_compressed = false;
  for (const wireshark::Field& field : dissection.fields) {
    const EpanField kind = kind_of(field);
    if (kind == EpanField::tcp_lost_segment) {
      with_gaps_.insert(direction);
      outbox_.report_loss("tcp-gap", here, "a TCP segment before this one is missing or out of order");
    } else if (kind == EpanField::tcp_acked_lost_segment) {
      with_gaps_.insert(net::directed_hash(dissection.destination, dissection.source));
      outbox_.report_loss("tcp-gap", {frame, here.destination, here.source},
                          "a TCP segment that the capture lacks is acknowledged");
    } else if (kind == EpanField::sctp_tsn) {
      check_tsn(here, direction, static_cast<std::uint32_t>(parse_number(field.value).value_or(0)));
    } else if (kind == EpanField::websocket_reserved_bits && field.value != "0") {
      is_compressed = true;
    }
  }
  // A compressed message copies from earlier ones (RFC 7692 7.2.2), so after a gap it inflates to wrong text.
  const bool is_readable =
      !is_compressed || (find_field(dissection, EpanField::websocket_compression_agreed) != nullptr &&
                         find_field(dissection, EpanField::websocket_inflate_failed) == nullptr &&
                         !with_gaps_.contains(direction));
  if (!is_readable) {
    outbox_.count_unread("compressed WebSocket frame", frame);
    outbox_.loss(here);
  }
  return is_readable;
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
    report_lost_fragment(outbox_, waiting.loss);
    report_sip_lost_to_fragments(outbox_);
  }
}

void EpanLosses::check_tsn(const Loss& here, std::uint64_t direction, std::uint32_t tsn) {
  if (highest_tsns_.size() >= kMaxFlows) highest_tsns_.clear();
  std::uint32_t& highest = highest_tsns_.try_emplace(direction, tsn).first->second;
  const auto step = static_cast<std::int32_t>(tsn - highest);
  if (step > 1)
    outbox_.report_loss("sctp-gap", here, "a DATA chunk before this one is missing or out of order");
  if (step > 0) highest = tsn;
}

}  // namespace imslint::extract
