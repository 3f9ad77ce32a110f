#include "extract/epan_recogniser.h"

#include "extract/hep.h"
#include "extract/other_carriers.h"
#include "net/decoder.h"
#include "sip/framer.h"
#include "sip/start_line.h"

namespace imslint::extract {
namespace {

// Wireshark knows tunnels by their ports, and GTP-U only with IP inside.
bool is_left_to_epan(net::DatagramKind kind, Bytes payload, std::uint16_t source_port, std::uint16_t port) {
  using enum net::DatagramKind;
  if (kind == tzsp) return port == net::kTzspPort;
  if (kind != gtp) return kind == other || kind == vxlan || kind == geneve;
  const Bytes inner = net::gtp_payload(payload).value_or(Bytes());
  return (source_port == net::kGtpUserPort || port == net::kGtpUserPort) &&
         !net::is_bridged_frame(inner, inner.size());
}

std::optional<wireshark::Payload::Kind> recognise_datagram(Bytes payload, std::uint16_t source_port,
                                                           std::uint16_t port) {
  using Kind = wireshark::Payload::Kind;
  const std::string_view text = as_text(payload);
  if (sip::is_message(text) || sip::is_start_of_message(sip::skip_padding(text))) return Kind::sip;
  if (port == 0) return std::nullopt;  // not UDP
  const net::DatagramKind kind = net::kind_of_datagram(payload, payload.size(), source_port, port);
  if (kind == net::DatagramKind::esp) return Kind::esp;
  if (kind == net::DatagramKind::scat) return Kind::modem_log;
  // These go the way of SIP over UDP, to the fast path.
  if (starts_as_hep(payload) || !is_left_to_epan(kind, payload, source_port, port)) return Kind::sip;
  return std::nullopt;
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
