#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ims/context.h"

namespace imslint::ims {

// What only the order and the times of messages can show. lapse.cpp describes each.
enum class Lapse : std::uint8_t {
  // Something was owed and did not come in time.
  no_answer,
  no_ack,
  no_prack,
  no_session_refresh,
  no_reregistration,
  no_reg_subscription,
  no_resubscription,
  no_sms_report,
  no_readiness,
  // A message did not wait for something that was owed.
  early_cancel,
  early_bye,
  overlapping_invite,
  early_reliable,
  early_offer,
  early_alert,
  // A message is at odds with an earlier one.
  second_final,
  reused_branch,
  reused_cseq,
  ignored_422,
  not_registered,
  early_retry,
  wrong_spi,
  wrong_ports,
  wrong_algorithms,
  stale_sas,
  network_outside_sas,
  no_common_algorithms,
  count
};

std::span<const Term> lapse_terms();

// One lapse of one side.
struct Breach {
  Lapse lapse = Lapse::count;
  Sender side = Sender::ue;
  ObservedPtr message;         // the one at fault, or the one that called for what is missing
  std::uint64_t facts = 0;     // of its context
  std::uint64_t evidence = 0;  // an earlier frame, or 0
  std::string expected;
  std::string observed;
  std::string_view doubt;  // why the capture does not prove it; empty if it does
};

// What one message has brought to light, about itself and about earlier ones.
struct Lapses {
  std::vector<Breach> breaches;
  std::uint32_t avoided = 0;  // a bit for each lapse that the message could have shown and does not

  void avoid(Lapse lapse) { avoided |= 1U << static_cast<unsigned>(lapse); }
  bool has_avoided(Lapse lapse) const { return (avoided >> static_cast<unsigned>(lapse) & 1U) != 0; }
  // A lapse of the context's own message.
  Breach& add(Lapse lapse, const Context& context, std::uint64_t evidence, std::string expected,
              std::string observed);
};
static_assert(static_cast<int>(Lapse::count) <= 32);

// "INVITE" or "200 for INVITE".
std::string name_of(const sip::Message& message);
// "0.02 s" or "600 s".
std::string in_seconds(Micros time);

}  // namespace imslint::ims
