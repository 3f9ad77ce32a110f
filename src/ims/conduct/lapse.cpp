#include "ims/conduct/lapse.h"

#include <fmt/core.h>

namespace imslint::ims {
namespace {

// In the order of Lapse.
constexpr Term kLapses[] = {
    {"no-answer", "a request gets no final response, or an INVITE no response at all"},
    {"no-ack", "a final response to an INVITE gets no ACK"},
    {"no-prack", "a reliable provisional response gets no PRACK"},
    {"no-session-refresh", "the refresher lets a session run out"},
    {"no-reregistration", "a registration is not refreshed at half its time, or 600 s before its end"},
    {"no-reg-subscription", "no SUBSCRIBE for the reg event follows an initial registration"},
    {"no-resubscription", "the subscription to the reg event runs out, or any is refreshed after its end"},
    {"no-sms-report", "an accepted short message gets no RP-ACK or RP-ERROR"},
    {"no-readiness", "a caller does not report its resources; this is awaited, but never raised"},
    {"early-cancel", "a CANCEL comes before any response to its INVITE"},
    {"early-bye", "the callee's BYE comes before the ACK"},
    {"overlapping-invite", "an INVITE begins while another of the dialog is in progress"},
    {"early-reliable", "a second reliable response comes before the PRACK for the first"},
    {"early-offer",
     "an offer is made or accepted while the sender's own, in an UPDATE or PRACK, is unanswered"},
    {"early-alert", "the callee rings or answers before the mandatory preconditions are met"},
    {"second-final", "a request gets two final responses"},
    {"reused-branch", "a new request has the branch of an earlier one"},
    {"reused-cseq", "a new request has the CSeq number of an earlier one, or a REGISTER a lower one"},
    {"ignored-422", "a request after a 422 lacks the Min-SE that it asked for"},
    {"not-registered", "the UE begins something after its registration has ended"},
    {"early-retry", "the UE repeats a request before Retry-After has passed"},
    {"wrong-spi", "ESP has another SPI than was agreed for its ports"},
    {"wrong-ports", "ESP runs between other ports than were agreed for its SPI"},
    {"wrong-algorithms", "ESP has other algorithms than were agreed"},
    {"stale-sas", "the UE sends a request over security associations that have been replaced"},
    {"network-outside-sas", "the network sends around the security associations"},
    {"no-common-algorithms", "a challenge has none of the algorithms that the UE offered"},
};
static_assert(std::size(kLapses) == static_cast<std::size_t>(Lapse::count));

}  // namespace

std::span<const Term> lapse_terms() {
  return kLapses;
}

Breach& Lapses::add(Lapse lapse, const Context& context, std::uint64_t evidence, std::string expected,
                    std::string observed) {
  return breaches.emplace_back(Breach{lapse, context.current->sender(), context.current, context.facts,
                                      evidence, std::move(expected), std::move(observed)});
}

std::string name_of(const sip::Message& message) {
  return message.is_request() ? std::string(message.method())
                              : fmt::format("{} for {}", message.status(), message.cseq_method());
}

std::string in_seconds(Micros time) {
  const double seconds = static_cast<double>(time) / kSecond;
  return time < 10 * kSecond ? fmt::format("{:.2g} s", seconds) : fmt::format("{:.0f} s", seconds);
}

}  // namespace imslint::ims
