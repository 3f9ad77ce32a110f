#include "wireshark/module/session.h"

#include <algorithm>

namespace imslint::wireshark {
namespace {

// epan keeps something of every frame until its session ends.
constexpr guint32 kFramesPerSession = 20'000;

std::string value_of(field_info& field) {
  const ftenum type = field.hfinfo->type;
  if (type == FT_BOOLEAN) return fvalue_get_uinteger64(&field.value) != 0 ? "1" : "0";
  if (IS_FT_UINT32(type)) return std::to_string(fvalue_get_uinteger(&field.value));
  if (IS_FT_STRING(type)) return fvalue_get_string(&field.value);
  if (type != FT_BYTES) return {};
  const GByteArray& bytes = *field.value.value.bytes;
  return std::string(as_text({bytes.data, bytes.len}));
}

// Several fields may share a name.
template <typename Visit>
void for_each_id(const char* name, Visit visit) {
  const header_field_info* field = proto_registrar_get_byname(name);
  while (field != nullptr) {
    visit(field->id);
    field = field->same_name_prev_id < 0 ? nullptr : proto_registrar_get_nth(field->same_name_prev_id);
  }
}

}  // namespace

Session& Session::instance() {
  static Session session;
  return session;
}

Session::Session() : own_link_type_(wtap_register_encap_type("imslint PDU", "imslint")) {
  const int protocol = proto_register_protocol("imslint", "imslint", "imslint");
  dissector_add_uint("wtap_encap", own_link_type_, create_dissector_handle(enter, protocol));
  forget();
}

int Session::enter(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* /*data*/) {
  call_dissector(instance().first_, buffer, packet, tree);
  return static_cast<int>(tvb_captured_length(buffer));
}

void Session::forget() {
  static const packet_provider_funcs no_provider{};
  if (epan_ != nullptr) epan_free(epan_);
  epan_ = epan_new(nullptr, &no_provider);
  dissected_ = 0;
}

std::vector<Field> Session::dissect(const char* dissector, Bytes pdu, std::span<const char* const> names) {
  if (dissected_ >= kFramesPerSession) forget();
  first_ = find_dissector(dissector);
  if (first_ == nullptr || pdu.empty()) return {};

  const auto size = static_cast<guint32>(pdu.size());
  wtap_rec record{};
  record.rec_type = REC_TYPE_PACKET;
  record.rec_header.packet_header = {.caplen = size, .len = size, .pkt_encap = own_link_type_};
  frame_data frame;
  frame_data_init(&frame, ++dissected_, &record, 0, 0);
  epan_dissect_t dissection;
  epan_dissect_init(&dissection, epan_, TRUE, FALSE);
  for (const char* name : names) {
    for_each_id(name, [&](int id) { epan_dissect_prime_with_hfid(&dissection, id); });
  }
  epan_dissect_run(&dissection, WTAP_FILE_TYPE_SUBTYPE_UNKNOWN, &record,
                   tvb_new_real_data(pdu.data(), size, static_cast<gint>(size)), &frame, nullptr);

  std::vector<Field> fields;
  for (std::size_t index = 0; index < names.size(); ++index) {
    for_each_id(names[index], [&](int id) {
      const GPtrArray* found = proto_get_finfo_ptr_array(dissection.tree, id);
      for (guint i = 0; found != nullptr && i < found->len; ++i) {
        auto& field = *static_cast<field_info*>(g_ptr_array_index(found, i));
        fields.push_back({index, static_cast<std::size_t>(field.start), value_of(field)});
      }
    });
  }
  epan_dissect_cleanup(&dissection);
  frame_data_destroy(&frame);
  std::ranges::stable_sort(fields, {}, &Field::offset);
  return fields;
}

}  // namespace imslint::wireshark
