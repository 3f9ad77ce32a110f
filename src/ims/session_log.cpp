#include "ims/session_log.h"

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

constexpr Micros kSessionPatience = 32 * kSecond;  // 64*T1, RFC 3261 17.1
constexpr std::uint64_t kMessagesBetweenSessionSweeps = 10'000;

// Each later message is listed with the cell, so an absurd one would swell the report.
constexpr std::size_t kMaxCellLength = 128;

// TS 24.229 7.2A.4.
std::string_view cell_named_by(const sip::Message& message) {
  for (const sip::Element& access : message.elements(sip::HeaderId::p_access_network_info)) {
    std::string_view params = access.params;
    while (const auto param = sip::take_param(params)) {
      for (const std::string_view name :
           {"utran-cell-id-3gpp", "cgi-3gpp", "utran-sai-3gpp", "ci-3gpp2", "i-wlan-node-id"}) {
        if (iequals(param->name, name)) return sip::unquote(param->value).substr(0, kMaxCellLength);
      }
    }
  }
  return {};
}

// RFC 3261 10.2.2: a Contact's own expiry comes before the Expires header.
bool removes_all_bindings(const sip::Message& request) {
  const auto contacts = request.elements(sip::HeaderId::contact);
  const std::string_view fallback = request.first(sip::HeaderId::expires).value;
  return !contacts.empty() && std::ranges::all_of(contacts, [&](const sip::Element& contact) {
    return parse_number(sip::find_param(contact.params, "expires").value_or(fallback)) == 0U;
  });
}

// Responses that a correct client answers by sending the request again, changed.
bool asks_for_retry(int status) {
  return status / 100 == 3 || status == 401 || status == 407 || (status >= 420 && status <= 423) ||
         status == 494;
}

// RFC 3326; RELEASE_CAUSE is of TS 24.229 7.2A.18.11.
bool is_abnormal_release(const sip::Element& reason) {
  const auto cause = parse_number(sip::find_param(reason.params, "cause").value_or(""));
  if (!cause) return false;
  if (iequals(reason.value, "Q.850")) return *cause != 16 && *cause != 31;
  if (iequals(reason.value, "RELEASE_CAUSE")) return *cause != 1;
  if (iequals(reason.value, "SIP")) return *cause >= 400 && *cause != 487;
  return true;
}

std::string reasons_in(const sip::Message& message) {
  std::string text;
  for (const sip::Element& reason : message.elements(sip::HeaderId::reason))
    text.append(text.empty() ? "" : ", ").append(reason.text);
  return text;
}

std::string_view party_name(Sender sender) {
  return sender == Sender::ue ? "ue" : "network";
}

std::string_view refusal_outcome(int status, bool rang) {
  if (status == 486 || status == 600) return "busy";
  if (status == 603) return "declined";
  if (status == 487) return "cancelled";
  return rang && (status == 408 || status == 480) ? "unanswered" : "failed";
}

// Time may run backwards in a capture.
std::optional<Micros> elapsed_since(Micros start, Micros now) {
  const auto elapsed = time_between(start, now);
  return elapsed ? std::max<Micros>(*elapsed, 0) : elapsed;
}

}  // namespace

std::string_view SessionLog::observe(std::uint64_t id, const Envelope& envelope, std::string_view ue,
                                     Sender sender, const sip::Message& message) {
  now_ = envelope.time;
  auto known = ues_.find(ue);
  if (known == ues_.end()) known = ues_.emplace(ue, Ue{}).first;
  Ue& state = known->second;
  const std::string_view cell = sender == Sender::ue ? cell_named_by(message) : std::string_view();
  if (!cell.empty() && !iequals(cell, state.cell)) state.cell = lowercase(cell);

  const Event event{id, envelope, ue, sender, message, state, !cell.empty()};
  const std::string_view method = message.is_request() ? message.method() : message.cseq_method();
  if (method == "REGISTER") {
    if (message.is_request() && sender == Sender::ue) on_register(event);
    if (!message.is_request() && sender != Sender::ue) on_register_response(event);
  } else if (message.method() == "INVITE" && message.to_tag().empty()) {
    on_invite(event);
  } else if (Call* const call = find(state.calls, event)) {
    if (method == "INVITE" && !message.is_request()) on_invite_response(event, *call);
    if (message.method() == "BYE" || message.method() == "CANCEL") on_release(event, *call);
  }
  // Spaced so that sweeping costs a constant for each message.
  if (id >= next_sweep_) {
    close_open_sessions(false);
    next_sweep_ = id + kMessagesBetweenSessionSweeps + open_sessions_ + ues_.size();
  }
  return state.cell;
}

void SessionLog::finish() {
  close_open_sessions(true);
}

template <class Session>
Session* SessionLog::open(ByCallId<Session>& sessions, const Event& event) {
  if (open_sessions_ >= kMaxOpenSessions) {
    notices_.add("session-limit", event.envelope.frame,
                 "more than " + std::to_string(kMaxOpenSessions) +
                     " registrations and calls are open; this one is judged, but its outcome is not listed");
    return nullptr;
  }
  ++open_sessions_;
  Session& session = sessions[std::string(event.message.call_id())];
  static_cast<SessionRecord&>(session.record) = {.ue = std::string(event.address),
                                                 .call_id = std::string(event.message.call_id()),
                                                 .cell = event.ue.cell,
                                                 .message = event.id,
                                                 .frame = event.envelope.frame,
                                                 .time = event.envelope.time};
  session.has_own_cell = event.names_cell;
  return &session;
}

template <class Session>
Session* SessionLog::find(ByCallId<Session>& sessions, const Event& event) {
  const auto found = sessions.find(event.message.call_id());
  if (found == sessions.end()) return nullptr;
  Session& session = found->second;
  // The first request may come from the network, or be too early to carry the cell.
  if (event.names_cell && !std::exchange(session.has_own_cell, true)) session.record.cell = event.ue.cell;
  return &session;
}

void SessionLog::on_register(const Event& event) {
  const bool removes = removes_all_bindings(event.message);
  Registration* attempt = find(event.ue.registrations, event);
  if (attempt != nullptr && (timed_out(*attempt) || removes != (attempt->record.kind == "deregistration"))) {
    close(event.ue, *attempt);
    attempt = nullptr;
  }
  if (attempt == nullptr) {
    attempt = open(event.ue.registrations, event);
    if (attempt == nullptr) return;
    const bool is_registered = event.ue.registered_call_id == event.message.call_id();
    attempt->record.kind = removes ? "deregistration" : is_registered ? "refresh" : "initial";
  }
  attempt->last_event = now_;
  attempt->cseq = event.message.cseq().value_or(0);
  attempt->awaits_response = true;
  attempt->awaits_retry = false;
}

void SessionLog::on_register_response(const Event& event) {
  const int status = event.message.status();
  Registration* const attempt = find(event.ue.registrations, event);
  if (attempt == nullptr || status < 200 || event.message.cseq().value_or(0) < attempt->cseq) return;
  RegistrationRecord& record = attempt->record;
  record.status = static_cast<std::uint64_t>(status);
  attempt->last_event = now_;
  attempt->awaits_response = false;
  attempt->awaits_retry = asks_for_retry(status);
  if (attempt->awaits_retry) return;
  record.outcome = status < 300 ? "accepted" : "rejected";
  if (status < 300) record.delay = elapsed_since(record.time, now_);
  if (status < 300 && record.kind != "deregistration") {
    event.ue.registered_call_id = record.call_id;
  } else if (event.ue.registered_call_id == record.call_id) {
    event.ue.registered_call_id.clear();
  }
  close(event.ue, *attempt);
}

void SessionLog::on_invite(const Event& event) {
  Call* call = find(event.ue.calls, event);
  if (call != nullptr && (call->answered_at || call->caller != event.sender)) return;
  if (call == nullptr) call = open(event.ue.calls, event);
  if (call == nullptr) return;
  const bool outgoing = event.sender == Sender::ue;
  call->caller = event.sender;
  call->record.direction = outgoing ? "mo" : "mt";
  call->record.peer = event.message.first(outgoing ? sip::HeaderId::to : sip::HeaderId::from).value;
  call->record.outcome = call->record.released_by = {};
  call->record.release_reason.clear();
  call->last_event = now_;
  call->cseq = event.message.cseq().value_or(0);
  call->awaits_response = true;
  call->awaits_retry = call->cancelled = false;
}

void SessionLog::on_invite_response(const Event& event, Call& call) {
  CallRecord& record = call.record;
  const int status = event.message.status();
  const std::uint64_t cseq = event.message.cseq().value_or(0);
  if (event.sender == call.caller || call.answered_at || cseq < call.cseq) return;
  call.last_event = now_;
  call.awaits_response = false;
  if (status == 180 && !record.to_ringing) record.to_ringing = elapsed_since(record.time, now_);
  if (status < 200) return;
  record.status = static_cast<std::uint64_t>(status);
  if (status < 300) {
    // An answer may cross a CANCEL.
    call.cancelled = false;
    record.released_by = {};
    record.release_reason.clear();
    record.outcome = "answered";
    call.answered_at = now_;
    record.to_answer = elapsed_since(record.time, now_);
    call.callee_tag = event.message.to_tag();
    return;
  }
  record.outcome = call.cancelled ? "cancelled" : refusal_outcome(status, record.to_ringing.has_value());
  if (!call.cancelled) {
    record.released_by = party_name(event.sender);
    record.release_reason = std::to_string(status).append(" ").append(event.message.reason());
    if (event.message.has(sip::HeaderId::reason)) record.release_reason += ", " + reasons_in(event.message);
  }
  call.awaits_retry = !call.cancelled && asks_for_retry(status);
  if (!call.awaits_retry) close(event.ue, call);
}

void SessionLog::on_release(const Event& event, Call& call) {
  CallRecord& record = call.record;
  const sip::Message& request = event.message;
  const bool answered = call.answered_at.has_value();
  const std::string_view callee_tag = event.sender == call.caller ? request.to_tag() : request.from_tag();
  // The BYE that ends a second answer to a forked INVITE does not end the call.
  if (answered ? request.method() != "BYE" || callee_tag != call.callee_tag : call.cancelled) return;
  record.released_by = party_name(event.sender);
  record.release_reason = reasons_in(request);
  call.last_event = now_;
  call.cancelled = !answered;
  if (!answered) return;
  record.duration = elapsed_since(*call.answered_at, now_);
  if (std::ranges::any_of(request.elements(sip::HeaderId::reason), is_abnormal_release))
    record.outcome = "dropped";
  close(event.ue, call);
}

void SessionLog::close(Ue& ue, Registration& registration) {
  RegistrationRecord& record = registration.record;
  if (record.outcome.empty())
    record.outcome = !timed_out(registration)    ? "unfinished"
                     : registration.awaits_retry ? "abandoned"
                                                 : "no-response";
  listener_.on_registration(record);
  ue.registrations.erase(ue.registrations.find(record.call_id));
  --open_sessions_;
}

void SessionLog::close(Ue& ue, Call& call) {
  CallRecord& record = call.record;
  if (record.outcome.empty())
    record.outcome = call.cancelled ? "cancelled" : timed_out(call) ? "no-response" : "unfinished";
  listener_.on_call(record);
  ue.calls.erase(ue.calls.find(record.call_id));
  --open_sessions_;
}

bool SessionLog::timed_out(const Progress& progress) const {
  return (progress.awaits_response || progress.awaits_retry) &&
         time_between(progress.last_event, now_) >= kSessionPatience;
}

void SessionLog::close_open_sessions(bool all) {
  // By first message, since the order of a hash table must not show in a report.
  std::map<std::uint64_t, std::function<void()>> due;
  for (auto& entry : ues_) {
    Ue& ue = entry.second;
    const auto collect = [&](auto& sessions) {
      for (auto& [call_id, session] : sessions) {
        if (all || timed_out(session))
          due[session.record.message] = [this, &ue, ended = &session] { close(ue, *ended); };
      }
    };
    collect(ue.registrations);
    collect(ue.calls);
  }
  for (const auto& [message, close_session] : due) close_session();
}

}  // namespace imslint::ims
