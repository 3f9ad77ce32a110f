#include "rules/language/body_cache.h"

#include "body/sdp_cache.h"
#include "wireshark/sms_decoder.h"

namespace imslint::rules {
namespace {

template <class Entries>
auto find_decoded(const Entries& entries, std::string_view bytes) -> decltype(&entries.front().second) {
  for (const auto& [source, decoded] : entries) {
    if (source.data() == bytes.data() && source.size() == bytes.size()) return &decoded;
  }
  return nullptr;
}

}  // namespace

const body::Parts& BodyCache::parts(const sip::Message& message) {
  if (const auto* known = find_decoded(parts_, message.text())) return *known;
  const sip::Element type = message.first(sip::HeaderId::content_type);
  return parts_.emplace_back(message.text(), body::split_body(type.value, type.params, message.body()))
      .second;
}

const body::Sdp& BodyCache::sdp(std::string_view text) {
  if (const auto* known = find_decoded(descriptions_, text)) return **known;
  return *descriptions_.emplace_back(text, body::read_sdp(text)).second;
}

const body::XmlDocument& BodyCache::xml(std::string_view text) {
  if (const auto* known = find_decoded(documents_, text)) return *known;
  return documents_.emplace_back(text, text).second;
}

const body::SmsPdu& BodyCache::sms(std::string_view pdu) {
  if (const auto* known = decoded_sms(pdu)) return *known;
  return pdus_.emplace_back(pdu, wireshark::decode_sms(pdu)).second;
}

const body::SmsPdu* BodyCache::decoded_sms(std::string_view pdu) const {
  return find_decoded(pdus_, pdu);
}

void BodyCache::clear() {
  if (!parts_.empty()) parts_.clear();
  if (!descriptions_.empty()) descriptions_.clear();
  if (!documents_.empty()) documents_.clear();
  if (!pdus_.empty()) pdus_.clear();
}

}  // namespace imslint::rules
