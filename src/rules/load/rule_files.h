#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/embedded_file.h"
#include "rules/load/rule_filter.h"

namespace imslint {
// The contents of rules/, built into the binary.
std::span<const EmbeddedFile> shipped_rule_files();
}  // namespace imslint

namespace imslint::rules {

struct RuleFile {
  std::string path;
  std::string text;
  std::string edition;  // empty: it serves all editions
  bool is_shipped = false;
};

// The oldest first.
std::vector<std::string> editions();

// The files that make up `edition`, the user's last. Of the shipped files with one name only the newest
// edition's is listed, those below a folder "procedures" only if asked for, and those of a suite only if the
// filter needs it. Throws InputError.
std::vector<RuleFile> rule_files(const std::string& edition, const std::vector<std::string>& folders,
                                 bool with_procedures, const RuleFilter& filter);

}  // namespace imslint::rules
