// What the steps of procedures ask of the judge.
#include "base/text.h"
#include "rules/judge/judge.h"
#include "rules/load/rule_set.h"

namespace imslint::rules {

std::optional<std::uint64_t> Judge::number(const Selector& selector) {
  const Selection found = evaluation_.select(selector);
  const auto value = found.empty() ? std::nullopt : parse_number(evaluation_[found.begin].text);
  evaluation_.release(found.begin);
  return value;
}

std::vector<Finding> Judge::judge_beside(const Table& table, bool is_sure) {
  std::vector<ims::Fault>& faults = evaluation_.context().current->faults;
  const std::size_t known_faults = faults.size();
  const std::size_t known_reports = reported_.size();
  const std::size_t known_passes = judgement_.passed.size();
  const auto known_findings = std::ssize(judgement_.findings);

  table_ = &table;
  choose_conditions(table, false);
  for (const Shortlist::Entry& entry : shortlists_.of(table, evaluation_).entries) {
    const Rule* rule = entry.rule;
    const bool is_own = rule->id.starts_with(table.id) && rule->id[table.id.size()] == '/';
    if (is_own && (!entry.needs_its_condition || evaluation_.holds(rule->when))) judge_rule(*rule);
  }
  drop_muted();

  const auto first = judgement_.findings.begin() + known_findings;
  std::vector<Finding> findings(std::make_move_iterator(first),
                                std::make_move_iterator(judgement_.findings.end()));
  judgement_.findings.erase(first, judgement_.findings.end());
  reported_.resize(known_reports);
  if (!is_sure) {
    faults.resize(known_faults);
    judgement_.passed.resize(known_passes);
  }
  return findings;
}

}  // namespace imslint::rules
