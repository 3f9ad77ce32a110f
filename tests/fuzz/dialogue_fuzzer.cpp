// SIP messages with their senders, through the parser, the IMS state and the rules.
// Each message follows "@@" and three bytes: its route, how it travelled, and the time since the last.
#include <array>

#include "pipeline.h"

namespace imslint::fuzz {
namespace {

constexpr std::string_view kSeparator = "@@";

// Bit 0: towards the UE. Bit 1: another UE. Bit 2: a core leg. Bits 3 and 4: the ports. Bit 5: after a loss.
// Bit 6: after a TCP or ICMP event.
void set_route(std::uint8_t route, Envelope& envelope) {
  constexpr std::array<std::uint16_t, 4> kUePorts = {5060, 6101, 6100, 40000};
  constexpr std::array<std::uint16_t, 4> kNetworkPorts = {5060, 7100, 7101, 6000};
  const std::size_t ports = route >> 3 & 3;
  const char* const ue = (route & 4) != 0 ? "198.51.100.2" : (route & 2) != 0 ? "2001:db8::1" : "192.0.2.1";
  envelope.source = {*Address::parse(ue), kUePorts[ports]};
  envelope.destination = {*Address::parse("198.51.100.1"), kNetworkPorts[ports]};
  if ((route & 1) != 0) std::swap(envelope.source, envelope.destination);
}

// Bit 0: in ESP. Bit 1: TCP. Bit 2: from a log, which with bit 3 names the sender. Bit 4: rewritten.
void set_carriage(std::uint8_t carriage, bool from_ue, Envelope& envelope) {
  envelope.is_protected = (carriage & 1) != 0;
  envelope.spi = envelope.is_protected ? 0x04000100U + (carriage >> 6) : 0;
  envelope.transport = (carriage & 2) != 0 ? Transport::tcp : Transport::udp;
  if ((carriage & 4) != 0) envelope = {.synthetic = true};
  if ((carriage & 12) == 12) envelope.sender = from_ue ? Sender::ue : Sender::network;
  envelope.rewritten = (carriage & 16) != 0;
}

CaptureSummary play(std::string_view input, extract::MessageSink& sink) {
  CaptureSummary summary{.file = "dialogue"};
  Micros time = 1'600'000'000 * kSecond;
  for (std::size_t at = input.find(kSeparator); at != std::string_view::npos;) {
    input.remove_prefix(at + kSeparator.size());
    const std::uint8_t route = take_byte(input);
    Envelope envelope;
    set_route(route, envelope);
    set_carriage(take_byte(input), (route & 1) == 0, envelope);
    // From a millisecond to half an hour, forwards or backwards.
    const Micros step = (take_byte(input) ^ 0x80) - 0x80;
    time += step * step * step * 1000;
    envelope.time = time;
    envelope.frame = ++summary.sip.messages;
    if ((route & 32) != 0)
      sink.on_loss({envelope.frame, envelope.source.address, envelope.destination.address});
    if ((route & 64) != 0) {
      Envelope event = envelope;
      event.event = static_cast<PacketEvent>(1 + summary.sip.messages % 9);
      sink.on_event(event);
    }
    at = input.find(kSeparator);
    sink.on_message(envelope, sip::Message::parse(input.substr(0, at)));
  }
  return summary;
}

}  // namespace

void run(std::string_view input) {
  const std::size_t variant = input.size();
  report::Report report =
      check_source([&](extract::MessageSink& sink) { return play(input, sink); }, check_options(variant));
  write_report(report, variant);
}

}  // namespace imslint::fuzz
