#include "ims/conduct/coverage.h"

namespace imslint::ims {

void Coverage::Channel::carry(const Envelope& envelope) {
  if (first_frame == 0 || spi != envelope.spi || source_port != envelope.source.port ||
      destination_port != envelope.destination.port) {
    *this = {envelope.frame, 0, envelope.spi, envelope.source.port, envelope.destination.port};
  }
  last_time = envelope.time;
}

void Coverage::hear(const Observed& message) {
  const Envelope& envelope = message.envelope;
  const bool is_request = message.message->is_request();
  heard_at_ = envelope.time;
  if (message.message->method() != "REGISTER") heard_beyond_register_at_ = envelope.time;
  if (envelope.synthetic) return;
  if (envelope.transport == Transport::tcp) (is_request ? tcp_requests_ : tcp_responses_).carry(envelope);
  if (envelope.transport != Transport::udp) return;
  if (envelope.is_protected) esp_udp_.carry(envelope);
  if (is_request) requests_in_clear_udp_ = !envelope.is_protected;
}

bool Coverage::shows_all_responses(const Observed& request, Micros time) const {
  const Envelope& asked = request.envelope;
  if (asked.transport != Transport::tcp) return asked.is_protected && esp_udp_.spans(request, time);
  const auto goes_back = [&](const Channel& channel) {
    return channel.source_port == asked.destination.port && channel.destination_port == asked.source.port &&
           channel.last_time >= time;
  };
  return goes_back(tcp_responses_) || goes_back(tcp_requests_);
}

// The peer's acknowledgements show a gap in TCP, so beside UDP it need not go on.
bool Coverage::shows_all_requests(const Observed& message, Micros time) const {
  if (esp_udp_.first_frame != 0) return esp_udp_.spans(message, time);
  return (message.envelope.is_protected || !requests_in_clear_udp_) && tcp_requests_.spans(message, time);
}

}  // namespace imslint::ims
