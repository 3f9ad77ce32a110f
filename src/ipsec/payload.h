#pragma once

#include <optional>

#include "base/bytes.h"
#include "ipsec/sa.h"
#include "net/esp_handler.h"

// Tells clear text from the noise that a wrong key, or no key, makes of an ESP payload.
namespace imslint::ipsec {

constexpr std::size_t kEspHeaderSize = 8;  // SPI and sequence number

struct ClearText {
  net::EspPayload payload;
  bool has_default_padding = false;  // 1, 2, 3 ... (RFC 4303 2.4)
};

// Removes the padding, its length and the next header from the end. Nothing if the length does not fit.
std::optional<ClearText> strip_trailer(Bytes plain);

// Whether the payload starts with the header that it announces. Noise passes less than once in 2^16 tries.
bool has_sound_header(const net::EspPayload& payload, const SaId& id);

// For TCP, UDP and ICMP.
bool has_valid_checksum(const net::EspPayload& payload, const SaId& id);

// A protocol that ESP may carry, but whose header we cannot tell from noise.
bool is_opaque_protocol(std::uint8_t next_header);

// Where the payload lies in a packet without encryption.
struct NullLayout {
  std::uint8_t iv_size = 0;  // 8 with GMAC
  std::uint8_t icv_size = 0;
};

// Finds the layout from one packet of an SA that has no key.
std::optional<NullLayout> detect_null_layout(Bytes packet, const SaId& id);
std::optional<net::EspPayload> read_null_packet(Bytes packet, const SaId& id, NullLayout layout);

}  // namespace imslint::ipsec
