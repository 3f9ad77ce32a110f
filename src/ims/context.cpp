#include "ims/context.h"

namespace imslint::ims {
namespace {

// In the order of Source. A meaning completes "the capture lacks ...".
constexpr Term kSources[] = {
    {"request", "the request that this message answers, cancels or acknowledges"},
    {"response", "the response that this message acknowledges or follows"},
    {"reliable", "the previous reliable provisional response"},
    {"origin", "the request that created the dialog"},
    {"subscription", "the SUBSCRIBE or REFER that this NOTIFY follows"},
    {"local", "the message that set the sender's URI in the dialog"},
    {"local-tag", "the message that set the sender's tag in the dialog"},
    {"remote", "the message that set the recipient's URI in the dialog"},
    {"remote-tag", "the message that set the recipient's tag in the dialog"},
    {"route", "the message that set the dialog's route"},
    {"target", "the message with the recipient's Contact in the dialog"},
    {"own-contact", "the message with the sender's Contact in the dialog"},
    {"previous", "the sender's previous request in the dialog"},
    {"register", "the UE's last REGISTER"},
    {"initial-register", "the UE's initial REGISTER"},
    {"registration", "the 200 response to the REGISTER"},
    {"challenge", "the 401 or 407 response with the challenge"},
    {"nonce-user", "the previous request with this nonce"},
    {"offer", "the REGISTER that offered the security associations"},
    {"agreement", "the 401 response that agreed the security associations"},
    {"binding", "the Contact that the UE registered"},
    {"ue-ports", "the offer of the UE's protected ports, or a packet that shows them"},
    {"network-ports", "the agreement on the P-CSCF's protected ports, or a packet that shows them"},
    {"verified", "the UE's previous Security-Verify on security associations whose agreement is unseen"},
    {"too-brief", "a 423 response to the REGISTER"},
    {"reginfo", "the NOTIFY for the reg event"},
    {"sms", "the short message that this one reports on"},
    {"sms-ack", "the network's acknowledgement of the short message"},
    {"focus", "the message with the Contact of the focus of the UE's conference"},
    {"focus-refusal", "a 403 response to a SUBSCRIBE to a conference"},
    {"turned-away", "a 305, or a 503 without Retry-After, to the refresh before this REGISTER"},
    {"sdp-offer", "the SDP offer that this message answers"},
    {"open-offer", "an SDP offer that awaits its answer"},
    {"payload-types", "the SDP in which the sender gave its payload types their meaning"},
    {"own-sdp", "the sender's previous SDP that is in force in the dialog"},
    {"peer-sdp", "the recipient's last SDP in the dialog"},
    // Known only in the steps of a procedure.
    {"earlier-step", "the message of the step that this step refers to"},
};
static_assert(std::size(kSources) == static_cast<std::size_t>(Source::count));

// In the order of Fact.
constexpr Term kFacts[] = {
    {"ipsec", "the UE uses IMS AKA with IPsec"},
    {"giba", "the UE uses GIBA, or no security at all"},
    {"digest", "the UE uses SIP Digest"},
    {"sa-missing", "no security associations were agreed"},
    {"without-sas", "the registration shows that there are no security associations"},
    {"sas-unoffered", "there are no security associations because the UE's initial REGISTER offered none"},
    {"outside-sa", "a UE request went around its security associations"},
    {"response-in-clear", "the UE answered a protected request in clear"},
    {"sent-as-directed", "the clear text went to a protected port, or where the network's Via sent it"},
    {"behind-nat", "the UE never names the address that its packets carry, as behind a NAT"},
    {"registered", "the UE is registered"},
    {"emergency-registration", "the message belongs to an emergency registration"},
    {"registration-unseen", "a part of the registration is not in the capture"},
    {"follows-unseen-register", "the first REGISTER in the capture is not the first with its Call-ID"},
    {"subsequent", "the REGISTER answers a challenge, or refreshes or ends a registration"},
    {"answers-challenge", "the REGISTER follows a 401"},
    {"reports-auth-failure", "the REGISTER reports a bad MAC or sequence number"},
    {"fresh-nonce", "the request is the first with its nonce"},
    {"in-dialog", "the request, or the request answered, is inside a dialog"},
    {"ue-originated", "the UE created the dialog"},
    {"first-request", "the sender has sent no request in this dialog before"},
    {"first-reliable", "no reliable provisional response came before this one"},
    {"acks-failure", "the ACK is for a final response other than 2xx"},
    {"emergency", "the message belongs to an emergency call"},
    {"unregistered", "the emergency call is made without a registration"},
    {"rejoins", "the request goes to the Contact of a conference or session in which the UE has been"},
    {"focus-unseen",
     "the capture lacks the answer to an earlier INVITE, which may have named a conference or session"},
    {"offers", "the SDP of the message is an offer"},
    {"answers", "the SDP of the message is an answer"},
    {"repeats-sdp", "the response has SDP, as an earlier one to the same INVITE had"},
    {"carries-sdp", "the message has a session description, whether or not it can be read"},
    {"sdp-changed", "the SDP differs from the sender's previous one in more than the o= line"},
    {"owes-offer", "the response is the first reliable one to an INVITE without an offer"},
    {"owes-answer", "the message completes an exchange of offer and answer, or is the last that can"},
    {"alerts", "the message is the first to show that a callee who uses preconditions has rung or answered"},
    {"preconditions-unmet", "the SDP shows that a mandatory precondition is not met"},
    {"negotiation-unseen", "the capture may lack an offer or an answer"},
};
static_assert(std::size(kFacts) == static_cast<std::size_t>(Fact::count));

}  // namespace

std::span<const Term> source_terms() {
  return kSources;
}

std::span<const Term> fact_terms() {
  return kFacts;
}

}  // namespace imslint::ims
