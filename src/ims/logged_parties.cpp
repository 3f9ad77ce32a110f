#include "ims/logged_parties.h"

#include <utility>

#include "ims/observed.h"
#include "ims/role_signs.h"
#include "sip/element.h"
#include "sip/uri.h"

namespace imslint::ims {
namespace {

constexpr std::size_t kKeysPerGeneration = 50'000;

std::size_t text_key(std::string_view text) {
  return std::hash<std::string_view>{}(text);
}

// One address has several spellings.
std::size_t host_key(std::string_view host) {
  const auto address = Address::parse(host);
  return address ? address->hash() : text_key(host);
}

std::string_view host_of_via(const sip::Message& message, std::size_t index) {
  const auto vias = message.elements(sip::HeaderId::via);
  return index < vias.size() ? sip::split_host_port(sip::split_via(vias[index].value).sent_by).host : "";
}

std::string_view host_of_uri(std::string_view text) {
  const auto uri = sip::split_uri(text);
  return uri ? uri->host : "";
}

}  // namespace

template <class Value>
const Value* LoggedParties::Recent<Value>::find(std::size_t key) const {
  for (const auto* values : {&newer_, &older_}) {
    if (const auto found = values->find(key); found != values->end()) return &found->second;
  }
  return nullptr;
}

template <class Value>
void LoggedParties::Recent<Value>::put(std::size_t key, const Value& value) {
  newer_[key] = value;
  if (newer_.size() >= kKeysPerGeneration) older_ = std::exchange(newer_, {});
}

bool LoggedParties::place(Envelope& envelope, const sip::Message& message) {
  if (!envelope.synthetic || !envelope.source.address.empty()) return true;
  const bool shows_ue =
      message.is_request() && (envelope.sender == Sender::unknown ? is_surely_from_ue(envelope, message)
                                                                  : envelope.sender == Sender::ue);
  if (shows_ue) learn_handset(message, host_of_via(message, 0));
  if (!names_ues_) names_ues_ = shows_ue;

  const std::size_t branch = text_key(message.branch());
  const Leg* of_request =
      message.is_request() || message.branch().empty() ? nullptr : leg_by_branch_.find(branch);
  Leg leg = of_request != nullptr ? *of_request : leg_of(envelope, message);
  if (shows_ue) leg.client = Sender::ue;
  if (message.is_request()) leg_by_branch_.put(branch, leg);
  if (leg.client == Sender::unknown && envelope.sender == Sender::unknown) return false;
  if (!*names_ues_) return true;

  ue_by_call_.put(text_key(message.call_id()), leg.ue);
  if (envelope.sender == Sender::unknown)
    envelope.sender = message.is_request() ? leg.client : peer_of(leg.client);
  (envelope.sender == Sender::ue ? envelope.source : envelope.destination).address = leg.ue;
  return true;
}

// A Via that is merely wrong must not make a new handset, where the fault would not show.
void LoggedParties::learn_handset(const sip::Message& request, std::string_view host) {
  if (ue_by_host_.find(host_key(host)) != nullptr) return;
  const bool is_confirmed =
      host_key(host_of_uri(request.first(sip::HeaderId::contact).value)) == host_key(host);
  if (names_ues_ && !is_confirmed && !latest_ue_.empty()) return;
  latest_ue_ = Address::parse(host).value_or(Address());
  ue_by_host_.put(host_key(host), latest_ue_);
}

LoggedParties::Leg LoggedParties::leg_of(const Envelope& envelope, const sip::Message& message) {
  if (const Address* ue = ue_by_host_.find(host_key(host_of_via(message, 0)))) return {Sender::ue, *ue};
  const Address* target = ue_by_host_.find(host_key(host_of_uri(message.request_uri())));
  const bool has_route = message.has(sip::HeaderId::route);
  if (target != nullptr && !(shows_core_ && has_route)) return {Sender::network, *target};

  // A P-CSCF puts its own Via on top of the UE's (TS 24.229 5.2.2.1, 5.2.6.3).
  const std::string_view second = host_of_via(message, 1);
  const bool is_forwarded = !second.empty() && ue_by_host_.find(host_key(second)) != nullptr;
  shows_core_ |= is_forwarded;
  if (envelope.sender == Sender::unknown && (is_forwarded || (shows_core_ && message.is_request())))
    return {};
  const Address* of_call = ue_by_call_.find(text_key(message.call_id()));
  return {Sender::network, of_call != nullptr ? *of_call : latest_ue_};
}

std::optional<std::uint64_t> LoggedParties::take_loss(const Envelope& envelope) {
  if (lost_at_ == 0) return std::nullopt;
  const std::size_t ends = envelope.source.address.hash() + envelope.destination.address.hash();
  if (const std::uint64_t* told = told_losses_.find(ends); told != nullptr && *told == lost_at_)
    return std::nullopt;
  told_losses_.put(ends, lost_at_);
  return lost_at_;
}

}  // namespace imslint::ims
