// The files that people edit or keep. The first byte says which: a Table, Selector, Condition, Profile,
// Waivers or Report.
#include <unistd.h>

#include <cstdlib>

#include "base/error.h"
#include "base/json_object.h"
#include "pipeline.h"
#include "report/formats/json_input.h"
#include "report/formats/waiver_file.h"
#include "report/model/waivers.h"
#include "rules/explain/row_text.h"
#include "rules/load/profile_loader.h"
#include "rules/load/rule_set.h"

namespace imslint::fuzz {
namespace {

// A folder whose one rule file is a link to a file in memory.
class RuleFolder {
 public:
  RuleFolder() {
    require(mkdtemp(path_.data()) != nullptr && symlink(file_.path().c_str(), link().c_str()) == 0,
            "a rule folder can be made");
  }
  ~RuleFolder() {
    unlink(link().c_str());
    rmdir(path_.c_str());
  }

  const std::string& holding(std::string_view text) const {
    file_.replace(text);
    return path_;
  }

 private:
  std::string link() const { return path_ + "/table.json"; }

  MemoryFile file_;
  std::string path_ = "/tmp/imslint-fuzz-XXXXXX";
};

report::Report check_sample(const rules::Settings& settings, std::size_t variant) {
  run::CheckOptions options = check_options(0);
  options.settings = &settings;
  return check_file(sample_path(variant % 2 == 0 ? "faults.pcap" : "sms.pcap"), options);
}

void judge_by_table(std::string_view text) {
  static const RuleFolder folder;
  // Most inputs end here, before the shipped rules are loaded beside them.
  JsonObject::parse("table.json", std::string(text));
  const rules::Settings settings =
      rules::load_settings({.edition = "rel9",
                            .rule_folders = {folder.holding(text)},
                            .procedures = std::vector<std::string>(
                                text.find("\"steps\"") != std::string_view::npos ? 1 : 0, "all"),
                            .lab_mode = true});
  for (const rules::Table& table : settings.rules->tables()) {
    if (table.file.starts_with("rules/")) continue;
    for (const rules::Rule& rule : table.rules) {
      rules::demand_of(*rule.row);
      rules::scope_of(rule);
    }
  }
  check_sample(settings, text.size());
}

void judge_by_profile(std::string_view text) {
  rules::Settings settings = *check_options(0).settings;
  settings.profile = std::make_shared<const rules::Profile>(
      rules::load_profile(MemoryFile(text).path(), settings.rules->vocabulary()));
  check_sample(settings, text.size());
}

void waive(std::string_view text) {
  static report::Report report = check_sample(*check_options(0).settings, 0);
  report::apply_waivers(report::read_waivers(MemoryFile(text).path()), report);
  OutputFile out("/dev/null");
  report::write_waivers(report::waivers_for(report, report::Verdict::warn, true, "known"), out);
}

void read_settings(char kind, std::string_view text) {
  const rules::Vocabulary& vocabulary = check_options(0).settings->rules->vocabulary();
  if (kind == 'T') judge_by_table(text);
  if (kind == 'S') rules::parse_selector(text, vocabulary);
  if (kind == 'C') rules::parse_condition(text, vocabulary, {});
  if (kind == 'P') judge_by_profile(text);
  if (kind == 'W') waive(text);
  if (kind == 'R') {
    report::Report report;
    report::merge_json_report(MemoryFile(text).path(), report);
    write_report(report, text.size());
  }
}

}  // namespace

void run(std::string_view input) {
  try {
    const auto kind = static_cast<char>(take_byte(input));
    read_settings(kind, input);
  } catch (const InputError& error) {
    require(*error.what() != '\0', "an error has a cause");
  }
}

}  // namespace imslint::fuzz
