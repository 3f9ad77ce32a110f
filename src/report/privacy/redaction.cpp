#include "report/privacy/redaction.h"

#include <algorithm>
#include <deque>
#include <map>

#include "base/text.h"
#include "report/privacy/pseudonyms.h"

namespace imslint::report {
namespace {

// In hex digits: as a whole value, and among other text.
constexpr std::size_t kShortestWholeDump = 4;
constexpr std::size_t kShortestInnerDump = 8;

bool carries_user_message(const MessageEntry& message) {
  return istarts_with(message.start_line, "MESSAGE") || iequals(message.method, "MESSAGE");
}

bool is_sms_address(std::string_view field) {
  return field.ends_with("-DA") || field.ends_with("-OA") || field.ends_with("-RA") ||
         icontains(field, "address");
}

bool is_sms_user_data(std::string_view field) {
  return field == "RP-User-Data" || field == "TP-UD" || field == "TP-CD";
}

// As printable() spells them.
bool has_raw_bytes(std::string_view text) {
  return text.find("\\x") != std::string_view::npos;
}

bool has_hex_dump(std::string_view text) {
  std::size_t digits = 0;
  for (const char c : text) {
    if (c != ' ') digits = hex_value(c) >= 0 ? digits + 1 : 0;
    if (digits >= std::clamp(text.size(), kShortestWholeDump, kShortestInnerDump)) return true;
  }
  return false;
}

class Redactor {
 public:
  template <class Entry>
  void learn(Entry& entry) {
    each_personal_field(entry, [&](const Text& field, PersonalData::Kind kind) {
      names_.learn({field, kind});
    });
    // The values of the sentence are in the other fields too, where no punctuation clings to them.
    if constexpr (std::is_same_v<Entry, FindingEntry>) entry.problem = {};
    each_text(entry, [&](const Text& text) { names_.learn(text); });
    if constexpr (std::is_same_v<Entry, UeEntry>) {
      // A private identity is no URI.
      for (std::string_view identity : entry.identities) {
        if (identity.find(':') == std::string_view::npos) names_.learn({take_until(identity, '@')});
      }
    }
  }

  // All but the text of a message.
  template <class Entry>
  void replace_fields(Entry& entry) {
    replacements_.clear();
    remove_quoted_content(entry);
    std::vector<const Text*> done;
    if constexpr (std::is_same_v<Entry, MessageEntry>) done.push_back(&entry.text);
    each_personal_field(entry, [&](Text& field, PersonalData::Kind kind) {
      field = replacements_.emplace_back(names_.replace({field, kind}));
      done.push_back(&field);
    });
    each_text(entry, [&](Text& text) {
      if (std::ranges::count(done, &text) == 0) text = replacements_.emplace_back(names_.replace(text));
    });
  }

  void replace_text(MessageEntry& message) {
    replacements_.clear();
    const std::string kept = remove_user_content(message.text, carries_user_message(message));
    message.text = replacements_.emplace_back(names_.replace(kept));
  }

  void replace_waiver(Waiver& waiver) {
    for (std::string* text : {&waiver.ue, &waiver.model, &waiver.reason}) *text = names_.replace(*text);
  }

  void enter_part(std::size_t part) { part_ = part; }

 private:
  static void each_text(auto& entry, auto&& visit) {
    each_string(entry, [&]<class String>(String& string) {
      if constexpr (std::is_same_v<String, Text>) {
        if (!string.empty()) visit(string);
      }
    });
  }

  // The fields that are personal as a whole.
  static void each_personal_field(auto& entry, auto&& visit) {
    if constexpr (requires { entry.cell; }) {
      if (!entry.cell.empty()) visit(entry.cell, PersonalData::Kind::place);
    }
    if constexpr (requires { entry.sms; }) {
      for (auto& [field, value] : entry.sms) {
        if (is_sms_address(field) && !value.empty()) visit(value, PersonalData::Kind::user);
      }
    }
  }

  // A finding on a MESSAGE may quote its body: as it is, or in hex if it was decoded as an SMS.
  template <class Entry>
  void remove_quoted_content(Entry& entry) {
    if constexpr (std::is_same_v<Entry, MessageEntry>) {
      if (carries_user_message(entry)) is_decoded_[{part_, entry.id}] = !entry.sms.empty();
      for (auto& [field, value] : entry.sms) {
        if (is_sms_user_data(field)) value = kRemoved;
      }
    } else if constexpr (std::is_same_v<Entry, FindingEntry>) {
      const auto message = is_decoded_.find({part_, entry.message});
      const bool on_user_body = message != is_decoded_.end() && entry.header == "Message-body";
      if (on_user_body || has_raw_bytes(entry.line)) entry.line = {};
      const bool quotes = has_raw_bytes(entry.observed) ||
                          (on_user_body && (!message->second || has_hex_dump(entry.observed)));
      if (!quotes || entry.observed.empty()) return;
      std::string& problem = replacements_.emplace_back(entry.problem);
      for (std::size_t at = 0; (at = problem.find(entry.observed, at)) != std::string::npos;
           at += kRemoved.size())
        problem.replace(at, entry.observed.size(), kRemoved);
      entry.problem = problem;
      entry.observed = kRemoved;
    }
  }

  Pseudonyms names_;
  std::deque<std::string> replacements_;
  std::size_t part_ = 0;
  std::map<std::pair<std::size_t, std::uint64_t>, bool> is_decoded_;  // each MESSAGE, by part and id
};

template <class Entry>
void rewrite_all(Report& report, Redactor& redactor, auto&& edit) {
  for (std::size_t index = 0; index < report.parts.size(); ++index) {
    redactor.enter_part(index);
    report.parts[index].spool<Entry>().rewrite([&](Entry& entry, Spool<Entry>& into) {
      edit(entry);
      into.add(entry);
    });
  }
}

}  // namespace

// Kind by kind and with the message texts last, so that a value gets the same pseudonym however the run was
// split into parts, and whichever texts its format keeps.
void redact(Report& report) {
  Redactor redactor;
  each_kind_of_entry(
      [&]<class Entry>(const Entry&) { report.each<Entry>([&](Entry& entry) { redactor.learn(entry); }); });
  each_kind_of_entry([&]<class Entry>(const Entry&) {
    rewrite_all<Entry>(report, redactor, [&](Entry& entry) { redactor.replace_fields(entry); });
  });
  for (Waiver& waiver : report.waivers) redactor.replace_waiver(waiver);
  rewrite_all<MessageEntry>(report, redactor, [&](MessageEntry& message) { redactor.replace_text(message); });
  report.redacted = true;
}

}  // namespace imslint::report
