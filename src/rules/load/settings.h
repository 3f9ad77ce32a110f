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
  std::vector<std::string> procedures;  // ids or "all"; each entry may be a list with commas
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
  std::string procedure;  // "all" and the named ones, with commas
  std::vector<const Procedure*> procedures, named_procedures;
  bool finds_all_procedures = false;
  bool lab_mode = false;
  bool list_passed = false;
  std::vector<std::string_view> table_ids;
  std::vector<std::string_view> rule_ids;
};

// Throws InputError.
Settings load_settings(const SettingsRequest& request);

// Whether `id` is that of a procedure which these settings do not look for.
bool is_unsought_procedure(std::string_view id, const Settings& settings, const SettingsRequest& request);

}  // namespace imslint::rules
