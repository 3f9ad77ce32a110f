#include "extract/epan_recogniser.h"

#include "extract/other_carriers.h"
#include "net/decoder.h"
#include "sip/framer.h"
#include "sip/start_line.h"

namespace imslint::extract {
namespace {

std::optional<wireshark::Payload::Kind> recognise_datagram(Bytes payload, std::uint16_t source_port,
                                                           std::uint16_t port) {
  using Kind = wireshark::Payload::Kind;
  const std::string_view text = as_text(payload);
  if (sip::is_message(text) || sip::is_start_of_message(sip::skip_padding(text))) return Kind::sip;
  if (payload.size() < 8) return std::nullopt;
  // IKE starts with four zero bytes (RFC 3948 2.2).
  const bool traverses_nat = port == net::kNatTraversalPort || source_port == net::kNatTraversalPort;
  if (traverses_nat && be32(payload, 0) != 0) return Kind::esp;
  return port == net::kScatPort ? std::optional(Kind::modem_log) : std::nullopt;
}

std::optional<wireshark::StreamMessage> recognise_stream(Bytes bytes) {
  sip::Framer framer;
  framer.restart(0, sip::is_start_of_message(sip::skip_padding(as_text(bytes))));
  framer.append(as_text(bytes));
  // epan cannot hand a message over later than its last segment, so one that is whole must not wait.
  if (const auto cut = framer.next(sip::Framer::End::cut)) {
    return wireshark::StreamMessage{static_cast<std::size_t>(cut->offset), cut->text.size()};
  }
  const std::string_view rest = framer.rest();
  if (!framer.in_message() && (rest.empty() || sip::opens_plainly(rest) == sip::Opening::no))
    return std::nullopt;
  return wireshark::StreamMessage{.start = static_cast<std::size_t>(framer.rest_offset()),
                                  .too_long = rest.size() > sip::Framer::kMaxMessageBytes};
}

}  // namespace

wireshark::Recogniser epan_recogniser() {
  return {recognise_datagram, recognise_stream, is_websocket_frame_with_sip};
}

}  // namespace imslint::extract
