#include "ims/call.h"

#include <algorithm>

#include "sip/uri.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

constexpr std::size_t kMaxReliables = 64;

bool is_success(const sip::Message& response) {
  return response.status() / 100 == 2;
}

bool is_subscribing(std::string_view method) {
  return method == "SUBSCRIBE" || method == "REFER";
}

}  // namespace

void Call::observe(Context& context, const Losses& losses, bool opens_dialog) {
  const sip::Message& message = context.message();
  context.method = message.method();
  if (!message.is_request()) {
    on_response(context, losses);
  } else if (message.method() == "ACK") {
    on_ack(context, losses);
  } else if (message.method() == "CANCEL") {
    on_cancel(context);
  } else if (!opens_dialog && is_in_dialog(*context.current)) {
    on_dialog_request(context, losses);
  } else {
    on_initial_request(context);
  }
  if (is_subscribing(message.method())) subscription_ = context.current;
  context[Source::origin] = {origin_};
  context.call_marks = &marks_;
  context.set(Fact::ue_originated, origin_ && origin_->from_ue());
}

void Call::on_initial_request(Context& context) {
  Transaction& transaction = add_transaction(context.current);
  transaction.creates_dialog = context.method == "INVITE" || is_subscribing(context.method);
  if (context.method == "INVITE") Negotiation::describe_initial(context);
  if (!transaction.creates_dialog && !dialogs_.empty()) return;
  for (Dialog& dialog : dialogs_) {
    if (dialog.is_doubtful) dialog.state = Dialog::State::terminated;
  }
  origin_ = last_caller_request_ = context.current;
  marks_ = 0;
  messages_before_dialog_ = {context.current->id};
}

void Call::on_dialog_request(Context& context, const Losses& losses) {
  const ObservedPtr& request = context.current;
  const sip::Message& message = context.message();
  Dialog& dialog = dialog_for_request(request, losses);
  context.set(Fact::in_dialog);
  dialog.is_doubtful = false;
  dialog.describe(context, losses);
  if (origin_ && origin_->sender() == request->sender()) {
    // Forks may share one counter.
    const auto last = last_caller_request_->message->cseq();
    if (dialogs_.size() > 1 && last && *last + 1 == message.cseq())
      context[Source::previous] = {last_caller_request_};
    last_caller_request_ = request;
  }
  if (context.method == "PRACK") describe_prack(context, dialog);
  negotiate(context, dialog, losses);
  if (context.method == "NOTIFY") context[Source::subscription] = {subscription_};

  dialog.messages.push_back(request->id);
  dialog.learn_parties(request, request->sender(), context.method != "NOTIFY" || !origin_);
  dialog.learn_cseq(request, request->sender());
  // The Contact of an INFO is no target (RFC 6086), so it settles no doubt about one.
  if (context.method != "INFO") dialog.learn_contact(request);
  // Until its answer is seen, the peer may have moved.
  if (context.method == "INVITE" || context.method == "UPDATE")
    dialog.doubt_contact(peer_of(request->sender()));
  const bool by_subscription = origin_ && is_subscribing(origin_->message->method());
  // A NOTIFY without Record-Route says nothing of the route in a 200 that the capture lacks.
  if (context.method == "NOTIFY" && by_subscription && !request->from_ue() &&
      message.has(HeaderId::record_route))
    dialog.learn_route(request, false);
  const bool ends_subscription = by_subscription && message.lists(HeaderId::subscription_state, "terminated");
  if (context.method == "BYE" || ends_subscription) dialog.state = Dialog::State::terminated;
  add_transaction(request).dialog = &dialog;
}

void Call::describe_prack(Context& context, Dialog& dialog) {
  Transaction* invite = open_invite(context.current->sender());
  if (!invite) return;
  context[Source::request] = {invite->request()};
  if (Transaction::Reliable* reliable = invite->acknowledged_by(context.message(), &dialog)) {
    context[Source::response] = {reliable->response};
    reliable->acknowledged = true;
    return;
  }
  // The response is not in the capture, and neither is its Contact, Record-Route or RSeq.
  context[Source::target].unsure = context[Source::route].unsure = true;
  if (invite->creates_dialog && context.current->from_ue()) dialog.doubt_route();
  invite->lacks_reliable = true;
  dialog.doubt_contact(peer_of(context.current->sender()));
  std::erase_if(invite->reliables, [&](const auto& stale) { return stale.dialog == &dialog; });
}

void Call::on_ack(Context& context, const Losses& losses) {
  const ObservedPtr& ack = context.current;
  const sip::Message& message = context.message();
  Transaction* invite = invite_for(*ack);
  const ObservedPtr request = invite ? invite->request() : nullptr;
  const ObservedPtr response = invite ? invite->final_response : nullptr;
  context[Source::request] = {request};
  context[Source::response] = {response};
  context.set(Fact::in_dialog, !invite || !invite->creates_dialog);
  const bool like_its_invite = request && message.branch() == request->message->branch() &&
                               sip::same_uri(message.request_uri(), request->message->request_uri());
  if (response ? !is_success(*response->message) : like_its_invite) {
    context.set(Fact::acks_failure);
    invite->acknowledged = true;
    if (Dialog* dialog = exact_dialog(message, ack->sender())) {
      dialog->messages.push_back(ack->id);
      negotiate(context, *dialog, losses);
    }
    if (invite->creates_dialog) end_early_dialogs();
    return;
  }
  Dialog& dialog = dialog_for_request(ack, losses);
  if (!dialog.awaits_ack && !(invite && invite->acknowledged && dialog.state != Dialog::State::early)) {
    dialog.doubt_contact(peer_of(ack->sender()));
    if (ack->from_ue() && dialog.state == Dialog::State::early) dialog.doubt_route();
  }
  dialog.is_doubtful = !response && (dialog.messages.empty() || dialog.state == Dialog::State::early);
  dialog.describe(context, losses);
  negotiate(context, dialog, losses);
  dialog.messages.push_back(ack->id);
  dialog.learn_parties(ack, ack->sender(), true);
  dialog.awaits_ack = false;
  if (dialog.state == Dialog::State::early) dialog.state = Dialog::State::confirmed;
  if (invite) invite->acknowledged = true;
}

void Call::on_cancel(Context& context) {
  if (const Transaction* invite = invite_for(*context.current)) {
    context[Source::request] = {invite->request()};
    context.set(Fact::in_dialog, !invite->creates_dialog);
  }
  if (!dialogs_.empty()) dialogs_.back().messages.push_back(context.current->id);
  add_transaction(context.current);
}

void Call::on_response(Context& context, const Losses& losses) {
  const ObservedPtr& response = context.current;
  const sip::Message& message = context.message();
  Transaction& transaction = transaction_for_response(response);
  context.method = transaction.method;
  context[Source::request] = {transaction.request()};
  context[Source::response] = {transaction.tagged_response};
  context.set(Fact::in_dialog, transaction.dialog != nullptr);

  Dialog* dialog = transaction.dialog;
  if (transaction.creates_dialog) {
    dialog = on_dialog_creating_response(response, transaction);
  } else if (dialog) {
    on_dialog_response(response, transaction);
  } else if (!dialogs_.empty()) {
    dialog = &dialogs_.back();
  }
  if (dialog) {
    negotiate(context, *dialog, losses);
    dialog->messages.push_back(response->id);
    dialog->awaits_ack |= transaction.method == "INVITE" && is_success(message);
  } else if (messages_before_dialog_.size() < kMaxTransactions) {
    messages_before_dialog_.push_back(response->id);
  }

  if (message.status() / 100 == 1) {
    const ObservedPtr reliable = transaction.last_reliable(dialog);
    context[Source::reliable] = {reliable, losses.since(reliable, response->sender())};
    context.set(Fact::first_reliable, !reliable && transaction.request() && !transaction.lacks_reliable &&
                                          !losses.since(transaction.first, response->sender()));
    if (message.has(HeaderId::rseq) && transaction.reliables.size() < kMaxReliables) {
      transaction.reliables.push_back({response, dialog});
    }
  } else if (message.status() >= 200) {
    context.set(Fact::first_reliable, transaction.reliables.empty() && !transaction.lacks_reliable &&
                                          !losses.since(transaction.first, response->sender()));
    transaction.is_answered = true;
    if (transaction.method != "INVITE") return;
    transaction.final_response = response;
  }
  if (!transaction.tagged_response && message.status() > 100 && !message.to_tag().empty()) {
    transaction.tagged_response = response;
  }
}

Dialog* Call::on_dialog_creating_response(const ObservedPtr& response, Transaction& transaction) {
  const sip::Message& message = *response->message;
  const auto same_fork = std::find_if(dialogs_.rbegin(), dialogs_.rend(), [&](const Dialog& dialog) {
    const bool of_this_attempt = !dialog.messages.empty() && dialog.messages.back() >= transaction.first->id;
    // A UE does not fork, so another tag from it is a fault in the one dialog.
    return of_this_attempt &&
           (response->from_ue() || message.to_tag().empty() ||
            dialog.has_tag(response->sender(), message.to_tag()) || dialog.has_tag(response->sender(), ""));
  });
  Dialog* dialog = same_fork == dialogs_.rend() ? nullptr : &*same_fork;
  if (message.status() >= 300) {
    end_early_dialogs();
    return dialog;
  }
  // Without a To tag there is no dialog, but a response that must be acknowledged is treated as making one.
  const bool needs_dialog = !message.to_tag().empty() || is_success(message) || message.has(HeaderId::rseq);
  if (message.status() <= 100 || (!dialog && !needs_dialog)) return dialog;
  if (!dialog) dialog = &add_dialog();
  dialog->learn_parties(response, transaction.client, false);
  if (!transaction.request()) dialog->learn_cseq(response, transaction.client);
  dialog->learn_contact(response);
  const bool answers_invite = is_success(message) && transaction.method == "INVITE";
  if (!response->from_ue() || !transaction.request()) dialog->learn_route(response, answers_invite);
  // Without its request, a response may belong to a refresh, which need not repeat the route.
  if (!transaction.request() && (response->from_ue() || !message.has(HeaderId::record_route)))
    dialog->doubt_route();
  if (answers_invite) dialog->drop_older_contacts();
  if (message.status() == 199) dialog->state = Dialog::State::terminated;
  if (!is_success(message)) return dialog;
  // A fork that lost may still answer (RFC 3261 13.2.2.4).
  if (dialog->state == Dialog::State::early || answers_invite) dialog->state = Dialog::State::confirmed;
  end_early_dialogs();
  return dialog;
}

void Call::negotiate(Context& context, Dialog& dialog, const Losses& losses) const {
  if (!Negotiation::concerns(context)) return;
  if (!dialog.negotiation) dialog.negotiation = std::make_unique<Negotiation>(origin_);
  dialog.negotiation->observe(context, losses);
}

void Call::end_early_dialogs() {
  for (Dialog& dialog : dialogs_) {
    if (dialog.state == Dialog::State::early) dialog.state = Dialog::State::terminated;
  }
}

void Call::on_dialog_response(const ObservedPtr& response, Transaction& transaction) {
  const sip::Message& message = *response->message;
  Dialog& dialog = *transaction.dialog;
  if (message.status() < 300) dialog.learn_contact(response);
  const bool refreshes = transaction.method == "INVITE" || transaction.method == "UPDATE";
  if (refreshes && message.status() >= 200) dialog.trust_contact(response->sender());
  if (refreshes && is_success(message) && dialog.state == Dialog::State::confirmed)
    dialog.drop_older_contacts();
  if (transaction.method == "BYE" || (message.status() == 481 && transaction.method != "PRACK")) {
    dialog.state = Dialog::State::terminated;
  }
}

}  // namespace imslint::ims
