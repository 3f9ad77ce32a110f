#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/envelope.h"
#include "ims/conduct/lapse.h"
#include "rules/language/condition.h"
#include "rules/language/forms.h"

// Compiled rule files. docs/rules.md defines their fields.
namespace imslint::rules {

enum class Check : std::uint8_t {
  none,  // a row of the specification that no trace can break
  present,
  absent,
  is,
  includes,
  overlaps,
  echoes,
  differs,
  like,
  in_domain,
  form,
  range,
  at_least,
  at_most,
  greater,
  next,
  holds,
  digest,
  well_formed,  // this and the following are judged by the engine, not row by row
  avoids,
  no_step_missing,
  nothing_unexpected,
};

// What a row demands. Tables that share a row share this.
struct Row {
  std::string id;      // "Via/sent-by.port"
  std::string header;  // "Via"
  std::uint32_t header_key = 0;
  std::uint32_t item_key = 0;  // of the id up to its dot: rows that share it give one finding between them
  Check check = Check::none;
  std::string check_name;
  std::optional<Selector> each;
  Selector select;
  std::vector<std::string> values;
  std::vector<Selector> from;
  std::optional<Kind> as;
  const Form* form = nullptr;
  Condition requirement;                 // of the check "holds"
  ims::Lapse lapse = ims::Lapse::count;  // of the check "avoids"
  std::vector<Condition> excuses;
  std::string explains;                   // the kinds of cause that a breach accounts for
  std::vector<std::uint32_t> covered_by;  // the item keys of rows that describe the same defect
  bool compares_like_with_like = false;   // "select" and the first "from" differ only in their source
  bool optional = false;
  bool gate = false;
  std::string text, expected, reference;
  std::string problem;  // in place of the sentence that the kind of check gives
};

// A row in one table.
struct Rule {
  std::string id;  // "A.1.1/Via/sent-by.port"
  std::shared_ptr<const Row> row;
  Condition when;
  std::string when_text;
  bool lab_only = false;
  std::uint64_t release = 0;
  std::string reference;              // the row's, or else its table's
  std::vector<std::string> readings;  // where it departs from the letter of the table
};

struct Table {
  static constexpr std::size_t kMaxConditions = 64;

  std::string id, title, specification, edition, file;
  // Which messages it covers. An empty list or an unknown sender fits all.
  std::vector<std::string> methods;
  int status = 0;  // 0: requests
  Sender sender = Sender::unknown;
  Condition when;
  std::string when_text;
  int priority = 0;
  bool covers_messages = false;  // else only a procedure or another table refers to it
  bool covers_all = false;       // it applies beside each message's own table
  bool covers_rest = false;      // with covers_all: only where the message has no table of its own
  std::vector<Definition> conditions;
  std::vector<Rule> rules;
};

// The clause that a table is named after: that of its procedure for a step, and without a prefix up to ":".
inline std::string_view clause_of(std::string_view table_id) {
  const std::string_view own = table_id.substr(0, table_id.find('/'));
  return own.substr(own.find(':') + 1);
}

}  // namespace imslint::rules
