// Finds the transaction and dialog of a message, also when one of its fields is wrong or a message is lost.
#include <algorithm>

#include "base/text.h"
#include "ims/call.h"
#include "sip/uri.h"

namespace imslint::ims {
namespace {

bool is_live(const Dialog& dialog) {
  return dialog.state != Dialog::State::terminated;
}

}  // namespace

bool Call::claims(const Observed& message) const {
  if (!message.message->is_request()) {
    return std::any_of(transactions_.begin(), transactions_.end(),
                       [&](const auto& open) { return open.fit(message) > 0; });
  }
  const sip::Message& request = *message.message;
  if (request.method() == "CANCEL" || request.method() == "ACK") {
    const auto is_its_invite = [&](const Transaction& invite) {
      return !invite.acknowledged && invite.method == "INVITE" &&
             invite.first->message->branch() == request.branch();
    };
    if (std::any_of(transactions_.begin(), transactions_.end(), is_its_invite)) return true;
  }
  return !request.to_tag().empty() &&
         std::any_of(dialogs_.begin(), dialogs_.end(), [&](const Dialog& dialog) {
           return is_live(dialog) && dialog.matching_tags(request, message.sender()) == 2;
         });
}

bool Call::is_answered_by(const Observed& observed) const {
  const sip::Message& message = *observed.message;
  return !message.is_request() && !message.branch().empty() &&
         std::ranges::any_of(transactions_, [&](const Transaction& transaction) {
           return transaction.client != observed.sender() &&
                  transaction.first->message->branch() == message.branch();
         });
}

bool Call::is_mirrored_by(const Observed& observed) const {
  const sip::Message& message = *observed.message;
  const Sender client = message.is_request() ? observed.sender() : peer_of(observed.sender());
  if (origin_) {
    const std::string_view tag = client == origin_->sender() ? message.to_tag() : message.from_tag();
    return !tag.empty() && iequals(tag, origin_->message->from_tag());
  }
  return std::ranges::any_of(dialogs_, [&](const Dialog& dialog) {
    return !message.from_tag().empty() && dialog.has_tag(peer_of(client), message.from_tag());
  });
}

bool Call::has_other_leg_in(const Observed& observed) const {
  const sip::Message& message = *observed.message;
  if (!origin_ || observed.from_ue() || !message.to_tag().empty() ||
      message.method() != origin_->message->method()) {
    return false;
  }
  return origin_->from_ue() ? is_mirrored_by(observed)
                            : !sip::same_uri(message.request_uri(), origin_->message->request_uri()) &&
                                  message.cseq() == origin_->message->cseq();
}

bool Call::is_over() const {
  const auto is_open = [](const Transaction& transaction) {
    return transaction.creates_dialog && !transaction.is_answered;
  };
  return std::none_of(dialogs_.begin(), dialogs_.end(), is_live) &&
         (!dialogs_.empty() || std::none_of(transactions_.begin(), transactions_.end(), is_open));
}

bool Call::is_in_dialog(const Observed& request) const {
  const sip::Message& message = *request.message;
  const std::string_view method = message.method();
  if (method == "REGISTER") return false;
  if (method == "BYE" || method == "PRACK" || method == "UPDATE" || method == "INFO" || method == "NOTIFY")
    return true;
  if (method != "INVITE" && method != "SUBSCRIBE" && method != "REFER")
    return !dialogs_.empty() && !message.to_tag().empty();
  return !message.to_tag().empty() ||
         std::any_of(dialogs_.begin(), dialogs_.end(), [&](const Dialog& dialog) {
           return dialog.state == Dialog::State::confirmed && !dialog.is_doubtful &&
                  dialog.matching_tags(message, request.sender()) > 0;
         });
}

Dialog* Call::exact_dialog(const sip::Message& message, Sender client) {
  const auto found = std::find_if(dialogs_.rbegin(), dialogs_.rend(), [&](const Dialog& dialog) {
    return dialog.matching_tags(message, client) == 2;
  });
  return found == dialogs_.rend() ? nullptr : &*found;
}

// An unknown tag of the callee is a fault only where all else points to a dialog that the capture shows.
bool Call::joins_unseen_fork(const Observed& request, const Losses& losses) {
  const sip::Message& message = *request.message;
  const Sender caller = origin_ ? origin_->sender() : Sender::ue;
  const bool by_caller = request.sender() == caller;
  const std::string_view caller_tag = by_caller ? message.from_tag() : message.to_tag();
  const auto any_dialog = [&](auto fits) { return std::ranges::any_of(dialogs_, fits); };
  if ((by_caller ? message.to_tag() : message.from_tag()).empty() ||
      !any_dialog([&](const Dialog& dialog) { return dialog.has_tag(caller, caller_tag); })) {
    return false;
  }
  Transaction* invite = open_invite(caller);
  const bool is_setting_up = invite && invite->creates_dialog;
  if (is_setting_up && by_caller && message.method() == "ACK" &&
      !any_dialog([](const Dialog& dialog) { return dialog.awaits_ack; })) {
    return true;
  }
  if (is_setting_up && by_caller && message.method() == "PRACK") {
    const Transaction::Reliable* reliable = invite->acknowledged_by(message, nullptr);
    if (!reliable || reliable->acknowledged || !reliable->is_named_by(message)) return true;
  }
  if (caller != Sender::ue) return false;
  const bool may_still_fork = is_setting_up ? !invite->acknowledged : !origin_ && !invite;
  if (may_still_fork && (!origin_ || losses.since(origin_, Sender::network))) return true;
  const std::string_view target =
      by_caller ? message.request_uri() : message.first(sip::HeaderId::contact).value;
  return !target.empty() && (is_setting_up || !origin_) &&
         !any_dialog([&](const Dialog& dialog) { return dialog.has_contact(Sender::network, target); });
}

Dialog& Call::dialog_for_request(const ObservedPtr& request, const Losses& losses) {
  const sip::Message& message = *request->message;
  if (Dialog* exact = exact_dialog(message, request->sender())) return *exact;
  if (!dialogs_.empty() && !joins_unseen_fork(*request, losses)) {
    const auto rank = [&](const Dialog& dialog) {
      return std::tuple(is_live(dialog), dialog.matching_tags(message, request->sender()),
                        dialog.state == Dialog::State::confirmed);
    };
    return *std::max_element(dialogs_.rbegin(), dialogs_.rend(),
                             [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  }
  Dialog& dialog = add_dialog();
  if (!origin_ || message.method() == "NOTIFY") dialog.state = Dialog::State::confirmed;
  if (message.method() != "NOTIFY" && origin_ && origin_->from_ue()) dialog.doubt_route();
  return dialog;
}

Dialog& Call::add_dialog() {
  if (dialogs_.size() == kMaxDialogs) return dialogs_.back();
  Dialog& dialog = dialogs_.emplace_back(origin_);
  dialog.messages = messages_before_dialog_;
  return dialog;
}

Transaction& Call::add_transaction(const ObservedPtr& message) {
  if (transactions_.size() == kMaxTransactions) {
    const auto ended = std::find_if(transactions_.begin(), transactions_.end(),
                                    [](const auto& old) { return old.is_answered; });
    transactions_.erase(ended == transactions_.end() ? transactions_.begin() + 1 : ended);
  }
  return transactions_.emplace_back(message);
}

Transaction& Call::transaction_for_response(const ObservedPtr& response) {
  Transaction* best = nullptr;
  int best_fit = 0;
  for (auto candidate = transactions_.rbegin(); candidate != transactions_.rend() && best_fit < 4;
       ++candidate) {
    if (const int fit = candidate->fit(*response); fit > best_fit) {
      best = &*candidate;
      best_fit = fit;
    }
  }
  if (best) return *best;

  Transaction& orphan = add_transaction(response);
  if (orphan.method == "CANCEL" || orphan.method == "REGISTER") return orphan;
  const bool may_create =
      orphan.method == "INVITE" || orphan.method == "SUBSCRIBE" || orphan.method == "REFER";
  orphan.dialog = exact_dialog(*response->message, orphan.client);
  if (orphan.dialog && may_create && !is_live(*orphan.dialog)) orphan.dialog = nullptr;
  if (orphan.dialog) {
    orphan.dialog->learn_cseq(response, orphan.client);
    orphan.dialog->doubt_contact(orphan.client);
    if (origin_ && origin_->sender() == orphan.client) last_caller_request_ = response;
    if (Transaction* invite = orphan.method == "PRACK" ? open_invite(orphan.client) : nullptr) {
      if (auto* reliable = invite->acknowledged_by(*response->message, orphan.dialog))
        reliable->acknowledged = true;
    }
  } else if (may_create) {
    orphan.creates_dialog = true;
    origin_ = nullptr;
  }
  return orphan;
}

Transaction* Call::open_invite(Sender client) {
  const auto found = std::find_if(
      transactions_.rbegin(), transactions_.rend(),
      [&](const Transaction& invite) { return invite.method == "INVITE" && invite.client == client; });
  return found == transactions_.rend() ? nullptr : &*found;
}

// The INVITE of an ACK or CANCEL: the one with its number, else the one that still waits for such a request.
Transaction* Call::invite_for(const Observed& request) {
  const auto numbered =
      std::find_if(transactions_.rbegin(), transactions_.rend(), [&](const Transaction& invite) {
        return invite.method == "INVITE" && invite.client == request.sender() &&
               invite.first->message->cseq() == request.message->cseq();
      });
  Transaction* last = open_invite(request.sender());
  const bool last_waits = last && !last->acknowledged;
  if (numbered != transactions_.rend() && !(numbered->acknowledged && last_waits && last->is_answered))
    return &*numbered;
  return last_waits ? last : nullptr;
}

}  // namespace imslint::ims
