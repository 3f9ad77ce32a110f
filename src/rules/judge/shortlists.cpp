#include "rules/judge/shortlists.h"

namespace imslint::rules {

const std::vector<Shortlists::Entry>& Shortlists::of(const Table& table, const Evaluation& evaluation) {
  constexpr std::size_t kMaxLists = 4096;
  if (lists_.size() == kMaxLists) lists_.clear();
  const auto [known, is_new] = lists_.try_emplace({&table, evaluation.bits()});
  if (!is_new) return known->second;
  for (const Rule& rule : table.rules) {
    if (rule.row->check == Check::none || rule.row->check >= Check::well_formed || !is_in_force(rule))
      continue;
    const std::optional<bool> holds = evaluation.settled_by_bits(rule.when);
    // The condition of a row with "each" is evaluated for each item.
    if (holds.value_or(true)) known->second.push_back({&rule, !holds.has_value() && !rule.row->each});
  }
  return known->second;
}

bool Shortlists::is_in_force(const Rule& rule) const {
  const Profile& profile = *settings_.profile;
  const Row& row = *rule.row;
  if (rule.lab_only && !settings_.lab_mode) return false;
  const bool needs_parameter = row.values.empty() && !row.from.empty() && row.check != Check::differs &&
                               row.from.front().root == Root::parameter;
  if (needs_parameter && profile.parameters[row.from.front().index].empty()) return false;
  return rule.release <= profile.release.value_or(rule.release);
}

std::size_t Shortlists::KeyHash::operator()(const Key& key) const noexcept {
  std::size_t hash = std::hash<const Table*>()(key.table);
  for (const std::uint64_t bits : key.bits) hash = hash * 0x9E3779B97F4A7C15U + bits;
  return hash;
}

}  // namespace imslint::rules
