#include "body/speech_bandwidth.h"

#include <algorithm>

#include "base/text.h"
#include "sip/params.h"

namespace imslint::body {
namespace {

// The bits of a frame in each mode (RFC 4867 3.6).
constexpr unsigned kAmrBits[] = {95, 103, 118, 134, 148, 159, 204, 244};
constexpr unsigned kAmrWbBits[] = {132, 177, 253, 285, 317, 365, 397, 461, 477};
constexpr std::pair<std::string_view, unsigned> kEvsBits[] = {
    {"5.9", 160},  {"7.2", 144}, {"8", 160},  {"9.6", 192}, {"13.2", 264}, {"16.4", 328},
    {"24.4", 488}, {"32", 640},  {"48", 960}, {"64", 1280}, {"96", 1920},  {"128", 2560}};
constexpr unsigned kNarrowbandEvsBits = 488;
constexpr unsigned kG711Bytes = 160;
// RTP, UDP and IP.
constexpr unsigned kIpv4Overhead = 40;
constexpr unsigned kIpv6Overhead = 60;

unsigned highest_mode_bits(const SdpCodec& codec, std::span<const unsigned> modes) {
  unsigned bits = 0;
  for (auto rest = sip::find_param(codec.parameters, "mode-set").value_or(""); !rest.empty();) {
    const auto mode = parse_number(trim(take_until(rest, ',')));
    if (mode && *mode < modes.size()) bits = std::max(bits, modes[*mode]);
  }
  return bits > 0 ? bits : modes.back();
}

unsigned highest_evs_bits(const SdpCodec& codec) {
  const auto parameter = [&](std::string_view name) { return sip::find_param(codec.parameters, name); };
  const std::string_view rates = parameter("br-recv").value_or(parameter("br").value_or(""));
  for (const auto& [rate, bits] : kEvsBits) {
    if (rate == rates.substr(rates.find('-') + 1)) return bits;
  }
  return parameter("bw") == "nb" ? kNarrowbandEvsBits : std::end(kEvsBits)[-1].second;
}

// An octet-aligned payload has two bytes before its frame, a bandwidth-efficient one ten bits.
unsigned payload_bytes(unsigned bits, bool is_aligned) {
  return (bits + (is_aligned ? 16 : 10) + 7) / 8;
}

// 0 for an unknown codec.
unsigned payload_bytes(const SdpCodec& codec, bool at_most) {
  const bool is_aligned = at_most || sip::find_param(codec.parameters, "octet-align") == "1";
  if (iequals(codec.name, "AMR")) return payload_bytes(highest_mode_bits(codec, kAmrBits), is_aligned);
  if (iequals(codec.name, "AMR-WB")) return payload_bytes(highest_mode_bits(codec, kAmrWbBits), is_aligned);
  if (iequals(codec.name, "EVS"))
    return payload_bytes(
        std::max(highest_evs_bits(codec), at_most ? highest_mode_bits(codec, kAmrWbBits) : 0), true);
  return iequals(codec.name, "PCMA") || iequals(codec.name, "PCMU") ? kG711Bytes : 0;
}

std::optional<unsigned> needed_bandwidth(const SdpStream& stream, bool at_most) {
  unsigned longest = 0;
  for (const SdpCodec& codec : stream.codecs) {
    if (!codec.is_listed || iequals(codec.name, "telephone-event") || iequals(codec.name, "CN")) continue;
    const unsigned bytes = payload_bytes(codec, at_most);
    if (bytes == 0 && at_most) return std::nullopt;
    longest = std::max(longest, bytes);
  }
  if (longest == 0) return std::nullopt;
  const bool is_ipv6 = at_most || iequals(stream.connection.address_type, "IP6");
  constexpr unsigned kPacketsPerSecond = 50;
  return ((longest + (is_ipv6 ? kIpv6Overhead : kIpv4Overhead)) * 8 * kPacketsPerSecond + 999) / 1000;
}

}  // namespace

std::optional<unsigned> least_bandwidth(const SdpStream& stream) {
  return needed_bandwidth(stream, false);
}

std::optional<unsigned> most_bandwidth(const SdpStream& stream) {
  return needed_bandwidth(stream, true);
}

}  // namespace imslint::body
