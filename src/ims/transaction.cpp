#include "ims/transaction.h"

#include "base/text.h"

namespace imslint::ims {

Transaction::Transaction(ObservedPtr message)
    : first(std::move(message)),
      client(first->message->is_request() ? first->sender() : peer_of(first->sender())),
      method(first->message->is_request() ? first->message->method() : first->message->cseq_method()) {}

int Transaction::fit(const Observed& response) const {
  if (response.sender() == client) return 0;
  const sip::Message& asked = *first->message;
  const sip::Message& answer = *response.message;
  const bool same_method = answer.cseq_method() == method || answer.cseq_method() == asked.cseq_method();
  // A CANCEL shares branch and number with its INVITE.
  const bool names_other_method = !same_method && !answer.cseq_method().empty();
  if (names_other_method && (method == "CANCEL" || answer.cseq_method() == "CANCEL")) return 0;
  const bool same_branch = !answer.branch().empty() && answer.branch() == asked.branch();
  const bool same_number = answer.cseq() == asked.cseq();
  const bool same_call = answer.call_id() == asked.call_id();
  const int agreed =
      static_cast<int>(same_method) + static_cast<int>(same_number) + static_cast<int>(same_call);
  if (agreed == 3 && same_branch) return 4;
  if (is_answered) return 0;
  // Forks may use the same numbers.
  if (!same_branch)
    return agreed == 3 && (asked.to_tag().empty() || asked.to_tag() == answer.to_tag()) ? 2 : 0;
  return agreed == 2 ? 3 : static_cast<int>(same_call);
}

bool Transaction::Reliable::is_named_by(const sip::Message& prack) const {
  std::string_view rack = prack.first(sip::HeaderId::rack).text;
  return parse_number(response->message->first(sip::HeaderId::rseq).text) == parse_number(take_word(rack));
}

Transaction::Reliable* Transaction::acknowledged_by(const sip::Message& prack, const Dialog* in) {
  Reliable* open = nullptr;
  Reliable* named = nullptr;
  for (Reliable& reliable : reliables) {
    if (in && reliable.dialog != in) continue;
    if (reliable.is_named_by(prack)) named = &reliable;
    if (!reliable.acknowledged) open = &reliable;
  }
  return open && (!named || named->acknowledged) ? open : named;
}

ObservedPtr Transaction::last_reliable(const Dialog* in) const {
  for (auto reliable = reliables.rbegin(); reliable != reliables.rend(); ++reliable) {
    if (reliable->dialog == in) return reliable->response;
  }
  return nullptr;
}

}  // namespace imslint::ims
