#include "ims/conduct/transaction_duties.h"

#include "base/text.h"

namespace imslint::ims {
namespace {

using sip::HeaderId;

// Messages this close may have crossed.
constexpr Micros kCrossingTime = kSecond;

class TransactionStep {
 public:
  TransactionStep(const Context& context, Ledger& ledger, Lapses& lapses)
      : context_(context),
        message_(context.message()),
        request_(context[Source::request].message),
        sender_(context.current->sender()),
        ledger_(ledger),
        lapses_(lapses) {}

  void on_request(bool may_be_discarded) {
    if (context_.method == "ACK") return on_ack();
    if (context_.method == "PRACK") on_prack();
    if (context_.method == "CANCEL") on_cancel();
    if (context_.method == "BYE") on_bye();
    if (context_.method == "INVITE" && context_.is(Fact::in_dialog)) on_reinvite();
    if (!may_be_discarded) open(Lapse::no_answer);
  }

  void on_response(bool may_be_discarded) {
    const bool is_final = message_.status() >= 200;
    if (Duty* answer = answer_to(request_)) {
      // The INVITE stays in the ledger while it is in progress.
      ledger_.close_suspicion(*answer,
                              answer->haste == Lapse::early_cancel ? message_.status() == 100 : is_final);
      if (is_final) {
        ledger_.meet(*answer);
      } else if (context_.method == "INVITE") {
        answer->is_lenient = true;
      }
    }
    if (!request_ && context_.method == "PRACK") excuse_in_call(Lapse::no_prack);
    if (context_.method != "INVITE") return;
    if (is_final || message_.status() == 199) excuse_crossed_pracks();
    if (may_be_discarded) return;
    if (is_final) {
      open(Lapse::no_ack).is_first = request_ && !context_.is(Fact::in_dialog);
    } else if (message_.status() != 199 && message_.status() != 100) {
      on_provisional();
    }
  }

 private:
  Duty& open(Lapse lapse) {
    return ledger_.open(lapse, peer_of(sender_), context_.current, kLongestTransaction);
  }
  bool is_in_call(const Duty& duty) const { return duty.message().call_id() == message_.call_id(); }
  Micros age_of(const Duty& duty) const { return ledger_.now() - duty.since(); }
  // The last repeat of a transaction may come a little before its nominal end.
  bool may_have_timed_out(const Duty& duty) const { return age_of(duty) >= kShortestTransaction - kSecond; }

  Duty* answer_to(const ObservedPtr& request) {
    return ledger_.find(Lapse::no_answer, [&](const Duty& duty) { return duty.trigger == request; });
  }

  void excuse_in_call(Lapse lapse) {
    ledger_.excuse([&](const Duty& duty) { return duty.lapse == lapse && is_in_call(duty); });
  }

  void excuse_crossed_pracks() {
    ledger_.excuse([&](const Duty& duty) {
      return duty.lapse == Lapse::no_prack && age_of(duty) < kCrossingTime && is_in_call(duty);
    });
  }

  void check_wait(Duty* duty, Lapse haste) {
    if (duty) return ledger_.suspect(*duty, haste);
    lapses_.avoid(haste);
  }

  void on_ack() {
    // It shows a final response, even if the capture lacks that.
    ledger_.excuse(
        [&](const Duty& duty) { return duty.lapse == Lapse::no_answer && duty.trigger == request_; });
    const auto is_owed_for = [&](const Duty& duty) {
      return duty.debtor == sender_ && is_in_call(duty) && duty.message().cseq() == message_.cseq() &&
             iequals(duty.message().to_tag(), message_.to_tag());
    };
    Duty* ack = ledger_.find(Lapse::no_ack, is_owed_for);
    // An ACK with a wrong field has its finding there.
    if (!ack) {
      ack = ledger_.find(Lapse::no_ack, [&](const Duty& duty) {
        return duty.trigger == context_[Source::response].message;
      });
    }
    if (ack) ledger_.meet(*ack);
  }

  void on_prack() {
    if (Duty* answer = answer_to(request_)) answer->is_lenient = true;
    const ObservedPtr& reliable = context_[Source::response].message;
    if (Duty* prack =
            ledger_.find(Lapse::no_prack, [&](const Duty& duty) { return duty.trigger == reliable; }))
      ledger_.meet(*prack);
  }

  // RFC 3261 9.1.
  void on_cancel() {
    excuse_crossed_pracks();
    Duty* answer = answer_to(request_);
    if (request_) check_wait(answer && !answer->is_lenient ? answer : nullptr, Lapse::early_cancel);
  }

  // RFC 3261 15.
  void on_bye() {
    excuse_crossed_pracks();
    Duty* awaited = ledger_.find(Lapse::no_ack, [&](const Duty& duty) {
      return duty.is_first && duty.debtor != sender_ && duty.message().status() < 300 && is_in_call(duty) &&
             iequals(duty.message().to_tag(), message_.from_tag()) && !may_have_timed_out(duty);
    });
    // The network may have several early dialogs, and a UE has one.
    if (!awaited && sender_ == Sender::ue) {
      awaited = ledger_.find(Lapse::no_answer, [&](const Duty& duty) {
        return duty.debtor == sender_ && duty.trigger == context_[Source::origin].message;
      });
    }
    check_wait(awaited, Lapse::early_bye);
  }

  // RFC 3261 14.1. An INVITE that its recipient has not reacted to may have crossed this one.
  void on_reinvite() {
    Duty* other = ledger_.find(Lapse::no_answer, [&](const Duty& duty) {
      if (duty.message().method() != "INVITE" || !is_in_call(duty)) return false;
      return duty.is_lenient || (duty.debtor != sender_ && !may_have_timed_out(duty));
    });
    check_wait(other, Lapse::overlapping_invite);
  }

  // RFC 3262 3 and 4: a response that is out of order, or that the caller did not allow, gets no PRACK.
  void on_provisional() {
    const auto rseq = parse_number(message_.first(HeaderId::rseq).text);
    if (!rseq || !message_.lists(HeaderId::require, "100rel")) return;
    const auto allows = [&](HeaderId header) { return request_->message->lists(header, "100rel"); };
    if (request_ && !allows(HeaderId::supported) && !allows(HeaderId::require)) return;
    const ObservedPtr& previous = context_[Source::reliable].message;
    if (previous) {
      if (parse_number(previous->message->first(HeaderId::rseq).text) != *rseq - 1) return;
      check_wait(ledger_.find(Lapse::no_prack,
                              [&](const Duty& duty) { return duty.is_first && duty.trigger == previous; }),
                 Lapse::early_reliable);
    }
    open(Lapse::no_prack).is_first = !previous && request_ && !ledger_.has_loss_since(*request_, sender_);
  }

  const Context& context_;
  const sip::Message& message_;
  const ObservedPtr& request_;
  Sender sender_;
  Ledger& ledger_;
  Lapses& lapses_;
};

}  // namespace

void follow_transactions(const Context& context, bool may_be_discarded, Ledger& ledger, Lapses& lapses) {
  TransactionStep step(context, ledger, lapses);
  if (context.message().is_request()) {
    step.on_request(may_be_discarded);
  } else if (context.message().status() != 0) {
    step.on_response(may_be_discarded);
  }
}

}  // namespace imslint::ims
