#include "extract/cx_keys.h"

#include <utility>

#include "extract/epan_fields.h"

namespace imslint::extract {
namespace {

// The codes of Confidentiality-Key and Integrity-Key (TS 29.229 6.3). A segment's end can split only one.
bool mentions_key_avp(std::string_view bytes) {
  using namespace std::string_view_literals;
  return bytes.find("\0\0\x02\x71"sv) != std::string_view::npos ||
         bytes.find("\0\0\x02\x72"sv) != std::string_view::npos;
}

}  // namespace

void CxKeys::keep(const net::Packet& packet) {
  packets_.push_back({packet, std::string(as_text(packet.payload))});
  kept_bytes_ += sizeof(KeptPacket) + packet.payload.size();
  may_hold_keys_ = may_hold_keys_ || mentions_key_avp(as_text(packet.payload));
  for (; kept_bytes_ > kMaxKeptBytes; packets_.pop_front()) {
    kept_bytes_ -= sizeof(KeptPacket) + packets_.front().payload.size();
    has_dropped_ = true;
  }
}

void CxKeys::keep(std::uint64_t frame, const wireshark::Dissection& dissection) {
  Vector* vector = nullptr;
  for (const wireshark::Field& field : dissection.fields) {
    const EpanField kind = kind_of(field);
    if (kind == EpanField::cx_item) vector = &vectors_.emplace_back(Vector{frame});
    if (vector == nullptr) continue;
    if (kind == EpanField::cx_nonce) vector->nonce = field.value;
    if (kind == EpanField::cx_xres) vector->xres = field.value;
    if (kind == EpanField::cx_ck) vector->ck = field.value;
    if (kind == EpanField::cx_ik) vector->ik = field.value;
  }
  for (; vectors_.size() > kMaxKeptVectors; vectors_.pop_front()) has_dropped_ = true;
}

bool CxKeys::learn(const std::function<wireshark::Decoder*()>& decoder) {
  if (std::exchange(may_hold_keys_, false)) {
    if (wireshark::Decoder* epan = decoder()) {
      for (auto& [packet, payload] : packets_) {
        packet.payload = as_bytes(payload);
        keep(packet.frame, epan->decode(packet, wireshark::Content::diameter, kEpanFieldNames));
      }
    }
    packets_.clear();
    kept_bytes_ = 0;
  }
  if (std::exchange(has_dropped_, false)) {
    notices_.add("key-limit", 0, "an SA has no key, and only the latest Cx traffic was kept to look for one");
  }
  bool has_learned = false;
  for (; !vectors_.empty(); vectors_.pop_front()) {
    const Vector& vector = vectors_.front();
    // A request has the same item, with a resynchronisation token or nothing in it.
    if (vector.ck.empty() || vector.ik.empty()) continue;
    learner_.on_vector(vector.frame, vector.nonce, vector.ck, vector.ik, vector.xres);
    has_learned = true;
  }
  return has_learned;
}

}  // namespace imslint::extract
