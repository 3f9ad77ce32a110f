#pragma once

#include <array>
#include <cstdint>

#include "wireshark/module_interface.h"

namespace imslint::extract {

// The fields that packets are asked for, in the order of their names below.
enum class EpanField : std::uint8_t {
  ipv4,
  ipv6,
  sip,
  exported_pdu,
  ipv4_id,
  ipv4_more_fragments,
  ipv4_fragment_offset,
  ipv4_reassembled,
  ipv6_fragment_id,
  ipv6_reassembled,
  tcp_lost_segment,
  tcp_acked_lost_segment,
  sctp_tsn,
  websocket_reserved_bits,
  websocket_compression_agreed,
  websocket_inflate_failed,
  tls_application_data,
  cx_item,
  cx_nonce,
  cx_xres,
  cx_ck,
  cx_ik,
};

constexpr std::array kEpanFieldNames{
    "ip",
    "ipv6",
    "sip",
    "exported_pdu.exported_pdu",
    "ip.id",
    "ip.flags.mf",
    "ip.frag_offset",
    "ip.reassembled.length",
    "ipv6.fraghdr.ident",
    "ipv6.reassembled.length",
    "tcp.analysis.lost_segment",
    "tcp.analysis.ack_lost_segment",
    "sctp.data_tsn_raw",
    "websocket.rsv",
    "websocket.pmc",
    "websocket.decompression.failed.expert",
    "tls.app_data",
    "diameter.3GPP-SIP-Auth-Data-Item",
    "diameter.3GPP-SIP-Authenticate",
    "diameter.3GPP-SIP-Authorization",
    "diameter.Confidentiality-Key",
    "diameter.Integrity-Key",
};
static_assert(kEpanFieldNames.size() == static_cast<std::size_t>(EpanField::cx_ik) + 1);

// The first mention of a Diameter field makes epan read its dictionaries.
constexpr wireshark::FieldNames kEpanFieldsWithoutCx{kEpanFieldNames.data(),
                                                     static_cast<std::size_t>(EpanField::cx_item)};

inline EpanField kind_of(const wireshark::Field& field) {
  return static_cast<EpanField>(field.index);
}

inline const wireshark::Field* find_field(const wireshark::Dissection& dissection, EpanField kind) {
  for (const wireshark::Field& field : dissection.fields) {
    if (kind_of(field) == kind) return &field;
  }
  return nullptr;
}

}  // namespace imslint::extract
