#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "ims/observed.h"

namespace imslint::ims {

// The earlier messages that a rule can draw on. context.cpp describes each.
enum class Source : std::uint8_t {
  request,
  response,
  reliable,
  origin,
  subscription,
  local,
  local_tag,
  remote,
  remote_tag,
  route,
  target,
  own_contact,
  previous,
  last_register,
  initial_register,
  registration,
  challenge,
  nonce_user,
  offer,
  agreement,
  binding,
  ue_ports,
  network_ports,
  verified,
  too_brief,
  reginfo,
  sms,
  sms_ack,
  focus,
  focus_refusal,
  turned_away,
  sdp_offer,
  open_offer,
  payload_types,
  own_sdp,
  peer_sdp,
  earlier_step,
  count
};

// What the state of the UE says about a message. context.cpp describes each.
enum class Fact : std::uint8_t {
  ipsec,
  giba,
  digest,
  sa_missing,
  without_sas,
  sas_unoffered,
  outside_sa,
  response_in_clear,
  sent_as_directed,
  behind_nat,
  registered,
  emergency_registration,
  registration_unseen,
  follows_unseen_register,
  subsequent,
  answers_challenge,
  reports_auth_failure,
  fresh_nonce,
  in_dialog,
  ue_originated,
  first_request,
  first_reliable,
  acks_failure,
  emergency,
  unregistered,
  rejoins,
  focus_unseen,
  offers,
  answers,
  repeats_sdp,
  carries_sdp,
  sdp_changed,
  owes_offer,
  owes_answer,
  alerts,
  preconditions_unmet,
  negotiation_unseen,
  count
};

static_assert(static_cast<int>(Fact::count) <= 64);

struct Term {
  std::string_view name;
  std::string_view meaning;
};

std::span<const Term> source_terms();
std::span<const Term> fact_terms();

struct Evidence {
  ObservedPtr message;  // null: not in the capture
  bool unsure = false;  // a message that the capture lacks may have changed it
  // Where a dialog keeps the value, if not in the header that the rule names: a From may be an earlier To.
  sip::HeaderId header = sip::HeaderId::other;
  bool reversed = false;
  bool inferred = false;  // the message only stands in for one that the capture lacks

  sip::HeaderId header_for(sip::HeaderId named) const {
    const bool may_move =
        named == sip::HeaderId::from || named == sip::HeaderId::to || named == sip::HeaderId::route;
    return may_move && header != sip::HeaderId::other ? header : named;
  }
};

// What was known when one message was sent.
struct Context {
  ObservedPtr current;
  std::string_view method;   // of the request, also for a response
  std::string_view ue_host;  // the address of the UE as SIP spells it
  std::array<Evidence, static_cast<std::size_t>(Source::count)> sources;
  std::uint64_t facts = 0;
  // The rules' own memory, valid until the next message: of the call, and of what the UE has advertised
  // since it last registered.
  std::uint64_t* call_marks = nullptr;
  std::uint64_t* capabilities = nullptr;

  Evidence& operator[](Source source) { return sources[static_cast<std::size_t>(source)]; }
  const Evidence& operator[](Source source) const { return sources[static_cast<std::size_t>(source)]; }
  bool is(Fact fact) const { return (facts >> static_cast<unsigned>(fact) & 1U) != 0; }
  void set(Fact fact, bool value = true) {
    facts |= static_cast<std::uint64_t>(value) << static_cast<unsigned>(fact);
  }
  const sip::Message& message() const { return *current->message; }
};

}  // namespace imslint::ims
