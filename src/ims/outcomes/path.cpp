#include "ims/outcomes/path.h"

#include <fmt/core.h>

#include "ims/outcomes/wording.h"

namespace imslint::ims {
namespace {

// A SYN is sent again after a second at the earliest (RFC 6298 2.1); a closer one is a copy.
constexpr Micros kShortestSynRepeat = kSecond / 2;

std::string_view refusal_text(PacketEvent event) {
  switch (event) {
    case PacketEvent::reset:
      return "a TCP reset";
    case PacketEvent::port_unreachable:
      return "ICMP port unreachable";
    case PacketEvent::protocol_unreachable:
      return "ICMP protocol unreachable";
    case PacketEvent::prohibited:
      return "ICMP administratively prohibited";
    case PacketEvent::too_big:
      return "ICMP packet too big";
    case PacketEvent::reassembly_failed:
      return "ICMP reassembly time exceeded";
    default:
      return "ICMP destination unreachable";
  }
}

}  // namespace

void Path::on_event(const Envelope& event, Sender sender) {
  if (event.event == PacketEvent::accept) {
    Direction& accepted = of(peer_of(sender));
    accepted.first_syn = accepted.last_syn = accepted.refused_at = 0;
    return;
  }
  // A reset is the peer's answer, and ICMP quotes the packet that it is about.
  Direction& direction = of(event.event == PacketEvent::reset ? peer_of(sender) : sender);
  if (event.event == PacketEvent::connect) {
    if (direction.first_syn == 0 || direction.port != event.destination.port) {
      direction.first_syn = event.frame;
      direction.first_syn_time = event.time;
    }
    direction.last_syn = event.frame;
    direction.last_syn_time = event.time;
    direction.port = event.destination.port;
  } else if (event.event != PacketEvent::reset ||
             (direction.last_syn != 0 && direction.port == event.source.port)) {
    direction.refused_at = event.frame;
    direction.refusal = event.event;
  }
}

void Path::note_answered(const Observed& request) {
  Direction& direction = of(request.sender());
  direction.refused_at = 0;
  if (request.envelope.is_fragmented) {
    direction.passes_fragments = true;
  } else {
    direction.small_answered_at = request.envelope.frame;
  }
}

std::optional<Cause> Path::obstacle_since(std::uint64_t frame, Sender sender) const {
  const Direction& direction = of(sender);
  const bool is_refused = direction.refused_at > frame;
  const std::string_view refusal = refusal_text(direction.refusal);
  const bool is_repeated = direction.last_syn_time - direction.first_syn_time >= kShortestSynRepeat;
  if (direction.last_syn > frame && (is_refused || is_repeated)) {
    return Cause{"connection-failed", peer_of(sender),
                 fmt::format("The {} could not connect over TCP to port {}: its SYN got {}.", party(sender),
                             direction.port, is_refused ? refusal : "no answer"),
                 frames_of({direction.first_syn, direction.last_syn, is_refused ? direction.refused_at : 0})};
  }
  if (!is_refused) return std::nullopt;
  const bool is_about_size =
      direction.refusal == PacketEvent::too_big || direction.refusal == PacketEvent::reassembly_failed;
  return Cause{is_about_size ? "fragments-unanswered" : "unreachable",
               is_about_size ? Sender::network : peer_of(sender),
               fmt::format("What the {} sent did not arrive, and got {}.", party(sender), refusal),
               {direction.refused_at}};
}

}  // namespace imslint::ims
