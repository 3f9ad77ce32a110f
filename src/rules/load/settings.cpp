#include "rules/load/settings.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "rules/load/profile_loader.h"
#include "rules/load/rule_files.h"
#include "rules/load/rule_set.h"

namespace imslint::rules {
namespace {

const Procedure& procedure_named(std::string_view id, const RuleSet& rules) {
  std::string known;
  for (const Procedure& procedure : rules.procedures()) {
    if (iequals(procedure.table->id, id)) return procedure;
    known += (known.empty() ? "" : ", ") + procedure.table->id;
  }
  throw InputError(fmt::format("unknown procedure \"{}\"; the procedures are {}", id, known));
}

}  // namespace

Settings load_settings(const SettingsRequest& request) {
  const std::vector<std::string> known = editions();
  Settings settings;
  settings.edition = request.edition.empty() ? known.back() : request.edition;
  if (std::find(known.begin(), known.end(), settings.edition) == known.end()) {
    throw InputError(fmt::format("unknown edition \"{}\"{}", settings.edition,
                                 suggest_nearest(settings.edition, {known.begin(), known.end()})));
  }

  settings.rules = std::make_shared<const RuleSet>(settings.edition, request.rule_folders,
                                                   request.all_procedures || !request.procedure.empty());
  if (!request.procedure.empty()) {
    settings.steps = &procedure_named(request.procedure, *settings.rules);
    settings.procedure = settings.steps->table->id;
  }
  settings.profile =
      std::make_shared<const Profile>(load_profile(request.profile_file, settings.rules->vocabulary()));
  settings.lab_mode = request.lab_mode;
  settings.list_passed = request.list_passed;
  for (const Table& table : settings.rules->tables()) {
    settings.table_ids.emplace_back(table.id);
    for (const Rule& rule : table.rules) settings.rule_ids.emplace_back(rule.id);
  }
  return settings;
}

}  // namespace imslint::rules
