#include "ims/outcomes/attempts.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "base/text.h"
#include "ims/access.h"
#include "ims/registration.h"
#include "ims/sms_history.h"

namespace imslint::ims {
namespace {

constexpr std::size_t kMessagesBetweenSweeps = 2'000;
constexpr std::size_t kMaxRegisteredIds = 64;
// A report or a change of access concerns at most this many open attempts of its UE.
constexpr std::size_t kMaxSearched = 64;

}  // namespace

// The end of `attempts` if there is no room.
auto Attempts::open(Party& party, auto& attempts, const Context& context) {
  const Observed& request = *context.current;
  if (open_count_ >= kMaxOpen) {
    notices_.add(
        "session-limit", request.envelope.frame,
        fmt::format(
            "more than {} registrations, calls and short messages are open; this one is judged, but its "
            "outcome is not listed",
            kMaxOpen));
    return attempts.end();
  }
  ++open_count_;
  const auto attempt = attempts.insert({std::string(context.message().call_id()), {}});
  static_cast<SessionRecord&>(attempt->second.record) = {.ue = std::string(party.name),
                                                         .call_id = attempt->first,
                                                         .cell = party.cell,
                                                         .message = request.id,
                                                         .frame = request.envelope.frame,
                                                         .time = request.envelope.time};
  return attempt;
}

void Attempts::advance(Party& party, auto& attempts, auto attempt, const Context& context) {
  if (attempt == attempts.end()) return;
  auto& open_attempt = attempt->second;
  // The first request may come from the network, or be too early to carry the cell.
  if (names_cell_ && !std::exchange(open_attempt.has_own_cell, true)) open_attempt.record.cell = party.cell;
  open_attempt.observe(context);
  if (open_attempt.is_over()) close(party, attempt);
}

void Attempts::each_party_of(const Address& source, const Address& destination, auto&& visit) {
  if (const auto sender = parties_.find(source); sender != parties_.end()) visit(sender->second, Sender::ue);
  if (const auto recipient = parties_.find(destination); recipient != parties_.end())
    visit(recipient->second, Sender::network);
}

std::string_view Attempts::observe(const Context& context, std::string_view ue) {
  const Observed& observed = *context.current;
  now_ = observed.envelope.time;
  Party& party = parties_[observed.ue_end().address];
  party.name = ue;
  names_cell_ = false;
  if (observed.from_ue() && context.message().has(sip::HeaderId::p_access_network_info))
    learn_place(party, context.message());
  if (const ObservedPtr& request = context[Source::request].message;
      request && !context.message().is_request())
    party.path.note_answered(*request);

  if (context.method == "REGISTER") {
    follow_registration(party, context);
  } else if (context.method == "MESSAGE") {
    follow_short_message(party, context);
  } else {
    follow_call(party, context);
  }
  // Spaced so that sweeping costs a constant for each message.
  if (messages_until_sweep_-- == 0) {
    close_open(false);
    messages_until_sweep_ = kMessagesBetweenSweeps + 4 * (open_count_ + parties_.size());
  }
  return party.cell;
}

void Attempts::learn_place(Party& party, const sip::Message& message) {
  const std::string_view cell = cell_named_by(message);
  names_cell_ = !cell.empty();
  if (names_cell_ && !iequals(cell, party.cell)) party.cell = lowercase(cell);
  const std::string_view access = access_named_by(message);
  if (access.empty() || access == party.access) return;
  party.access = access;
  // After a fallback, the REGISTER may be the first to name the new access.
  std::size_t searched = 0;
  for (auto call = party.calls.begin(); call != party.calls.end() && searched++ < kMaxSearched; ++call)
    call->second.note_access(access);
}

void Attempts::follow_registration(Party& party, const Context& context) {
  const sip::Message& message = context.message();
  if (message.is_request() != context.current->from_ue()) return;
  auto attempt = party.registrations.find(message.call_id());
  if (message.is_request() && attempt != party.registrations.end() &&
      attempt->second.is_ended_by(*context.current, party.path)) {
    close(party, std::exchange(attempt, party.registrations.end()), true);
  }
  if (message.is_request() && attempt == party.registrations.end()) {
    attempt = open(party, party.registrations, context);
    if (attempt == party.registrations.end()) return;
    const bool is_registered = std::ranges::count(party.registered, message.call_id()) > 0;
    attempt->second.record.kind = asks_to_end(message) ? "deregistration"
                                  : is_registered      ? "refresh"
                                                       : "initial";
  }
  advance(party, party.registrations, attempt, context);
}

void Attempts::follow_call(Party& party, const Context& context) {
  const sip::Message& message = context.message();
  const auto [first, end] = party.calls.equal_range(message.call_id());
  auto call = std::find_if(
      first, end, [&](const auto& open_call) { return open_call.second.has_side_of(*context.current); });
  const bool begins = message.method() == "INVITE" && message.to_tag().empty();
  if (call == end && begins && std::distance(first, end) < 2) {
    call = open(party, party.calls, context);
  } else if (call == end) {
    // A wrong tag has its finding, and does not hide the call.
    call = first == end || begins ? party.calls.end() : first;
  }
  if (call != party.calls.end() && context.current->from_ue() &&
      message.has(sip::HeaderId::p_access_network_info))
    call->second.note_access(party.access);
  advance(party, party.calls, call, context);
}

void Attempts::follow_short_message(Party& party, const Context& context) {
  auto& attempts = party.short_messages;
  const sip::Message& message = context.message();
  const RpMessage content = message.is_request() ? rp_message_of(*context.current) : RpMessage::data;
  if (content == RpMessage::data) {
    // Some stacks send all their short messages under one Call-ID.
    const auto [first, end] = attempts.equal_range(message.call_id());
    auto attempt = first == end ? attempts.end() : std::prev(end);
    const bool is_retry = first != end && attempt->second.record.status >= 300;
    if (message.is_request() && !is_retry) attempt = open(party, attempts, context);
    return advance(party, attempts, attempt, context);
  }
  const ObservedPtr& data = context[Source::sms].message;
  if (content == RpMessage::other || !data) return;
  const auto [first, end] = attempts.equal_range(data->message->call_id());
  std::size_t searched = 0;
  for (auto attempt = end; attempt != first && searched++ < kMaxSearched;) {
    if ((--attempt)->second.takes_report(context)) return close(party, attempt);
  }
}

void Attempts::on_repeat(const Envelope& envelope, const sip::Message& message) {
  each_party_of(envelope.source.address, envelope.destination.address, [&](Party& party, Sender) {
    now_ = envelope.time;
    const auto pass_to = [&](auto& attempts) {
      if (const auto attempt = attempts.find(message.call_id()); attempt != attempts.end())
        attempt->second.on_repeat(envelope, message);
    };
    pass_to(party.registrations);
    pass_to(party.calls);
    pass_to(party.short_messages);
  });
}

void Attempts::on_loss(const Loss& loss) {
  each_party_of(loss.source, loss.destination,
                [&](Party& party, Sender sender) { party.path.on_loss(sender, loss.frame); });
}

void Attempts::on_event(const Envelope& event) {
  each_party_of(event.source.address, event.destination.address,
                [&](Party& party, Sender sender) { party.path.on_event(event, sender); });
}

void Attempts::finish(Micros end) {
  if (time_between(now_, end) > 0) now_ = end;
  close_open(true);
}

void Attempts::close(Party& party, ByCallId<RegistrationAttempt>::iterator attempt, bool is_replaced) {
  attempt->second.conclude(party.path, now_, is_replaced, secrets_);
  const RegistrationRecord& record = attempt->second.record;
  if (record.outcome == "accepted" || record.outcome == "rejected")
    std::erase(party.registered, record.call_id);
  if (record.outcome == "accepted" && record.kind != "deregistration") {
    if (party.registered.size() == kMaxRegisteredIds) party.registered.erase(party.registered.begin());
    party.registered.push_back(record.call_id);
  }
  listener_.on_outcome(record);
  party.registrations.erase(attempt);
  --open_count_;
}

void Attempts::close(Party& party, ByCallId<CallAttempt>::iterator attempt) {
  attempt->second.conclude(party.path, now_);
  listener_.on_outcome(attempt->second.record);
  party.calls.erase(attempt);
  --open_count_;
}

void Attempts::close(Party& party, ByCallId<ShortMessageAttempt>::iterator attempt) {
  attempt->second.conclude(party.path, now_);
  listener_.on_outcome(attempt->second.record);
  party.short_messages.erase(attempt);
  --open_count_;
}

void Attempts::close_open(bool all) {
  // By first message, since the order of a hash table must not show in a report.
  std::map<std::uint64_t, std::function<void()>> due;
  for (auto& entry : parties_) {
    Party& party = entry.second;
    const auto collect = [&](auto& attempts) {
      for (auto attempt = attempts.begin(); attempt != attempts.end(); ++attempt) {
        if (all || attempt->second.is_timed_out(now_))
          due[attempt->second.record.message] = [this, &party, attempt] { close(party, attempt); };
      }
    };
    collect(party.registrations);
    collect(party.calls);
    collect(party.short_messages);
  }
  for (const auto& [message, close_attempt] : due) close_attempt();
}

}  // namespace imslint::ims
