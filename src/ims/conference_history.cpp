#include "ims/conference_history.h"

#include <algorithm>

#include "ims/dialog.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::ims {

bool ConferenceHistory::knows_focus(std::string_view uri) const {
  return std::ranges::any_of(known_foci_,
                             [&](const std::string& focus) { return sip::same_uri(focus, uri); });
}

void ConferenceHistory::observe(Context& context, const Losses& losses) {
  const sip::Message& message = context.message();
  const bool from_ue = context.current->from_ue();
  if (context.method == "BYE" && focus_ && focus_->message->call_id() == message.call_id()) focus_ = nullptr;
  if (context.method == "INVITE" && !from_ue && message.status() < 300 &&
      sip::find_param(message.first(sip::HeaderId::contact).params, "isfocus")) {
    focus_ = context.current;
    if (const std::string_view uri = message.first(sip::HeaderId::contact).value; !knows_focus(uri)) {
      if (known_foci_.size() == kMaxKnownFoci) known_foci_.erase(known_foci_.begin());
      known_foci_.emplace_back(uri);
    }
  }
  misses_focus_ |= from_ue && message.method() == "ACK" && !context[Source::response].message;
  context.set(Fact::focus_unseen, misses_focus_);
  context.set(Fact::rejoins, from_ue && message.is_request() && knows_focus(message.request_uri()));
  if (context.method != "SUBSCRIBE" && context.method != "REFER") return;
  context[Source::focus] = {focus_, awaits_answer_ || losses.from_network != 0};
  context[Source::focus_refusal] = {refusal_};

  const ObservedPtr& request = message.is_request() ? context.current : context[Source::request].message;
  if (context.method == "REFER" || context.is(Fact::in_dialog) || from_ue != message.is_request()) return;
  if (request && !request->message->lists(sip::HeaderId::event, "conference")) return;
  awaits_answer_ = message.status() < 200;
  if (message.status() == 403) refusal_ = context.current;
}

}  // namespace imslint::ims
