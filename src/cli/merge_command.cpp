#include "cli/merge_command.h"

#include <memory>

#include "base/parallel.h"
#include "cli/report_output.h"
#include "report/formats/json_input.h"

namespace imslint::cli {
namespace {

struct MergeArguments {
  std::vector<std::string> reports;
  ReportOptions report;
};

int run_merge(const MergeArguments& arguments) {
  ReportOutput output(arguments.report, arguments.reports);
  report::Report merged;
  for (const std::string& path : arguments.reports) report::merge_json_report(path, merged);
  if (merged.redacted && merged.parts.size() > 1)
    tell("each of these reports has its own pseudonyms, which now overlap; merge first, with --redact");
  return output.deliver(merged, usable_cores());
}

}  // namespace

void define_merge(Command& command) {
  const auto arguments = std::make_shared<MergeArguments>();
  command.option("REPORT", "", arguments->reports, "JSON reports of imslint check; - is stdin").required();
  arguments->report.define(command);
  command.examples({"imslint merge monday.json tuesday.json -o week.html",
                    "imslint merge report.json --redact -o for-the-vendor.html",
                    "imslint merge reports/*.json --csv calls -o calls.csv"});
  command.action([arguments] { return run_merge(*arguments); });
}

}  // namespace imslint::cli
