#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/time.h"
#include "rules/judge/results.h"

// The content of a report: one type for each array of the JSON format. Each lists its fields once, in
// `fields`, and that list drives spooling, writing and reading JSON, masking and redaction, so none of them
// can miss a field. Strings are views, valid as long as the call that is given the entry.
namespace imslint::report {

using rules::Verdict;

// A string that may come from a capture: it is searched for keys, and redacted on request.
struct Text : std::string_view {
  Text() = default;
  Text(std::string_view text) : std::string_view(text) {}
  Text(const std::string& text) : std::string_view(text) {}
  Text(const char* text) : std::string_view(text) {}
};

struct Instant {
  Micros micros = 0;
};

// Milliseconds or null in JSON.
using Delay = std::optional<Micros>;

// An object in JSON.
template <class Value>
struct Named : std::vector<std::pair<std::string_view, Value>> {};

template <class T>
inline constexpr bool kIsNamed = false;
template <class T>
inline constexpr bool kIsNamed<Named<T>> = true;
template <class T>
inline constexpr bool kIsList = false;
template <class T>
inline constexpr bool kIsList<std::vector<T>> = true;

// What JSON shows for a value that is empty, false or zero.
enum class IfEmpty : std::uint8_t { keep, null, omit };

struct NoticeEntry {
  std::string_view kind;
  std::uint64_t frame = 0;
  Text text;

  static void fields(auto& self, auto&& visit) {
    visit("kind", self.kind);
    visit("frame", self.frame);
    visit("text", self.text);
  }
};

struct EspEntry {
  std::uint64_t packets = 0, decrypted = 0, no_key = 0, bad_icv = 0, verified = 0;

  static void fields(auto& self, auto&& visit) {
    visit("packets", self.packets);
    visit("decrypted", self.decrypted);
    visit("no_key", self.no_key);
    visit("bad_icv", self.bad_icv);
    visit("verified", self.verified);
  }
};

struct SipEntry {
  std::uint64_t messages = 0, folded = 0, gm = 0, other_legs = 0;

  static void fields(auto& self, auto&& visit) {
    visit("messages", self.messages);
    visit("folded", self.folded);
    visit("gm", self.gm);
    visit("other_legs", self.other_legs);
  }
};

struct CaptureEntry {
  static constexpr std::string_view kArray = "captures";
  Text file;
  std::uint64_t frames = 0;
  EspEntry esp;
  SipEntry sip;
  Named<std::uint64_t> undecoded;
  std::vector<NoticeEntry> notices;
  std::vector<Text> incomplete;
  Text error;

  static void fields(auto& self, auto&& visit) {
    visit("file", self.file);
    visit("frames", self.frames);
    visit("esp", self.esp);
    visit("sip", self.sip);
    visit("undecoded", self.undecoded);
    visit("notices", self.notices);
    visit("incomplete", self.incomplete);
    visit("error", self.error, IfEmpty::omit);
  }
};

struct CapabilityEntry {
  bool supported = false;
  std::string_view source;

  static void fields(auto& self, auto&& visit) {
    visit("supported", self.supported);
    visit("source", self.source);
  }
};

struct SecurityEntry {
  std::string_view mechanism, source;
  std::uint64_t frame = 0;

  static void fields(auto& self, auto&& visit) {
    visit("mechanism", self.mechanism);
    visit("source", self.source);
    visit("frame", self.frame);
  }
};

struct InferredEntry {
  std::string_view name;
  Text value;
  std::uint64_t frame = 0;

  static void fields(auto& self, auto&& visit) {
    visit("name", self.name);
    visit("value", self.value);
    visit("frame", self.frame);
  }
};

struct UeEntry {
  static constexpr std::string_view kArray = "ues";
  Text address;
  std::uint64_t capture = 0;
  Text model;
  std::vector<Text> identities;
  Named<CapabilityEntry> capabilities;
  std::vector<SecurityEntry> security;
  std::vector<InferredEntry> inferred;

  static void fields(auto& self, auto&& visit) {
    visit("address", self.address);
    visit("capture", self.capture);
    visit("model", self.model, IfEmpty::null);
    visit("identities", self.identities);
    visit("capabilities", self.capabilities);
    visit("security", self.security, IfEmpty::omit);
    visit("inferred", self.inferred, IfEmpty::omit);
  }
};

struct DialogEntry {
  static constexpr std::string_view kArray = "dialogs";
  std::uint64_t id = 0, capture = 0;
  Text ue, call_id;
  std::string_view state;
  std::vector<std::uint64_t> messages;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("capture", self.capture);
    visit("ue", self.ue);
    visit("call_id", self.call_id);
    visit("state", self.state);
    visit("messages", self.messages);
  }
};

struct MessageEntry {
  static constexpr std::string_view kArray = "messages";
  std::uint64_t id = 0, capture = 0, frame = 0;
  Instant time;
  Text ue;
  std::string_view sender, transport;
  Text start_line, method, call_id, cell;
  bool is_protected = false;
  std::string_view table;
  std::vector<std::string_view> conditions;
  Verdict verdict = Verdict::unmapped;
  std::vector<std::string_view> passed;
  Named<Text> sms;
  Text text;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("capture", self.capture);
    visit("frame", self.frame);
    visit("time", self.time);
    visit("ue", self.ue);
    visit("sender", self.sender);
    visit("transport", self.transport, IfEmpty::omit);
    visit("start_line", self.start_line);
    visit("method", self.method, IfEmpty::omit);
    visit("call_id", self.call_id);
    visit("cell", self.cell, IfEmpty::omit);
    visit("protected", self.is_protected);
    visit("table", self.table, IfEmpty::null);
    visit("conditions", self.conditions);
    visit("verdict", self.verdict);
    visit("passed", self.passed, IfEmpty::omit);
    visit("sms", self.sms, IfEmpty::omit);
    visit("text", self.text, IfEmpty::omit);
  }
};

// In the order of their messages.
struct FindingEntry {
  static constexpr std::string_view kArray = "findings";
  std::string_view rule;
  std::uint64_t message = 0, capture = 0, frame = 0;
  Text ue;
  std::string_view table;
  Text header;
  Verdict verdict = Verdict::fail;
  Text problem;
  std::string_view description;
  Named<std::string_view> conditions;
  Text expected, observed, line;
  std::string_view reference;
  std::vector<std::uint64_t> evidence;
  bool waived = false;
  Text waiver_reason;

  static void fields(auto& self, auto&& visit) {
    visit("rule", self.rule);
    visit("message", self.message);
    visit("capture", self.capture);
    visit("frame", self.frame);
    visit("ue", self.ue);
    visit("table", self.table, IfEmpty::null);
    visit("header", self.header);
    visit("verdict", self.verdict);
    visit("problem", self.problem, IfEmpty::omit);
    visit("description", self.description);
    visit("conditions", self.conditions, IfEmpty::omit);
    visit("expected", self.expected);
    visit("observed", self.observed);
    visit("line", self.line, IfEmpty::omit);
    visit("reference", self.reference);
    visit("evidence", self.evidence);
    visit("waived", self.waived, IfEmpty::omit);
    visit("waiver_reason", self.waiver_reason, IfEmpty::omit);
  }
};

struct StepEntry {
  std::string_view step, name, verdict;
  std::uint64_t message = 0, frame = 0;

  static void fields(auto& self, auto&& visit) {
    visit("step", self.step);
    visit("name", self.name);
    visit("verdict", self.verdict);
    visit("message", self.message, IfEmpty::null);
    visit("frame", self.frame, IfEmpty::null);
  }
};

struct ProcedureEntry {
  static constexpr std::string_view kArray = "procedures";
  std::string_view id;
  std::uint64_t capture = 0;
  Text ue, call_id;
  Verdict verdict = Verdict::pass;
  std::vector<StepEntry> steps;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("capture", self.capture);
    visit("ue", self.ue);
    visit("call_id", self.call_id);
    visit("verdict", self.verdict);
    visit("steps", self.steps);
  }
};

struct FindingLink {
  std::string_view rule;
  std::uint64_t frame = 0;

  bool empty() const { return rule.empty(); }
  static void fields(auto& self, auto&& visit) {
    visit("rule", self.rule);
    visit("frame", self.frame);
  }
};

struct CauseEntry {
  std::string_view kind, side;
  Text text;
  std::vector<std::uint64_t> frames;
  FindingLink finding;

  bool empty() const { return kind.empty(); }
  static void fields(auto& self, auto&& visit) {
    visit("kind", self.kind);
    visit("side", self.side);
    visit("text", self.text);
    visit("frames", self.frames);
    visit("finding", self.finding, IfEmpty::omit);
  }
};

struct SessionEntry {
  std::uint64_t capture = 0, message = 0, frame = 0;
  Instant time;
  Text ue, call_id, cell;
  std::string_view outcome;
  std::uint64_t status = 0;
  CauseEntry cause;

  static void fields(auto& self, auto&& visit) {
    visit("capture", self.capture);
    visit("message", self.message);
    visit("frame", self.frame);
    visit("time", self.time);
    visit("ue", self.ue);
    visit("call_id", self.call_id);
    visit("cell", self.cell, IfEmpty::null);
    visit("outcome", self.outcome);
    visit("status", self.status, IfEmpty::null);
    visit("cause", self.cause, IfEmpty::omit);
  }
};

struct RegistrationEntry : SessionEntry {
  static constexpr std::string_view kArray = "registrations", kNoun = "registration";
  std::string_view kind;
  Delay delay;

  static void fields(auto& self, auto&& visit) {
    SessionEntry::fields(self, visit);
    visit("kind", self.kind);
    visit("delay_ms", self.delay);
  }
};

struct MediaEntry {
  Text type;
  std::string_view direction;
  std::uint64_t ssrc = 0, frame = 0, packets = 0, lost = 0;
  Delay jitter, longest_gap;

  static void fields(auto& self, auto&& visit) {
    visit("type", self.type);
    visit("direction", self.direction);
    visit("ssrc", self.ssrc);
    visit("frame", self.frame);
    visit("packets", self.packets);
    visit("lost", self.lost);
    visit("jitter_ms", self.jitter);
    visit("longest_gap_ms", self.longest_gap);
  }
};

struct CallEntry : SessionEntry {
  static constexpr std::string_view kArray = "calls", kNoun = "call";
  std::string_view direction;
  Text peer;
  Delay to_ringing, to_answer, duration;
  std::string_view released_by;
  Text release_reason;
  std::vector<Text> access;
  Text codec;
  std::vector<MediaEntry> media;

  static void fields(auto& self, auto&& visit) {
    SessionEntry::fields(self, visit);
    visit("direction", self.direction);
    visit("peer", self.peer);
    visit("to_ringing_ms", self.to_ringing);
    visit("to_answer_ms", self.to_answer);
    visit("duration_ms", self.duration);
    visit("released_by", self.released_by, IfEmpty::null);
    visit("release_reason", self.release_reason, IfEmpty::null);
    visit("access", self.access, IfEmpty::omit);
    visit("codec", self.codec, IfEmpty::omit);
    visit("media", self.media, IfEmpty::omit);
  }
};

struct ShortMessageEntry : SessionEntry {
  static constexpr std::string_view kArray = "short_messages", kNoun = "short message";
  std::string_view direction;
  std::uint64_t rp_cause = 0;
  Delay delay;

  static void fields(auto& self, auto&& visit) {
    SessionEntry::fields(self, visit);
    visit("direction", self.direction);
    visit("rp_cause", self.rp_cause, IfEmpty::null);
    visit("delay_ms", self.delay);
  }
};

void each_kind_of_attempt(auto&& visit) {
  visit(RegistrationEntry{});
  visit(CallEntry{});
  visit(ShortMessageEntry{});
}

// Calls `visit` with an empty entry of each kind, in the order of the JSON format.
void each_kind_of_entry(auto&& visit) {
  visit(CaptureEntry{});
  visit(UeEntry{});
  visit(DialogEntry{});
  visit(MessageEntry{});
  visit(FindingEntry{});
  visit(ProcedureEntry{});
  each_kind_of_attempt(visit);
}

// Calls `visit` with every Text and string_view in `value`, at any depth.
template <class T>
void each_string(T& value, auto&& visit) {
  if constexpr (std::is_base_of_v<std::string_view, T>) {
    visit(value);
  } else if constexpr (kIsNamed<T>) {
    for (auto& [name, item] : value) {
      visit(name);
      each_string(item, visit);
    }
  } else if constexpr (kIsList<T>) {
    for (auto& item : value) each_string(item, visit);
  } else if constexpr (std::is_class_v<T> && !std::is_same_v<T, Instant> && !std::is_same_v<T, Delay>) {
    T::fields(value, [&](std::string_view, auto& field, IfEmpty = {}) { each_string(field, visit); });
  }
}

}  // namespace imslint::report
