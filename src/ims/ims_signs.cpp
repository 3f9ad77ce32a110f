#include "ims/ims_signs.h"

#include <fmt/core.h>

#include <map>

#include "base/text.h"
#include "ims/role_signs.h"
#include "ims/roles.h"

namespace imslint::ims {

void ImsSigns::learn(const Envelope& envelope, const sip::Message& message, Sender sender) {
  if (hosts_.size() >= Roles::kMaxHosts) return;
  if (sender != Sender::network) {
    Host& source = hosts_[envelope.source.address];
    source.shows_ims = source.shows_ims || envelope.is_protected || is_from_ims_client(message);
    has_handset_ |= source.shows_ims && sender == Sender::ue;
  }
  if (sender != Sender::ue && (envelope.is_protected || is_for_ims_client(message))) {
    hosts_[envelope.destination.address].shows_ims = true;
    has_handset_ |= sender == Sender::network;
  }
}

std::optional<bool> ImsSigns::admits(const Address& ue, std::uint64_t frame, bool must_decide) {
  const auto known = hosts_.find(ue);
  if (known == hosts_.end() && hosts_.size() >= Roles::kMaxHosts) return true;
  Host& host = known == hosts_.end() ? hosts_[ue] : known->second;
  has_handset_ |= host.shows_ims;
  if (host.shows_ims) return true;
  const bool is_chosen = ues_given_ || ue.empty();
  if (!is_chosen && !must_decide && !host.was_judged && host.left_out == 0) return std::nullopt;
  if (is_chosen || !has_handset_) return host.was_judged = true;
  if (host.left_out++ == 0) host.first_left_out = frame;
  return false;
}

bool ImsSigns::report(Notices& notices) const {
  std::map<Address, Host> doubted;
  for (const auto& [address, host] : hosts_) {
    if (host.was_judged || host.left_out > 0) doubted.emplace(address, host);
  }
  bool missed_handset = false;
  for (const auto& [address, host] : doubted) {
    const std::string name = address.empty() ? "the client in this log" : address.to_string();
    if (host.was_judged && !host.shows_ims) {
      notices.add(
          "not-ims", 0,
          fmt::format("{} does not look like IMS: it has no security agreement, access information or "
                      "3GPP identity or feature tag. It is judged as a handset all the same",
                      name));
    }
    if (host.left_out == 0) continue;
    missed_handset |= host.shows_ims;
    notices.add(host.shows_ims ? "late-role" : "not-ims", host.first_left_out,
                fmt::format("{0} shows {1}, so {2} of its messages were left out; --ue {0} judges them", name,
                            host.shows_ims ? "a sign of IMS only late" : "no sign of IMS", host.left_out));
  }
  return missed_handset;
}

}  // namespace imslint::ims
