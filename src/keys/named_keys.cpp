#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "ipsec/hex.h"
#include "keys/key_forms.h"

// Keys written as name=value or name: value, in a file of their own or anywhere in a log.
namespace imslint::keys {
namespace {

enum class KeyName : std::uint8_t { k, op, opc, ck, ik, res, nonce, username, password };

constexpr std::pair<std::string_view, KeyName> kKeyNames[] = {
    {"k", KeyName::k},           {"ki", KeyName::k},
    {"op", KeyName::op},         {"opc", KeyName::opc},
    {"op_c", KeyName::opc},      {"ck", KeyName::ck},
    {"ik", KeyName::ik},         {"res", KeyName::res},
    {"xres", KeyName::res},      {"nonce", KeyName::nonce},
    {"user", KeyName::username}, {"username", KeyName::username},
    {"impi", KeyName::username}, {"password", KeyName::password}};

constexpr std::string_view kQuotesAndSpace = "\"'\\ \t";

bool is_name_char(char c) {
  return is_alpha(c) || is_digit(c) || c == '_';
}

std::string_view skip_chars(std::string_view text, std::string_view chars) {
  return text.substr(std::min(text.find_first_not_of(chars), text.size()));
}

std::size_t name_length(std::string_view text) {
  return static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_name_char) - text.begin());
}

std::optional<KeyName> key_name(std::string_view text) {
  for (const auto& [spelling, name] : kKeyNames) {
    if (iequals(text, spelling)) return name;
  }
  return std::nullopt;
}

// One run of digits, or groups of equal length as in "8b af 47" and "8b:af:47".
std::optional<std::string> take_hex_value(std::string_view& rest) {
  rest = skip_chars(rest, "\"'\\ \t[<(");
  const std::string_view start = rest;
  const std::size_t prefix = istarts_with(rest, "0x") ? 2 : 0;
  const std::size_t group = name_length(rest) - prefix;
  rest.remove_prefix(prefix + group);
  for (std::size_t digits = group; group > 0 && !rest.empty(); digits += group) {
    if (rest[0] != ':' && rest[0] != '-' && (rest[0] != ' ' || digits >= 32)) break;
    const std::string_view next = rest.substr(1, name_length(rest.substr(1)));
    if ((next.size() != group && next.size() != prefix + group) || !ipsec::from_hex(next)) break;
    rest.remove_prefix(1 + next.size());
  }
  return ipsec::from_hex(start.substr(0, start.size() - rest.size()));
}

// Text in quotes; else a word, or for a password all up to a comment or the next assignment.
std::string take_text_value(std::string_view& rest, bool may_hold_spaces) {
  rest = skip_chars(rest, " \t");
  if (rest.starts_with('"') || rest.starts_with('\'')) {
    const char quote = rest[0];
    rest.remove_prefix(1);
    return std::string(take_until(rest, quote));
  }
  const std::string_view start = rest;
  std::string_view word = take_word(rest);
  if (!may_hold_spaces) return std::string(take_until(word, ','));
  // A name is short, and looking further at each word would take quadratic time.
  const auto next = [&] { return trim(rest).substr(0, 256); };
  while (!rest.empty() && !next().starts_with('#') && !is_assignment(next())) take_word(rest);
  return std::string(start.substr(0, start.size() - rest.size()));
}

struct NamedValue {
  KeyName name;
  std::string value;
  const KeyLine* line = nullptr;
};

// The values that belong together: one SIM, one challenge or one account.
class KeyRecord {
 public:
  void add(const NamedValue& value) { values_.push_back(value); }
  void clear() { values_.clear(); }
  const NamedValue* find(KeyName name) const {
    const auto at = std::find_if(values_.begin(), values_.end(), [&](auto& v) { return v.name == name; });
    return at == values_.end() ? nullptr : &*at;
  }
  std::string text(KeyName name) const { return find(name) ? find(name)->value : ""; }
  std::optional<ipsec::Block> block(KeyName name) const { return ipsec::to_block(text(name)); }

 private:
  std::vector<NamedValue> values_;
};

class NamedKeyReader {
 public:
  NamedKeyReader(ipsec::Secrets& secrets, bool is_log) : secrets_(secrets), is_log_(is_log) {}

  void read(const KeyLine& line) {
    const std::vector<NamedValue> values = scan(line);
    // A name that comes again starts a new record, and so does the line that it is on.
    for (const NamedValue& value : values) close_if_repeated(value.name);
    for (const NamedValue& value : values) {
      close_if_repeated(value.name);
      record_of(value.name).add(value);
    }
  }

  void finish(std::size_t size_before) {
    close_sim();
    close_vector();
    close_account();
    for (const ipsec::Block& k : sims_without_op_) add_sim(k, shared_op_);
    if (!has_sim_ && unused_op_) complain(*unused_op_, "this OP or OPc has no K to go with it");
    if (problem_line_ && (!is_log_ || secrets_.size() == size_before)) problem_line_->fail(problem_);
  }

 private:
  std::vector<NamedValue> scan(const KeyLine& line) {
    std::vector<NamedValue> values;
    for (std::string_view rest = line.text; !rest.empty() && (is_log_ || rest[0] != '#');) {
      const std::string_view spelling = rest.substr(0, name_length(rest));
      rest.remove_prefix(std::max<std::size_t>(spelling.size(), 1));
      const auto name = spelling.empty() ? std::nullopt : key_name(spelling);
      if (!name) continue;
      const std::string_view after = skip_chars(rest, kQuotesAndSpace);
      if (!after.starts_with('=') && !after.starts_with(':')) continue;
      rest = after.substr(1);
      if (auto value = take_value(*name, rest, line)) values.push_back({*name, std::move(*value), &line});
    }
    return values;
  }

  std::optional<std::string> take_value(KeyName name, std::string_view& rest, const KeyLine& line) {
    if (name == KeyName::nonce) return take_text_value(rest, false);
    if (name == KeyName::username || name == KeyName::password) {
      // A password in a log may be anybody's, and taking it would fail a correct response.
      if (is_log_) return std::nullopt;
      return take_text_value(rest, name == KeyName::password);
    }
    auto bytes = take_hex_value(rest);
    const std::size_t least = name == KeyName::res ? 4 : 16;
    if (bytes && bytes->size() >= least && bytes->size() <= 16) return bytes;
    const auto* spelling = std::find_if(std::begin(kKeyNames), std::end(kKeyNames),
                                        [&](const auto& entry) { return entry.second == name; });
    complain(line, fmt::format("the value of {} must have {} hex digits", spelling->first,
                               least == 4 ? "8 to 32" : "32"));
    return std::nullopt;
  }

  KeyRecord& record_of(KeyName name) {
    if (name <= KeyName::opc) return sim_;
    return name <= KeyName::nonce ? vector_ : account_;
  }

  void close_if_repeated(KeyName name) {
    const KeyRecord& record = record_of(name);
    if (!record.find(name)) return;
    if (&record == &sim_) close_sim();
    if (&record == &vector_) close_vector();
    if (&record == &account_) close_account();
  }

  void add_sim(const ipsec::Block& k, const KeyRecord& record) {
    const auto op = record.block(KeyName::op);
    const auto opc = record.block(KeyName::opc);
    if (op) secrets_.add(ipsec::Sim{k, ipsec::derive_opc(k, *op)});
    if (opc || !op) secrets_.add(ipsec::Sim{k, opc});
    has_sim_ = true;
  }

  void close_sim() {
    const NamedValue* op = sim_.find(KeyName::op) ? sim_.find(KeyName::op) : sim_.find(KeyName::opc);
    const auto k = sim_.block(KeyName::k);
    if (k && op) add_sim(*k, sim_);
    if (k && !op) sims_without_op_.push_back(*k);
    if (!k && op) unused_op_ = op->line;
    if (op) shared_op_ = sim_;
    sim_.clear();
  }

  void close_vector() {
    ipsec::AkaVector vector;
    const auto ck = vector_.block(KeyName::ck);
    const auto ik = vector_.block(KeyName::ik);
    if (ck && ik) vector.keys = ipsec::SessionKeys{*ck, *ik};
    if (ck && !ik) complain(*vector_.find(KeyName::ck)->line, "this CK has no IK to go with it");
    if (ik && !ck) complain(*vector_.find(KeyName::ik)->line, "this IK has no CK to go with it");
    vector.res = vector_.text(KeyName::res);
    if (const NamedValue* nonce = vector_.find(KeyName::nonce)) {
      // In a log, only a shared line shows that a nonce and a key belong together.
      const auto is_tied = [&](KeyName name) {
        return !is_log_ || !vector_.find(name) || vector_.find(name)->line == nonce->line;
      };
      if (is_tied(KeyName::ik) && is_tied(KeyName::res))
        vector.challenge = ipsec::Challenge::from_nonce(nonce->value);
    }
    if ((vector.keys || !vector.res.empty()) && seen_.insert(vector).second) secrets_.add(vector);
    vector_.clear();
  }

  void close_account() {
    if (account_.find(KeyName::password)) {
      secrets_.add(ipsec::Password{account_.text(KeyName::username), account_.text(KeyName::password)});
    }
    account_.clear();
  }

  void complain(const KeyLine& line, std::string cause) {
    if (problem_line_) return;
    problem_line_ = &line;
    problem_ = std::move(cause);
  }

  ipsec::Secrets& secrets_;
  bool is_log_;
  KeyRecord sim_, vector_, account_;
  KeyRecord shared_op_;  // an operator has one OP for all its SIMs
  std::vector<ipsec::Block> sims_without_op_;
  bool has_sim_ = false;
  const KeyLine* unused_op_ = nullptr;
  std::set<ipsec::AkaVector> seen_;
  const KeyLine* problem_line_ = nullptr;
  std::string problem_;
};

}  // namespace

bool is_assignment(std::string_view line) {
  if (line.starts_with('[') && line.ends_with(']') && line.find(']') + 1 == line.size()) return true;
  line = skip_chars(line, kQuotesAndSpace);
  const std::string_view name = line.substr(0, name_length(line));
  const std::string_view after = skip_chars(line.substr(name.size()), kQuotesAndSpace);
  return !name.empty() && (after.starts_with('=') || (after.starts_with(':') && key_name(name)));
}

void read_named_keys(const std::vector<KeyLine>& lines, ipsec::Secrets& secrets) {
  const std::size_t size_before = secrets.size();
  const auto assigns = [](const KeyLine& line) { return is_assignment(line.text); };
  NamedKeyReader reader(secrets, !std::all_of(lines.begin(), lines.end(), assigns));
  for (const KeyLine& line : lines) reader.read(line);
  reader.finish(size_before);
}

}  // namespace imslint::keys
