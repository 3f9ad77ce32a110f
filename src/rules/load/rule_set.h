#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "rules/language/procedure.h"

namespace imslint::rules {

// The compiled tables of one edition.
class RuleSet {
 public:
  // The built-in tables of `edition`, and over them those in `folders`. Throws InputError with file and row.
  RuleSet(const std::string& edition, const std::vector<std::string>& folders, bool with_procedures);
  RuleSet(const RuleSet&) = delete;
  RuleSet& operator=(const RuleSet&) = delete;

  const Vocabulary& vocabulary() const { return vocabulary_; }
  const std::deque<Table>& tables() const { return tables_; }
  const std::vector<Procedure>& procedures() const { return procedures_; }
  // The tables that cover requests (0) or responses with this status, the first to try first.
  const std::vector<const Table*>& candidates(int status) const;
  const std::vector<const Table*>& general_tables() const { return general_; }

 private:
  Vocabulary vocabulary_;
  std::deque<Table> tables_;
  std::vector<Procedure> procedures_;
  std::vector<std::vector<const Table*>> by_status_;
  std::vector<const Table*> general_;
};

}  // namespace imslint::rules
