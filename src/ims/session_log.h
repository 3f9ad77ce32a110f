#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>

#include "base/envelope.h"
#include "base/notice.h"
#include "ims/session_records.h"
#include "sip/message.h"

namespace imslint::ims {

// Follows registrations and calls as the subscriber lives them. It takes no part in judging.
class SessionLog {
 public:
  static constexpr std::size_t kMaxOpenSessions = 200'000;

  struct Listener {
    std::function<void(const RegistrationRecord&)> on_registration;
    std::function<void(const CallRecord&)> on_call;
  };

  SessionLog(Listener listener, Notices& notices) : listener_(std::move(listener)), notices_(notices) {}

  // Takes each Gm message once, in order. Returns the UE's cell, valid until the next call.
  std::string_view observe(std::uint64_t id, const Envelope& envelope, std::string_view ue, Sender sender,
                           const sip::Message& message);
  // Reports what is still open.
  void finish();

 private:
  struct Progress {
    Micros last_event = 0;
    std::uint64_t cseq = 0;  // of the latest REGISTER or initial INVITE
    bool awaits_response = true;
    bool awaits_retry = false;  // challenged, or asked to change the request
    bool has_own_cell = false;
  };
  struct Registration : Progress {
    RegistrationRecord record;
  };
  struct Call : Progress {
    CallRecord record;
    Sender caller = Sender::ue;
    std::optional<Micros> answered_at;
    std::string callee_tag;  // once answered
    bool cancelled = false;
  };
  template <class Session>
  using ByCallId = std::map<std::string, Session, std::less<>>;
  struct Ue {
    std::string cell;
    std::string registered_call_id;
    ByCallId<Registration> registrations;
    ByCallId<Call> calls;
  };
  struct Event {
    std::uint64_t id;
    const Envelope& envelope;
    std::string_view address;
    Sender sender;
    const sip::Message& message;
    Ue& ue;
    bool names_cell;
  };
  struct AddressText {
    using is_transparent = void;
    std::size_t operator()(std::string_view text) const { return std::hash<std::string_view>()(text); }
  };

  template <class Session>
  Session* open(ByCallId<Session>& sessions, const Event& event);
  template <class Session>
  static Session* find(ByCallId<Session>& sessions, const Event& event);
  void on_register(const Event& event);
  void on_register_response(const Event& event);
  void on_invite(const Event& event);
  void on_invite_response(const Event& event, Call& call);
  void on_release(const Event& event, Call& call);
  void close(Ue& ue, Registration& registration);
  void close(Ue& ue, Call& call);
  bool timed_out(const Progress& progress) const;
  void close_open_sessions(bool all);

  Listener listener_;
  Notices& notices_;
  std::unordered_map<std::string, Ue, AddressText, std::equal_to<>> ues_;
  std::size_t open_sessions_ = 0;
  Micros now_ = 0;
  std::uint64_t next_sweep_ = 0;  // a message id
};

}  // namespace imslint::ims
