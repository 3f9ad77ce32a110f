// The rows with the check "avoids", which judge what ims/conduct has found.
#include <algorithm>

#include "rules/judge/judge.h"
#include "rules/judge/problem.h"
#include "rules/load/rule_set.h"

namespace imslint::rules {

void Judge::judge_lapses() {
  if (!lapses_) return;
  for (const ims::Breach& breach : lapses_->breaches) {
    if (breach.message == evaluation_.context().current) judge_breach(breach);
  }
  if (!settings_.list_passed) return;
  for (const auto& [table, rule] : lapse_rules_) {
    if (lapses_->has_avoided(rule->row->lapse)) judgement_.passed.emplace_back(rule->id);
  }
}

void Judge::judge_breach(const ims::Breach& breach) {
  for (const auto& [table, rule] : lapse_rules_) {
    const Row& row = *rule->row;
    if (row.lapse != breach.lapse || is_reported(row.header_key, row.item_key) || !covers(*table)) continue;
    choose_conditions(*table, false);
    if (!evaluation_.holds(rule->when)) continue;
    explanation_ = {breach.expected, breach.observed};
    if (breach.evidence != 0) explanation_.evidence = {breach.evidence};
    explanation_.problem =
        state_problem(row, evaluation_.context(),
                      {.observed = breach.observed, .expected = breach.expected, .frame = breach.evidence});
    std::string_view doubt = breach.doubt;
    for (const Condition& fact : row.excuses) {
      if (evaluation_.holds(fact)) doubt = settings_.rules->vocabulary().meaning_of(fact);
    }
    if (!doubt.empty()) excuse(doubt, explanation_);
    const Verdict of_side = breach.side == Sender::ue ? Verdict::fail : Verdict::warn;
    add_finding(*rule, row.header, doubt.empty() ? of_side : Verdict::inconclusive, line_of(row));
    if (doubt.empty()) record_fault(row);
    explanation_ = {};
  }
}

std::span<Finding> Judge::judge_late(const ims::Breach& breach) {
  const sip::Message& message = *breach.message->message;
  ims::Context context{breach.message, message.is_request() ? message.method() : message.cseq_method()};
  context.facts = breach.facts;
  evaluation_.start(context);
  evaluation_.set_capabilities(settings_.profile->supported);
  judgement_.table = {};
  judgement_.findings.clear();
  reported_.clear();
  judge_breach(breach);
  drop_muted();
  return judgement_.findings;
}

}  // namespace imslint::rules
