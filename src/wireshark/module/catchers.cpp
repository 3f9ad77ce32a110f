#include "wireshark/module/catchers.h"

#include <algorithm>
#include <string_view>

#include "wireshark/module/series.h"
#include "wireshark/module/session.h"

// epan leaves a dissector by longjmp, so nothing here holds an object with a destructor across a call to it.
namespace imslint::wireshark {
namespace {

constexpr std::size_t kMostWebSockets = 100'000;
constexpr guint32 kEspProtocol = 50;

Catch* current_catch = nullptr;

Bytes captured(tvbuff_t* buffer) {
  const guint size = tvb_captured_length(buffer);
  return size == 0 ? Bytes() : Bytes(tvb_get_ptr(buffer, 0, static_cast<gint>(size)), size);
}

bool is_cut(tvbuff_t* buffer, const packet_info& packet) {
  return tvb_captured_length(buffer) < tvb_reported_length(buffer) ||
         (packet.fragmented != FALSE && packet.ptype != PT_SCTP && packet.ptype != PT_TCP);
}

// An ICMP error quotes a packet that was seen already.
bool is_wanted(const packet_info& packet) {
  return current_catch != nullptr && !packet.flags.in_error_pkt;
}

void keep(Payload::Kind kind, Bytes bytes, bool cut, const packet_info& packet, Transport transport) {
  current_catch->payloads.push_back(
      {kind, std::string(as_text(bytes)), cut, source_of(packet), destination_of(packet), transport});
}

Catch::Connection connection_of(const packet_info& packet) {
  const Endpoint from = source_of(packet);
  const Endpoint to = destination_of(packet);
  return std::min(Catch::Connection(from.address, from.port, to.address, to.port),
                  Catch::Connection(to.address, to.port, from.address, from.port));
}

void remember(std::set<Catch::Connection>& connections, const packet_info& packet) {
  if (connections.size() >= kMostWebSockets) connections.clear();
  connections.insert(connection_of(packet));
}

Claimed pass_to(dissector_handle_t dissector, tvbuff_t* buffer, packet_info* packet, proto_tree* tree,
                void* data) {
  if (dissector == nullptr) return FALSE;
  // Only the dissector right above TCP may ask for more segments, and we are in between.
  packet->can_desegment = packet->saved_can_desegment;
  call_dissector_with_data(dissector, buffer, packet, tree, data);
  return TRUE;
}

Claimed catch_message(tvbuff_t* buffer, const packet_info& packet, Transport transport) {
  const Bytes bytes = captured(buffer);
  const bool is_udp = transport == Transport::udp;
  const auto kind = current_catch->recogniser.datagram(bytes, is_udp ? source_of(packet).port : 0,
                                                       is_udp ? destination_of(packet).port : 0);
  if (kind) keep(*kind, bytes, is_cut(buffer, packet), packet, transport);
  return kind ? TRUE : FALSE;
}

int on_esp(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
  if (is_wanted(*packet)) {
    const bool cut = is_cut(buffer, *packet) || packet->fragmented != FALSE;
    keep(Payload::Kind::esp, captured(buffer), cut, *packet, Transport::unknown);
  }
  return static_cast<int>(tvb_captured_length(buffer));
}

Claimed on_udp(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
  return is_wanted(*packet) ? catch_message(buffer, *packet, Transport::udp) : FALSE;
}

Claimed on_sctp(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* /*data*/) {
  if (!is_wanted(*packet)) return FALSE;
  if (current_catch->content == Content::diameter) {
    return pass_to(find_dissector("diameter"), buffer, packet, tree, nullptr);
  }
  return catch_message(buffer, *packet, Transport::sctp);
}

Claimed on_websocket(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
  if (!is_wanted(*packet) || catch_message(buffer, *packet, Transport::websocket) == FALSE) return FALSE;
  remember(current_catch->websockets, *packet);
  return TRUE;
}

Claimed on_tls(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
  if (is_wanted(*packet))
    keep(Payload::Kind::tls_clear_text, captured(buffer), false, *packet, Transport::tcp);
  return TRUE;
}

Claimed catch_stream(Bytes bytes, packet_info& packet) {
  std::size_t done = 0;
  while (const std::optional<StreamMessage> message = current_catch->recogniser.stream(bytes.subspan(done))) {
    const std::size_t start = done + message->start;
    if (!message->size && !message->too_long && packet.can_desegment > 0) {
      packet.desegment_offset = static_cast<int>(start);
      packet.desegment_len = DESEGMENT_ONE_MORE_SEGMENT;
      return TRUE;
    }
    done = message->size ? start + *message->size : bytes.size();
    keep(Payload::Kind::sip, bytes.subspan(start, done - start), !message->size, packet, Transport::tcp);
  }
  return done > 0 ? TRUE : FALSE;
}

// After a gap, Wireshark would take any bytes for a header, and wait for the length in them (RFC 6455 5.2).
bool may_start_websocket_frame(Bytes bytes) {
  if (bytes.size() < 2) return true;
  return (bytes[0] & 0x30) == 0 && (bytes[0] & 0x07) <= 2 &&
         ((bytes[1] & 0x7F) != 127 || bytes.size() < 6 || be32(bytes, 2) == 0);
}

Claimed on_tcp(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data) {
  if (!is_wanted(*packet)) return FALSE;
  if (current_catch->content == Content::diameter) {
    return pass_to(find_dissector("diameter.tcp"), buffer, packet, tree, data);
  }
  if (current_catch->content == Content::tls)
    return pass_to(find_dissector("tls"), buffer, packet, tree, data);
  const Bytes bytes = captured(buffer);
  if (current_catch->content != Content::websocket && !current_catch->recogniser.websocket_frame(bytes) &&
      !current_catch->websockets.contains(connection_of(*packet))) {
    return catch_stream(bytes, *packet);
  }
  const auto pass_to_http = [&] {
    return pass_to(find_dissector("http-over-tcp"), buffer, packet, tree, data);
  };
  if (as_text(bytes).starts_with("HTTP/1.1 101")) remember(current_catch->upgraded, *packet);
  if (as_text(bytes).starts_with("GET ") || as_text(bytes).starts_with("HTTP/1.")) return pass_to_http();
  if (!may_start_websocket_frame(bytes)) return TRUE;
  if (kOnlyHttpKnowsExtensions && current_catch->upgraded.contains(connection_of(*packet)))
    return pass_to_http();
  // That dissector takes its data for HTTP's, not TCP's.
  return pass_to(find_dissector("websocket"), buffer, packet, tree, nullptr);
}

void add_catcher(const char* list, heur_dissector_t catcher, const char* name) {
  // Wireshark's other guesses could claim a payload first. HTTP's leads to WebSocket.
  const auto disable = [](const gchar* /*list*/, heur_dtbl_entry_t* entry, gpointer /*data*/) {
    entry->enabled = std::string_view(entry->short_name) == "http_tcp" ? TRUE : FALSE;
  };
  heur_dissector_table_foreach(list, disable, nullptr);
  heur_dissector_add(list, catcher, name, name, Session::instance().protocol(), HEURISTIC_ENABLE);
}

}  // namespace

void catch_into(Catch* target) {
  [[maybe_unused]] static const bool installed = [] {
    add_catcher("udp", on_udp, "imslint_udp");
    add_catcher("tcp", on_tcp, "imslint_tcp");
    add_catcher("sctp", on_sctp, "imslint_sctp");
    add_catcher("tls", on_tls, "imslint_tls");
    // A named subprotocol would go before any heuristic.
    dissector_change_string("ws.protocol", "sip", nullptr);
    add_catcher("ws", on_websocket, "imslint_ws");
    dissector_change_uint("ip.proto", kEspProtocol,
                          create_dissector_handle(on_esp, Session::instance().protocol()));
    return true;
  }();
  current_catch = target;
}

}  // namespace imslint::wireshark
