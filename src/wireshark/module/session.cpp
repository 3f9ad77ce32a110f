#include "wireshark/module/session.h"

#include <algorithm>

#include "wireshark/module/series.h"

namespace imslint::wireshark {
namespace {

Address address_of(const address& raw) {
  if (raw.type != AT_IPv4 && raw.type != AT_IPv6) return {};
  return Address({static_cast<const std::uint8_t*>(raw.data), static_cast<std::size_t>(raw.len)});
}

void set_addresses(address& network, address& current, const Address& value) {
  if (value.empty()) return;
  const Bytes octets = value.bytes();
  set_address(&network, value.is_v6() ? AT_IPv6 : AT_IPv4, static_cast<int>(octets.size()), octets.data());
  copy_address_shallow(&current, &network);
}

std::string bytes_from(const field_info& field) {
  const gint size = field.ds_tvb != nullptr ? tvb_captured_length_remaining(field.ds_tvb, field.start) : 0;
  if (size <= 0) return {};
  return std::string(as_text({tvb_get_ptr(field.ds_tvb, field.start, size), static_cast<std::size_t>(size)}));
}

std::string value_of(field_info& field) {
  const ftenum type = field.hfinfo->type;
  if (type == FT_PROTOCOL) return bytes_from(field);
  fvalue_t* value = value_pointer(field.value);
  if (type == FT_BOOLEAN) return fvalue_get_uinteger64(value) != 0 ? "1" : "0";
  if (FT_IS_UINT32(type)) return std::to_string(fvalue_get_uinteger(value));
  if (FT_IS_STRING(type)) return fvalue_get_string(value);
  return type == FT_BYTES ? std::string(as_text(value_bytes(value))) : std::string();
}

// The registered fields that were asked for, each with the index of its name.
using Wanted = std::vector<std::pair<int, std::size_t>>;

Wanted look_up(FieldNames names) {
  Wanted wanted;
  for (std::size_t index = 0; index < names.size(); ++index) {
    // Several fields may share a name.
    const header_field_info* field = proto_registrar_get_byname(names[index]);
    while (field != nullptr) {
      wanted.emplace_back(field->id, index);
      field = field->same_name_prev_id < 0 ? nullptr : proto_registrar_get_nth(field->same_name_prev_id);
    }
  }
  return wanted;
}

void collect(const proto_node& parent, const Wanted& wanted, std::vector<Field>& fields) {
  for (const proto_node* node = parent.first_child; node != nullptr; node = node->next) {
    for (const auto& [id, index] : wanted) {
      if (node->finfo == nullptr || node->finfo->hfinfo->id != id) continue;
      fields.push_back({index, static_cast<std::size_t>(node->finfo->start), value_of(*node->finfo)});
    }
    collect(*node, wanted, fields);
  }
}

}  // namespace

Endpoint source_of(const packet_info& packet) {
  return {address_of(packet.src), static_cast<std::uint16_t>(packet.srcport)};
}

Endpoint destination_of(const packet_info& packet) {
  return {address_of(packet.dst), static_cast<std::uint16_t>(packet.destport)};
}

Transport transport_of(const packet_info& packet) {
  if (packet.ptype == PT_UDP) return Transport::udp;
  if (packet.ptype == PT_TCP) return Transport::tcp;
  return packet.ptype == PT_SCTP ? Transport::sctp : Transport::unknown;
}

Session& Session::instance() {
  static Session session;
  return session;
}

Session::Session()
    : protocol_(proto_register_protocol("imslint", "imslint", "imslint")),
      own_encapsulation_(wtap_register_encap_type("imslint PDU", "imslint")) {
  dissector_add_uint("wtap_encap", own_encapsulation_, create_dissector_handle(enter, protocol_));
  forget();
}

int Session::enter(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* /*data*/) {
  const Input& input = *instance().input_;
  set_addresses(packet->net_src, packet->src, input.source);
  set_addresses(packet->net_dst, packet->dst, input.destination);
  call_dissector(input.first, buffer, packet, tree);
  return static_cast<int>(tvb_captured_length(buffer));
}

void Session::forget() {
  static const packet_provider_funcs no_provider{};
  if (epan_ != nullptr) epan_free(epan_);
  epan_ = epan_new(nullptr, &no_provider);
  frames_ = 0;
}

Dissection Session::dissect(const Input& input, FieldNames names) {
  if (input.bytes.empty()) return {};
  const auto size = static_cast<guint32>(input.bytes.size());
  const auto wire_length = static_cast<guint32>(std::clamp<std::size_t>(input.wire_length, size, G_MAXINT));
  Record record;
  record.make_packet();
  record.presence_flags = WTAP_HAS_TS;
  record.ts = {input.time / kSecond, static_cast<int>(input.time % kSecond * 1000)};
  record.rec_header.packet_header = {
      .caplen = size,
      .len = wire_length,
      .pkt_encap = input.first != nullptr ? own_encapsulation_ : input.encapsulation,
      .pseudo_header = input.pseudo_header};
  frame_data frame;
  frame_data_init(&frame, ++frames_, &record, 0, 0);

  const Wanted wanted = look_up(names);
  epan_dissect_t run;
  epan_dissect_init(&run, epan_, TRUE, FALSE);
  for (const auto& field : wanted) epan_dissect_prime_with_hfid(&run, field.first);
  input_ = &input;
  record.dissect(run, input.bytes, frame);

  Dissection result{
      .source = source_of(run.pi), .destination = destination_of(run.pi), .transport = transport_of(run.pi)};
  collect(*run.tree, wanted, result.fields);
  epan_dissect_cleanup(&run);
  frame_data_destroy(&frame);
  return result;
}

}  // namespace imslint::wireshark
