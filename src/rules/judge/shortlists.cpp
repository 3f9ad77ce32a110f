#include "rules/judge/shortlists.h"

#include "base/fingerprint.h"
#include "rules/load/rule_set.h"

namespace imslint::rules {

std::uint64_t Shortlist::Batch::key(const ims::Context& context) const {
  std::uint64_t key = mix(seed, context.call_marks ? *context.call_marks & reads.call_marks : 0);
  for (const Input& input : reads.inputs) key = mix(key, fingerprint_of(input, context));
  return key;
}

const Shortlist& Shortlists::of(const Table& table, const Evaluation& evaluation) {
  constexpr std::size_t kMaxLists = 4096;
  if (lists_.size() == kMaxLists) lists_.clear();
  Key key{&table, inputs(table).bits};
  for (std::size_t word = 0; word < key.bits.size(); ++word) key.bits[word] &= evaluation.bits()[word];
  const auto [known, is_new] = lists_.try_emplace(key);
  if (!is_new) return known->second;
  std::uint64_t seed = fingerprint(table.id);
  for (const std::uint64_t word : key.bits) seed = mix(seed, word);
  return known->second = draw_up(table, evaluation, seed);
}

const TableInputs& Shortlists::inputs(const Table& table) {
  const TableInputs*& known = inputs_[&table];
  if (!known) known = &settings_.rules->inputs(table);
  return *known;
}

Shortlist Shortlists::draw_up(const Table& table, const Evaluation& evaluation, std::uint64_t seed) {
  Shortlist list;
  for (std::size_t i = 0; i < table.rules.size(); ++i) {
    const Rule& rule = table.rules[i];
    if (rule.row->check == Check::none || rule.row->check >= Check::well_formed || !is_in_force(rule))
      continue;
    const std::optional<bool> holds = evaluation.settled_by_bits(rule.when);
    if (!holds.value_or(true)) continue;
    const RuleInputs& reads = inputs(table).of_rules[i];
    // To be listed as passed, a row must be run.
    const Churn churn = settings_.list_passed ? Churn::each_message : reads.churn;
    // The condition of a row with "each" is evaluated for each item.
    list.entries.push_back({&rule, !holds.has_value() && !rule.row->each, churn});
    if (churn == Churn::each_message) continue;
    Shortlist::Batch& batch = list.batches[static_cast<std::size_t>(churn)];
    batch.seed = mix(seed, static_cast<std::uint64_t>(churn)) | 1U;
    batch.reads.call_marks |= reads.call_marks;
    for (const Input& input : reads.inputs) batch.reads.add(input);
  }
  return list;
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
