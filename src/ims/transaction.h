#pragma once

#include <vector>

#include "ims/dialog.h"
#include "ims/observed.h"

namespace imslint::ims {

// A request and what has answered it (RFC 3261 17).
struct Transaction {
  struct Reliable {
    ObservedPtr response;
    const Dialog* dialog = nullptr;
    bool acknowledged = false;

    bool is_named_by(const sip::Message& prack) const;
  };

  // `message` is the request, or the first response to one that the capture lacks.
  explicit Transaction(ObservedPtr message);

  ObservedPtr request() const { return first->message->is_request() ? first : nullptr; }

  // 0 if `response` does not answer it; more the better it fits. One wrong field does not hide the match, so
  // that the field can be reported.
  int fit(const Observed& response) const;

  // The reliable response that a PRACK acknowledges, or should have (RFC 3262 7.2).
  Reliable* acknowledged_by(const sip::Message& prack, const Dialog* in);
  ObservedPtr last_reliable(const Dialog* in) const;

  ObservedPtr first;
  Sender client;
  std::string_view method;
  Dialog* dialog = nullptr;  // null outside a dialog, and for the request that creates one
  bool creates_dialog = false;
  bool acknowledged = false;
  bool lacks_reliable = false;  // a PRACK told of a response that is not in the capture
  bool is_answered = false;     // finally
  // Nothing follows the final response to another method than INVITE, so that is not kept.
  ObservedPtr tagged_response;
  ObservedPtr final_response;
  std::vector<Reliable> reliables;
};

}  // namespace imslint::ims
