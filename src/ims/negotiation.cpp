#include "ims/negotiation.h"

#include "body/sdp_cache.h"
#include "body/sdp_preconditions.h"
#include "ims/dialog.h"

namespace imslint::ims {
namespace {

Evidence as_evidence(const Description& description) {
  return {description.text.empty() ? nullptr : description.message};
}

}  // namespace

Negotiation::Negotiation(const ObservedPtr& origin) {
  if (!origin || origin->message->method() != "INVITE") return;
  const Description sdp = description_of(origin);
  begin_invite(origin, sdp);
  Side& caller = side(origin->sender());
  caller.in_force = caller.latest = sdp;
  caller.invite.is_received = true;
  if (sdp) payload_types_.learn(sdp);
}

bool Negotiation::concerns(const Context& context) {
  const std::string_view method = context.method;
  return method == "INVITE" || method == "ACK" || method == "PRACK" || method == "UPDATE";
}

void Negotiation::describe_initial(Context& context) {
  const Description sdp = description_of(context.current);
  context.set(Fact::carries_sdp, static_cast<bool>(sdp));
  context.set(Fact::offers, !sdp.text.empty());
}

void Negotiation::observe(Context& context, const Losses& losses) {
  const sip::Message& message = context.message();
  const Sender sender = context.current->sender();
  const Description sdp = description_of(context.current);
  context.set(Fact::carries_sdp, static_cast<bool>(sdp));
  context[Source::own_sdp] = as_evidence(side(sender).in_force);
  context[Source::open_offer] = {side(sender).pending};
  context[Source::peer_sdp] = as_evidence(side(peer_of(sender)).latest);
  const ObservedPtr& request = context[Source::request].message;
  if (message.is_request()) {
    on_request(context, sdp, losses);
  } else if (message.status() >= 300) {
    if (request) on_refusal(request);
  } else if (context.method == "INVITE") {
    on_invite_response(context, sdp, losses);
    if (!context.is(Fact::in_dialog)) describe_alerting(context);
  } else if (message.status() >= 200) {
    on_other_response(context, sdp);
  }
}

void Negotiation::begin_invite(const ObservedPtr& request, const Description& sdp) {
  Side& client = side(request->sender());
  client.invite = {.request = request,
                   .offer = sdp,
                   .is_open = true,
                   // A body without SDP may be an offer that has gone wrong.
                   .may_be_closed = !sdp && request->message->has(sip::HeaderId::content_type),
                   .client_before = client.in_force,
                   .server_before = side(peer_of(request->sender())).in_force};
}

void Negotiation::on_request(Context& context, const Description& sdp, const Losses& losses) {
  if (context.method == "ACK" || context.method == "PRACK") return on_acknowledgement(context, sdp, losses);
  if (context.method == "INVITE") begin_invite(context.current, sdp);
  if (!sdp) return;
  take_offer(context, sdp);
  // INVITEs that overlap are a fault of their transactions, with or without offers.
  if (context.method == "INVITE") return;
  describe_open_invites(context, losses);
  side(context.current->sender()).pending = context.current;
}

void Negotiation::on_acknowledgement(Context& context, const Description& sdp, const Losses& losses) {
  Side& own = side(context.current->sender());
  Invite& invite = own.invite;
  const ObservedPtr& response = context[Source::response].message;
  if (context.is(Fact::acks_failure)) {
    if (!response && context[Source::request].message) on_refusal(context[Source::request].message);
    return;
  }
  const bool is_known = invite.request && invite.request == context[Source::request].message;
  if (!is_known || !response) has_gap_ = invite.may_be_closed = true;
  // A response that has had a finding may have been meant to hold the answer.
  if (response && !invite.response && !response->faults.empty()) invite.may_be_closed = true;
  if (response && response == invite.offer.message) {
    context.set(Fact::owes_answer, invite.is_open);
    context.set(Fact::negotiation_unseen, invite.may_be_closed);
    context[Source::sdp_offer] = as_evidence(invite.offer);
    invite.is_open = false;
    if (sdp) take_answer(context, sdp, invite.offer);
  } else if (!is_known || !invite.offer) {
    if (sdp) take_unplaced(context, sdp);
  } else if (sdp && context.method == "PRACK") {
    describe_open_invites(context, losses);
    take_offer(context, sdp);
    own.pending = context.current;
  }
  if (context.method == "ACK" && is_known) invite.is_open = false;
}

// The session is again what it was before the request (RFC 3264 4, RFC 3261 14.1).
void Negotiation::on_refusal(const ObservedPtr& request) {
  Side& client = side(request->sender());
  Side& server = side(peer_of(request->sender()));
  payload_types_.forget(request);
  if (client.pending == request) client.pending = nullptr;
  if (client.latest.message == request) client.latest = client.in_force;
  if (client.invite.request != request) return;
  if (client.invite.response) {
    payload_types_.forget(client.invite.response.message);
    client.in_force = client.latest = client.invite.client_before;
    server.in_force = server.latest = client.invite.server_before;
  }
  client.invite = {};
}

void Negotiation::on_invite_response(Context& context, const Description& sdp, const Losses& losses) {
  const sip::Message& message = context.message();
  const Sender sender = context.current->sender();
  Invite& invite = side(peer_of(sender)).invite;
  if (!invite.request || invite.request != context[Source::request].message) {
    has_gap_ = true;
    if (sdp) take_unplaced(context, sdp);
    return;
  }
  invite.is_received = true;
  if (message.status() == 100 || message.status() == 199) return;
  const bool is_final = message.status() >= 200;
  const bool is_reliable = is_final || message.has(sip::HeaderId::rseq);
  const bool may_be_later = invite.may_be_closed || losses.since(invite.request, sender);

  if (!invite.offer) {
    if (!is_reliable || !invite.is_open) return;
    context.set(Fact::owes_offer);
    context.set(Fact::negotiation_unseen, may_be_later);
    invite.may_be_closed = may_be_later;
    invite.is_open = static_cast<bool>(sdp);
    invite.is_received = false;
    invite.offer = invite.response = sdp;
    if (sdp) may_be_later ? take_unplaced(context, sdp) : take_offer(context, sdp);
    return;
  }
  if (sdp && invite.response) {
    take_repeat(context, sdp, invite, losses);
  } else if (sdp) {
    // It may repeat the answer to a later offer, for which both sides must have sent something.
    const bool may_repeat =
        invite.may_be_closed || (may_be_later && losses.since(invite.request, peer_of(sender)));
    invite.response = sdp;
    may_repeat ? take_unplaced(context, sdp) : take_answer(context, sdp, invite.offer);
  }
  if (invite.offer.message != invite.request || !invite.is_open || !is_reliable || !(sdp || is_final)) return;
  invite.is_open = false;
  context.set(Fact::owes_answer);
  if (sdp) return;
  context[Source::sdp_offer] = as_evidence(invite.offer);
  context.set(Fact::negotiation_unseen, may_be_later);
}

void Negotiation::on_other_response(Context& context, const Description& sdp) {
  const ObservedPtr& request = context[Source::request].message;
  Side& peer = side(peer_of(context.current->sender()));
  if (request && request == peer.pending) {
    peer.pending = nullptr;
    const Description offer = description_of(request);
    context.set(Fact::owes_answer);
    context[Source::sdp_offer] = as_evidence(offer);
    if (sdp) take_answer(context, sdp, offer);
  } else if (!request) {
    has_gap_ = true;
    if (context.method == "PRACK" || sdp) peer.invite.may_be_closed = true;
    if (sdp) take_answer(context, sdp, {});
  }
}

void Negotiation::take_offer(Context& context, const Description& sdp) {
  context.set(Fact::offers, !sdp.text.empty());
  take_description(context, sdp);
}

void Negotiation::take_answer(Context& context, const Description& sdp, const Description& offer) {
  context.set(Fact::answers, !sdp.text.empty());
  context[Source::sdp_offer] = as_evidence(offer);
  take_description(context, sdp);
  side(context.current->sender()).in_force = sdp;
  if (!offer) return;
  side(offer.message->sender()).in_force = offer;
  has_gap_ = false;
  // What was offered before this exchange is past.
  for (Side* party : {&ue_, &network_}) {
    if (party->pending && party->pending->id < offer.message->id) party->pending = nullptr;
    if (party->invite.offer && party->invite.offer.message->id < offer.message->id)
      party->invite.may_be_closed |= party->invite.is_open;
  }
}

// Most likely an answer, but to an unknown offer, and perhaps older than what its sender has said since.
void Negotiation::take_unplaced(Context& context, const Description& sdp) {
  context.set(Fact::answers, !sdp.text.empty());
  context[Source::own_sdp] = {};
  has_gap_ = true;
  Side& own = side(context.current->sender());
  if (!own.in_force) own.in_force = own.latest = sdp;
}

// A later response to the INVITE may hold the SDP of the first again, or what an UPDATE has made of it.
void Negotiation::take_repeat(Context& context, const Description& sdp, Invite& invite,
                              const Losses& losses) {
  const Sender sender = context.current->sender();
  const Description& latest = side(sender).latest;
  if (sdp.text.empty() || invite.response.text.empty() || latest.text.empty()) return;
  context.set(Fact::repeats_sdp);
  context[Source::own_sdp] = as_evidence(invite.response);
  context.set(Fact::sdp_changed, differ(sdp, invite.response) && differ(sdp, latest));
  context.set(Fact::negotiation_unseen,
              has_gap_ || side(peer_of(sender)).pending || losses.since(latest.message, sender));
  if (context.is(Fact::sdp_changed)) invite.response = sdp;
}

void Negotiation::take_description(Context& context, const Description& sdp) {
  Side& own = side(context.current->sender());
  context.set(Fact::sdp_changed, !own.in_force.text.empty() && differ(sdp, own.in_force));
  const ObservedPtr contradicted = payload_types_.learn(sdp);
  context[Source::payload_types] = {contradicted ? contradicted : context.current};
  own.latest = sdp;
}

void Negotiation::describe_open_invites(Context& context, const Losses& losses) {
  for (const Invite* invite : {&ue_.invite, &network_.invite}) {
    if (!invite->is_open || invite->may_be_closed || !invite->offer) continue;
    const ObservedPtr& offer = invite->offer.message;
    // An offer that the sender has not shown to have received may have crossed its own.
    const bool has_reached_peer = offer == invite->request && invite->is_received;
    if (offer->sender() != context.current->sender() && !has_reached_peer) continue;
    context[Source::open_offer] = {offer};
    // If the answer is lost, so is its PRACK, and either loss may be the first to show.
    context.set(Fact::negotiation_unseen,
                losses.since(offer, Sender::ue) || losses.since(offer, Sender::network));
  }
}

// RFC 3312 6. Whether a callee that has alerted uses preconditions may show only in its SDP, later.
void Negotiation::describe_alerting(Context& context) {
  const int status = context.message().status();
  has_alerted_ |= status == 180 || status >= 200;
  if (!has_alerted_ || is_alerting_described_) return;
  const Sender sender = context.current->sender();
  const Description& own = side(sender).latest;
  const Description& peer = side(peer_of(sender)).latest;
  const ObservedPtr& invite = context[Source::request].message;
  if (!own && !(invite && invite->message->lists(sip::HeaderId::require, "precondition"))) return;
  is_alerting_described_ = true;
  if (!invite || peer.text.empty() || !body::may_have_preconditions(own ? own.text : peer.text)) return;
  const auto callee = body::read_sdp(own.text);
  const auto caller = body::read_sdp(peer.text);
  context.set(Fact::alerts);
  // The callee need not say that its own resources have come, so only this very message can show that they
  // lack.
  const bool callee_waits = own.message == context.current && body::lacks_resources(*callee, *caller);
  context.set(Fact::preconditions_unmet, callee_waits || body::lacks_resources(*caller, *callee));
  context.set(Fact::negotiation_unseen, has_gap_);
}

}  // namespace imslint::ims
