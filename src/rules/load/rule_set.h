#pragma once

#include <deque>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "rules/language/procedure.h"
#include "rules/language/rule_inputs.h"
#include "rules/load/rule_files.h"
#include "rules/load/rule_filter.h"

namespace imslint::rules {

// The compiled tables of one edition.
class RuleSet {
 public:
  // The built-in tables of `edition`, and over them those in `folders`. The rows that the filter turns off
  // are left out. Throws InputError with file and row.
  RuleSet(const std::string& edition, const std::vector<std::string>& folders, bool with_procedures,
          const RuleFilter& filter);
  // These files alone.
  RuleSet(std::vector<RuleFile> files, const RuleFilter& filter);
  RuleSet(const RuleSet&) = delete;
  RuleSet& operator=(const RuleSet&) = delete;

  const Vocabulary& vocabulary() const { return vocabulary_; }
  const std::deque<Table>& tables() const { return tables_; }
  const std::vector<Procedure>& procedures() const { return procedures_; }
  // The tables that cover requests (0) or responses with this status, the first to try first.
  const std::vector<const Table*>& candidates(int status) const;
  // Those that apply beside a message's own table: of the suite "tables", and of the others.
  const std::vector<const Table*>& general_tables() const { return general_; }
  const std::vector<const Table*>& suite_tables() const { return of_suites_; }

  std::string_view suite_of(const Table& table) const { return suites_.at(table.id); }
  // False if the filter has left it no row.
  bool is_selected(const Table& table) const { return unselected_.empty() || !unselected_.contains(&table); }
  // Whether the findings of this rule are withheld.
  bool is_muted(std::string_view rule) const { return !muted_.empty() && muted_.contains(std::string(rule)); }
  // Whether any selected table can be a message's own.
  bool has_own_tables() const { return has_own_tables_; }
  bool reports_any_rule() const { return reports_any_rule_; }
  // Worked out on first use, once for all captures and threads.
  const TableInputs& inputs(const Table& table) const;

 private:
  void apply(const RuleFilter& filter, Table& table);
  void index(const Table& table);

  Vocabulary vocabulary_;
  std::deque<Table> tables_;
  std::vector<Procedure> procedures_;
  std::vector<std::vector<const Table*>> by_status_;
  std::vector<const Table*> general_, of_suites_;
  std::unordered_map<std::string, std::string> suites_;  // by table id
  std::unordered_set<const Table*> unselected_;
  std::unordered_set<std::string> muted_;
  bool has_own_tables_ = false;
  bool reports_any_rule_ = false;
  mutable std::mutex inputs_mutex_;
  mutable std::unordered_map<const Table*, TableInputs> inputs_;
};

}  // namespace imslint::rules
