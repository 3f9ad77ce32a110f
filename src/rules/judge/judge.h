#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "rules/judge/checks.h"
#include "rules/judge/memory.h"
#include "rules/judge/results.h"
#include "rules/judge/shortlists.h"
#include "rules/load/settings.h"

namespace imslint::rules {

// What one UE has advertised so far, a bit per capability.
struct Advertised {
  std::uint64_t now = 0;
  std::uint64_t ever = 0;
};

// Judges messages one after another, and keeps nothing of them.
class Judge {
 public:
  // `secrets` may be null.
  Judge(const Settings& settings, const ipsec::Secrets* secrets);

  // Whose messages come next. It must be called before the first.
  void turn_to(JudgeMemory& memory);
  // Turns to a message, and learns what it advertises.
  void start(const ims::Context& context, Advertised& advertised);
  // What its place among the other messages has shown. `lapses` must last until it is judged.
  void note(const ims::Lapses& lapses) { lapses_ = &lapses; }
  bool holds(const Condition& condition) { return evaluation_.holds(condition); }
  // The first value of the selector, if that is a number.
  std::optional<std::uint64_t> number(const Selector& selector);
  // To be called when a source of the context has changed.
  void forget_facts() { evaluation_.forget_facts(); }
  // The table that covers it, or null.
  const Table* choose_table();
  // Judges it against `table` and the tables that cover all messages, and marks its faults. The result is
  // valid until the next call.
  Judgement& judge(const Table* table);
  // After judge(): what the table's own rows find beyond that. Only if these findings are sure to be
  // reported does it mark their faults and list the rules that were passed.
  std::vector<Finding> judge_beside(const Table& table, bool is_sure);
  // Judges a breach that concerns an earlier message, between one message and the next. The result is valid
  // until the next call.
  std::span<Finding> judge_late(const ims::Breach& breach);
  // False if no row asks for them, so that they need not be looked for.
  bool judges_lapses() const { return !lapse_rules_.empty(); }

  std::vector<CapabilityRecord> capabilities(const Advertised& advertised) const;
  // Whether any message took too much work to be judged to its end.
  bool left_rows_unjudged() const { return left_rows_unjudged_; }

 private:
  struct Reported {
    std::uint32_t header;
    std::uint32_t item;  // 0: every row of the header
  };

  struct LapseRule {
    const Table* table;
    const Rule* rule;
  };

  bool covers(const Table& table);
  void judge_general(const Table& table);
  void choose_conditions(const Table& table, bool list);
  void judge_table(const Table& table, bool is_own);
  bool judge_entry(const Shortlist::Entry& entry);
  // Nothing if an earlier finding has made the rule needless.
  std::optional<Outcome> judge_rule(const Rule& rule);
  Outcome judge_row(const Rule& rule);
  void give_up(const Rule& rule);
  void judge_lapses();
  void judge_breach(const ims::Breach& breach);
  void drop_muted();
  std::string_view line_of(const Row& row) const;
  void judge_defects(bool of_grammar);
  void add_finding(const Rule& rule, std::string_view header, Verdict verdict, std::string_view line);
  void name_conditions(const Condition& condition);
  void record_fault(const Row& row);
  void record_sms();
  bool is_reported(std::uint32_t header, std::uint32_t item) const;
  bool has_finding_on(std::string_view header) const;
  Verdict sender_verdict() const;

  const Settings& settings_;
  const ipsec::Secrets* secrets_;
  JudgeMemory* memory_ = nullptr;
  const Rule* syntax_rule_ = nullptr;
  const Table* table_ = nullptr;  // whose rows are being judged
  std::vector<LapseRule> lapse_rules_;
  const ims::Lapses* lapses_ = nullptr;
  Shortlists shortlists_;
  Evaluation evaluation_;
  Judgement judgement_;
  Explanation explanation_;
  std::vector<Reported> reported_;
  bool has_given_up_ = false;  // on this message
  bool left_rows_unjudged_ = false;
};

}  // namespace imslint::rules
