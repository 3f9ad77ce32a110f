#include "ims/dialog.h"

#include <algorithm>

#include "base/text.h"
#include "sip/uri.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

constexpr std::size_t kMaxCandidates = 6;

void add_candidate(std::vector<ObservedPtr>& candidates, const ObservedPtr& message) {
  if (candidates.size() == kMaxCandidates) candidates.erase(candidates.begin() + 1);
  candidates.push_back(message);
}

std::string_view contact_uri(const ObservedPtr& observed) {
  return observed->message->first(HeaderId::contact).value;
}

// The UE reverses the Record-Route of a response that it gets, and keeps the order of a request's.
Evidence as_route(const ObservedPtr& message, bool unsure) {
  return {message, unsure, HeaderId::record_route, !message->from_ue() && !message->message->is_request()};
}

bool follows(const sip::Message& request, const Evidence& route) {
  const auto used = request.elements(HeaderId::route);
  const auto recorded = route.message->message->elements(HeaderId::record_route);
  const auto same = [](const sip::Element& a, const sip::Element& b) {
    return sip::same_uri(a.value, b.value);
  };
  return used.pairs_with(recorded, route.reversed, same);
}

}  // namespace

Dialog::Dialog(const ObservedPtr& origin) : start_seen_(origin != nullptr) {
  if (!origin) return;
  Party& caller = party(origin->sender());
  caller.uri = caller.tag = {origin, false, HeaderId::from};
  caller.tag_text = origin->message->from_tag();
  caller.last_request = origin;
  party(peer_of(origin->sender())).uri = {origin, false, HeaderId::to};
  learn_contact(origin);
  if (!origin->from_ue()) learn_route(origin, true);
}

int Dialog::matching_tags(const sip::Message& message, Sender client) const {
  return static_cast<int>(has_tag(client, message.from_tag())) +
         static_cast<int>(has_tag(peer_of(client), message.to_tag()));
}

bool Dialog::has_tag(Sender side, std::string_view tag) const {
  return iequals(party(side).tag_text, tag);
}

bool Dialog::has_contact(Sender side, std::string_view uri) const {
  return std::ranges::any_of(
      party(side).contacts, [&](const ObservedPtr& given) { return sip::same_uri(contact_uri(given), uri); });
}

void Dialog::describe(Context& context, const Losses& losses) const {
  const Sender sender = context.current->sender();
  const Party& local = party(sender);
  const Party& remote = party(peer_of(sender));
  context[Source::local] = local.uri;
  context[Source::local_tag] = local.tag;
  context[Source::remote] = remote.uri;
  context[Source::remote_tag] = remote.tag;
  // A capture that begins inside a transaction may begin after later requests too.
  const bool only_answer_seen =
      !start_seen_ && local.last_request && !local.last_request->message->is_request();
  context[Source::previous] = {local.last_request,
                               only_answer_seen || losses.since(local.last_request, sender)};
  context.set(Fact::first_request, start_seen_ && !local.last_request);
  context[Source::target] = target_for(context, losses);
  if (!local.contacts.empty()) context[Source::own_contact] = {local.contacts.back(), local.contact_unsure};
  if (sender == Sender::ue) context[Source::route] = route_for(context.message());
}

Evidence Dialog::target_for(const Context& context, const Losses& losses) const {
  const Sender recipient = peer_of(context.current->sender());
  const Party& remote = party(recipient);
  if (remote.contacts.empty()) return {};
  const auto used =
      std::find_if(remote.contacts.rbegin(), remote.contacts.rend(), [&](const ObservedPtr& contact) {
        return sip::same_uri(contact_uri(contact), context.message().request_uri());
      });
  const ObservedPtr& target = used == remote.contacts.rend() ? remote.contacts.back() : *used;
  return {target, remote.contact_unsure || losses.since(remote.contacts.back(), recipient)};
}

Evidence Dialog::route_for(const sip::Message& request) const {
  if (routes_.empty()) return {};
  for (auto older = routes_.begin(); older + 1 != routes_.end(); ++older) {
    if (Evidence route = as_route(*older, route_unsure_); follows(request, route)) return route;
  }
  return as_route(routes_.back(), route_unsure_);
}

void Dialog::learn_parties(const ObservedPtr& message, Sender client, bool unsure) {
  const auto learn = [&](Party& side, HeaderId header, std::string_view tag) {
    if (!side.uri.message) side.uri = {message, unsure, header};
    // A response may bring the tag that an earlier one lacked.
    if (side.tag.message && (!side.tag_text.empty() || header == HeaderId::from || unsure)) return;
    side.tag = {message, unsure, header};
    side.tag_text = tag;
  };
  learn(party(client), HeaderId::from, message->message->from_tag());
  learn(party(peer_of(client)), HeaderId::to, message->message->to_tag());
}

void Dialog::learn_cseq(const ObservedPtr& message, Sender client) {
  ObservedPtr& last = party(client).last_request;
  if (message->message->is_request() || !last || message->message->cseq() > last->message->cseq())
    last = message;
}

void Dialog::learn_contact(const ObservedPtr& message) {
  if (!message->message->has(HeaderId::contact)) return;
  Party& side = party(message->sender());
  side.contact_unsure = false;
  if (!side.contacts.empty() && contact_uri(side.contacts.back()) == contact_uri(message)) {
    side.contacts.back() = message;
  } else {
    add_candidate(side.contacts, message);
  }
}

void Dialog::learn_route(const ObservedPtr& message, bool replaces) {
  const bool recorded = message->message->has(HeaderId::record_route);
  if (replaces && recorded) {
    routes_.clear();
    route_unsure_ = false;
  }
  // A message without Record-Route does not void an earlier route, though RFC 3261 13.2.2.4 lets a 2xx do so.
  if (recorded || replaces || routes_.empty()) add_candidate(routes_, message);
}

void Dialog::drop_older_contacts() {
  for (Party* side : {&ue_, &network_}) {
    if (side->contacts.size() > 1) side->contacts.erase(side->contacts.begin(), side->contacts.end() - 1);
  }
}

}  // namespace imslint::ims
