#include "rules/judge/judge.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "rules/judge/defects.h"
#include "rules/load/rule_set.h"

namespace imslint::rules {
namespace {

constexpr std::uint32_t kAnyItem = UINT32_MAX;
constexpr std::size_t kMaxShownCulprit = 200;

bool is_start_line(std::string_view header) {
  return header == "Request-Line" || header == "Status-Line";
}

// The line of `header` that holds `observed`, else its first.
std::string_view offending_line(const sip::Message& message, std::string_view header,
                                std::string_view observed) {
  if (is_start_line(header)) return message.start_line();
  const sip::HeaderId id = sip::header_id(header);
  std::string_view first;
  for (const sip::Header& candidate : message.headers()) {
    if (candidate.id != id || (id == sip::HeaderId::other && !iequals(candidate.name(), header))) continue;
    if (candidate.value().find(observed) != std::string_view::npos) return candidate.line;
    if (first.empty()) first = candidate.line;
  }
  return first;
}

}  // namespace

Judge::Judge(const Settings& settings, const ipsec::Secrets* secrets)
    : settings_(settings),
      secrets_(secrets),
      shortlists_(settings),
      evaluation_(settings.rules->vocabulary(), *settings.profile, settings.lab_mode) {
  for (const auto* tables : {&settings.rules->general_tables(), &settings.rules->suite_tables()}) {
    for (const Table* table : *tables) {
      for (const Rule& rule : table->rules) {
        if (rule.row->check == Check::well_formed) syntax_rule_ = &rule;
        if (rule.row->check == Check::avoids && shortlists_.is_in_force(rule))
          lapse_rules_.push_back({table, &rule});
      }
    }
  }
}

void Judge::turn_to(JudgeMemory& memory) {
  memory_ = &memory;
  evaluation_.draw_on(memory.budget);
}

void Judge::start(const ims::Context& context, Advertised& advertised) {
  const Profile& profile = *settings_.profile;
  evaluation_.start(context);
  evaluation_.set_capabilities(profile.supported | advertised.now);
  if (!context.current->from_ue()) return;
  const auto& capabilities = settings_.rules->vocabulary().capabilities;
  const std::uint64_t before = advertised.now;
  for (std::size_t i = 0; i < capabilities.size(); ++i) {
    const std::uint64_t bit = std::uint64_t{1} << i;
    if (((profile.declared | before) & bit) == 0 && evaluation_.holds(capabilities[i].condition))
      advertised.now |= bit;
  }
  if (evaluation_.budget().is_spent()) advertised.now = before;
  advertised.ever |= advertised.now;
  if (advertised.now != before) evaluation_.set_capabilities(profile.supported | advertised.now);
}

const Table* Judge::choose_table() {
  const ims::Context& context = evaluation_.context();
  if (!context.message().is_request() && context.message().status() == 0) return nullptr;
  for (const Table* table : settings_.rules->candidates(context.message().status())) {
    if (covers(*table)) return settings_.rules->is_selected(*table) ? table : nullptr;
  }
  return nullptr;
}

bool Judge::covers(const Table& table) {
  const ims::Context& context = evaluation_.context();
  if (table.sender != Sender::unknown && table.sender != context.current->sender()) return false;
  if (table.status != 0 && table.status != context.message().status()) return false;
  const auto is_method = [&](const std::string& method) { return iequals(method, context.method); };
  return (table.methods.empty() || std::ranges::any_of(table.methods, is_method)) &&
         evaluation_.holds(table.when);
}

Judgement& Judge::judge(const Table* table) {
  judgement_.table = table ? std::string_view(table->id) : std::string_view();
  judgement_.verdict = table ? Verdict::pass : Verdict::unmapped;
  judgement_.conditions.clear();
  judgement_.findings.clear();
  judgement_.passed.clear();
  judgement_.sms.clear();
  reported_.clear();
  has_given_up_ = false;

  judge_defects(true);
  if (table) judge_table(*table, true);
  for (const Table* general : settings_.rules->general_tables()) judge_general(*general);
  judge_defects(false);
  // The suites come last, so that a defect which the tables know keeps their rule id.
  for (const Table* general : settings_.rules->suite_tables()) judge_general(*general);
  judge_lapses();
  drop_muted();
  for (const Finding& finding : judgement_.findings)
    judgement_.verdict = std::max(judgement_.verdict, finding.verdict);
  record_sms();
  return judgement_;
}

void Judge::drop_muted() {
  std::erase_if(judgement_.findings,
                [&](const Finding& finding) { return settings_.rules->is_muted(finding.rule); });
  std::erase_if(judgement_.passed, [&](std::string_view rule) { return settings_.rules->is_muted(rule); });
}

// Beside the tables of Annex A, syntax and protection alone do not make a message pass.
void Judge::judge_general(const Table& table) {
  // Rows that avoid a lapse are judged only when there is one.
  const auto is_for_lapse = [](const Rule& rule) { return rule.row->check == Check::avoids; };
  const bool is_settled = judgement_.verdict != Verdict::unmapped;
  if (table.covers_rest ? !judgement_.table.empty()
                        : is_settled && std::ranges::all_of(table.rules, is_for_lapse))
    return;
  if (!covers(table)) return;
  if (!is_settled &&
      (settings_.rules->suite_of(table) != kTablesSuite || !settings_.rules->has_own_tables())) {
    judgement_.verdict = Verdict::pass;
  }
  judge_table(table, false);
}

void Judge::choose_conditions(const Table& table, bool list) {
  std::uint64_t holding = 0;
  for (std::size_t i = 0; i < table.conditions.size(); ++i) {
    evaluation_.set_table_conditions(holding);
    if (!evaluation_.holds(table.conditions[i].condition)) continue;
    holding |= std::uint64_t{1} << i;
    if (list) judgement_.conditions.emplace_back(table.conditions[i].name);
  }
  evaluation_.set_table_conditions(holding);
}

void Judge::judge_table(const Table& table, bool is_own) {
  table_ = &table;
  choose_conditions(table, is_own);
  const ims::Context& context = evaluation_.context();
  const Shortlist& list = shortlists_.of(table, evaluation_);
  // By churn. A key is 0 where it must not become a precedent.
  constexpr std::size_t kChurns = static_cast<std::size_t>(Churn::each_message) + 1;
  std::array<std::uint64_t, kChurns> keys{};
  std::array<bool, kChurns> has_precedent{};
  for (std::size_t churn = 0; churn < list.batches.size(); ++churn) {
    if (list.batches[churn].seed == 0) continue;
    keys[churn] = list.batches[churn].key(context);
    has_precedent[churn] = memory_->precedents.has(keys[churn]);
  }
  for (const Shortlist::Entry& entry : list.entries) {
    const auto churn = static_cast<std::size_t>(entry.churn);
    if (!has_precedent[churn] && !judge_entry(entry)) keys[churn] = 0;
  }
  for (const std::uint64_t key : keys) {
    if (key != 0 && !evaluation_.budget().is_spent()) memory_->precedents.add(key);
  }
}

// True if it gave no finding, and would give none whatever else is wrong.
bool Judge::judge_entry(const Shortlist::Entry& entry) {
  const Rule& rule = *entry.rule;
  // Whether a mere copy is kept or has nothing to compare matters only to the list of passed rows.
  if (!settings_.list_passed && is_verbatim_copy(*rule.row, evaluation_.context())) return true;
  if (entry.needs_its_condition && !evaluation_.holds(rule.when)) return true;
  const std::optional<Outcome> outcome = judge_rule(rule);
  return outcome == Outcome::kept || outcome == Outcome::not_judged;
}

std::optional<Outcome> Judge::judge_rule(const Rule& rule) {
  const Row& row = *rule.row;
  if (has_given_up_) return std::nullopt;
  const sip::Message& message = evaluation_.context().message();
  if (!reported_.empty()) {
    const auto has_finding = [&](std::uint32_t item) { return is_reported(row.header_key, item); };
    if (has_finding(row.item_key) || std::ranges::any_of(row.covered_by, has_finding)) return std::nullopt;
    // A body that is labelled wrongly cannot be read.
    const auto content_type = static_cast<std::uint32_t>(sip::HeaderId::content_type);
    if (row.header == "Message-body" && !message.body().empty() && is_reported(content_type, kAnyItem))
      return std::nullopt;
  }

  const Outcome outcome = judge_row(rule);
  if (evaluation_.budget().is_spent()) {
    give_up(rule);
    return Outcome::unknown;
  }
  if (outcome == Outcome::kept && settings_.list_passed) judgement_.passed.emplace_back(rule.id);
  if (outcome != Outcome::broken && outcome != Outcome::unknown) return outcome;
  const std::string_view line = line_of(row);
  if (outcome == Outcome::broken) {
    add_finding(rule, row.header, sender_verdict(), line);
    name_conditions(rule.when);
    record_fault(row);
  } else if (!has_finding_on(row.header)) {
    add_finding(rule, row.header, Verdict::inconclusive, line);
  }
  explanation_ = {};
  return outcome;
}

std::string_view Judge::line_of(const Row& row) const {
  return offending_line(evaluation_.context().message(), row.header, explanation_.observed);
}

Outcome Judge::judge_row(const Rule& rule) {
  const Row& row = *rule.row;
  Outcome outcome = Outcome::not_judged;
  evaluation_.take_obstacle();
  if (!row.each) {
    outcome = run_check(row, evaluation_, secrets_, explanation_);
  } else {
    const Selection items = evaluation_.select(*row.each);
    for (std::size_t i = 0; i < items.size() && outcome != Outcome::broken && outcome != Outcome::unknown;
         ++i) {
      evaluation_.set_item(items, i);
      if (!evaluation_.holds(rule.when)) continue;
      const Outcome of_item = run_check(row, evaluation_, secrets_, explanation_);
      outcome = std::max(outcome, of_item);
    }
    evaluation_.release(items.begin);
  }
  if (const std::string_view obstacle = evaluation_.take_obstacle(); !obstacle.empty()) {
    explanation_ = {.observed = "not decoded"};
    return doubt(row, obstacle, explanation_);
  }
  if (outcome != Outcome::broken) return outcome;
  if (may_follow_from_lost_body(row, evaluation_.context())) {
    explanation_.expected += ", but the log lacks the body";
    return Outcome::unknown;
  }
  for (const Condition& fact : row.excuses) {
    if (evaluation_.holds(fact)) return excuse(settings_.rules->vocabulary().meaning_of(fact), explanation_);
  }
  return outcome;
}

void Judge::give_up(const Rule& rule) {
  has_given_up_ = left_rows_unjudged_ = true;
  explanation_ = {.observed = "not judged"};
  doubt(*rule.row, "this row and the later ones take too long on values of this size", explanation_);
  add_finding(rule, rule.row->header, Verdict::inconclusive, {});
  explanation_ = {};
  memory_->notices.add(
      "work-limit", evaluation_.context().current->envelope.frame,
      "the lists or bodies of this message, or of one that it is compared with, are too large; "
      "it was judged only up to " +
          rule.id);
}

void Judge::record_fault(const Row& row) {
  ims::Observed& observed = *evaluation_.context().current;
  const bool is_absent = row.header == "Message-body"
                             ? observed.message->body().empty()
                             : row.header_key < static_cast<std::uint32_t>(sip::HeaderId::count) &&
                                   judgement_.findings.back().line.empty();
  const bool whole = row.gate || is_absent;
  reported_.push_back({row.header_key, whole ? 0 : row.item_key});
  observed.faults.push_back({row.header_key, whole ? 0 : row.select.place.facet});
}

// A broken grammar is reported in place of a header's rows; any other defect only if no row has caught it.
void Judge::judge_defects(bool of_grammar) {
  if (!syntax_rule_) return;
  const ims::Context& context = evaluation_.context();
  const auto defects = context.message().defects();
  for (const sip::Defect& defect : defects) {
    if ((defect.kind == sip::Defect::Kind::grammar) != of_grammar || !is_own_defect(defect, context))
      continue;
    const std::uint32_t header = header_key(defect.header);
    if (is_reported(header, kAnyItem)) continue;
    reported_.push_back({header, 0});
    context.current->faults.push_back({header, 0});
    const auto has_same_culprit = [&](const sip::Defect& other) {
      return !defect.culprit.empty() && other.culprit == defect.culprit;
    };
    if (std::any_of(defects.data(), &defect, has_same_culprit)) continue;
    explanation_ = {"well-formed SIP", std::string(defect.cause)};
    if (!defect.culprit.empty())
      explanation_.observed.append(": ").append(defect.culprit.substr(0, kMaxShownCulprit));
    const bool is_unsure = may_be_copied(defect, context);
    explanation_.problem = fmt::format("{} is malformed: {}{}.", defect.header, explanation_.observed,
                                       faulty_part_of_uri(defect));
    if (is_unsure) excuse("it may copy a message that the capture lacks", explanation_);
    add_finding(*syntax_rule_, defect.header, is_unsure ? Verdict::inconclusive : sender_verdict(),
                defect.line);
    explanation_ = {};
  }
  if (of_grammar && defects.empty() && settings_.list_passed)
    judgement_.passed.emplace_back(syntax_rule_->id);
}

void Judge::add_finding(const Rule& rule, std::string_view header, Verdict verdict, std::string_view line) {
  judgement_.findings.push_back({rule.id,
                                 judgement_.table,
                                 std::string(header),
                                 verdict,
                                 rule.row->text,
                                 std::move(explanation_.expected),
                                 std::move(explanation_.observed),
                                 std::string(line),
                                 rule.reference,
                                 std::move(explanation_.evidence),
                                 std::move(explanation_.problem),
                                 {},
                                 rule.row->explains});
}

// Those that hold, and on which the row's condition rests.
void Judge::name_conditions(const Condition& condition) {
  if (condition.type == Condition::Type::negation || evaluation_.settled_by_bits(condition) == false) return;
  for (const Condition& operand : condition.operands) name_conditions(operand);
  if (condition.type != Condition::Type::table_condition) return;
  auto& named = judgement_.findings.back().conditions;
  const Definition& definition = table_->conditions[condition.index];
  if (std::ranges::none_of(named, [&](const auto& earlier) { return earlier.first == definition.name; }))
    named.emplace_back(definition.name, definition.text);
}

void Judge::record_sms() {
  const ims::Context& context = evaluation_.context();
  const body::SmsPdu* pdu = evaluation_.bodies().decoded_sms(context.message().body());
  if (!pdu) return;
  if (!pdu->unavailable.empty()) {
    memory_->notices.add_once("sms-not-decoded", context.current->envelope.frame,
                              "SMS bodies were not judged: " + pdu->unavailable);
  }
  for (const body::SmsField& field : pdu->fields) {
    if (field.name != "TP-UD" && field.name != "RP-User-Data")
      judgement_.sms.emplace_back(field.name, field.value);
  }
}

bool Judge::is_reported(std::uint32_t header, std::uint32_t item) const {
  return std::any_of(reported_.begin(), reported_.end(), [&](const Reported& reported) {
    return reported.header == header && (item == kAnyItem || reported.item == 0 || reported.item == item);
  });
}

bool Judge::has_finding_on(std::string_view header) const {
  return std::any_of(judgement_.findings.begin(), judgement_.findings.end(),
                     [&](const Finding& finding) { return finding.header == header; });
}

Verdict Judge::sender_verdict() const {
  return evaluation_.context().current->from_ue() ? Verdict::fail : Verdict::warn;
}

std::vector<CapabilityRecord> Judge::capabilities(const Advertised& advertised) const {
  const Profile& profile = *settings_.profile;
  std::vector<CapabilityRecord> records;
  std::uint64_t bit = 1;
  for (const Definition& capability : settings_.rules->vocabulary().capabilities) {
    const std::string_view source = (profile.declared & bit) != 0  ? "profile"
                                    : (advertised.ever & bit) != 0 ? "trace"
                                                                   : "assumed";
    records.push_back({capability.name, ((profile.supported | advertised.ever) & bit) != 0, source});
    bit <<= 1;
  }
  return records;
}

}  // namespace imslint::rules
