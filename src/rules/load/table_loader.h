#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/json_object.h"
#include "rules/language/table.h"

namespace imslint::rules {

// Compiles tables, and the groups of rows that they share. Throws InputError with file and row.
class TableLoader {
 public:
  explicit TableLoader(const Vocabulary& vocabulary) : vocabulary_(vocabulary) {}

  // Takes the "groups" of a file. A later group replaces one of the same name.
  void add_groups(const JsonObject& file);

  // `base` is the table that it extends, or null.
  Table load(const JsonObject& json, const Table* base);

 private:
  struct Group {
    JsonObject owner;
    std::optional<std::vector<Rule>> rules;  // compiled on first use
    bool is_loading = false;
  };

  void load_coverage(const JsonObject& json, Table& table) const;
  void load_conditions(const JsonObject& json, Table& table) const;
  std::vector<Rule> load_rules(const JsonObject& owner, const std::string& list,
                               const std::vector<Definition>& conditions);
  void add_rules(const JsonObject& json, const std::vector<Definition>& conditions, std::vector<Rule>& rules);
  const std::vector<Rule>& group(const std::string& name);

  const Vocabulary& vocabulary_;
  std::map<std::string, Group> groups_;
  int groups_loading_ = 0;
};

}  // namespace imslint::rules
