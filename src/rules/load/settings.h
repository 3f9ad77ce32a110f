#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "rules/load/rule_filter.h"

namespace imslint::rules {

class RuleSet;
struct Procedure;
struct Profile;

struct SettingsRequest {
  std::string edition;  // empty: the newest
  std::vector<std::string> rule_folders;
  std::string profile_file;
  std::string procedure;
  bool lab_mode = false;
  bool list_passed = false;
  bool all_rules = false;  // load every suite and procedure, although it is not to be run
  RuleChoice choice;
};

// All that decides a verdict apart from the capture and its keys. Immutable, so threads may share it.
struct Settings {
  std::shared_ptr<const RuleSet> rules;
  std::shared_ptr<const Profile> profile;
  std::string edition;
  std::string procedure;
  const Procedure* steps = nullptr;  // of that procedure
  bool lab_mode = false;
  bool list_passed = false;
  std::vector<std::string_view> table_ids;
  std::vector<std::string_view> rule_ids;
};

// Throws InputError.
Settings load_settings(const SettingsRequest& request);

}  // namespace imslint::rules
