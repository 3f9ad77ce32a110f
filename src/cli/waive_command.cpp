#include "cli/waive_command.h"

#include <memory>

#include "base/error.h"
#include "cli/output_guard.h"
#include "cli/report_output.h"
#include "report/formats/json_input.h"
#include "report/formats/labels.h"
#include "report/formats/waiver_file.h"
#include "report/model/waivers.h"
#include "report/privacy/printable.h"

namespace imslint::cli {
namespace {

struct WaiveArguments {
  std::vector<std::string> reports;
  std::string output;
  std::string reason = "Known when the waivers were written";
  std::string fail_on = "fail";
  bool per_model = false;
};

int run_waive(const WaiveArguments& arguments) {
  refuse_to_replace(arguments.output, arguments.reports);
  refuse_to_replace_capture(arguments.output);
  report::Report merged;
  for (const std::string& path : arguments.reports) report::merge_json_report(path, merged);
  // Waivers made from a part of the findings would drop those for the rest.
  const report::Tally tally = report::make_tally(merged);
  if (!tally.errors.empty())
    throw InputError("no waivers written, as a capture was not read: " + tally.errors.front());

  const std::vector<report::Waiver> waivers = report::waivers_for(
      merged, threshold_of(arguments.fail_on), arguments.per_model, report::printable(arguments.reason));
  OutputFile out(arguments.output);
  report::write_waivers(waivers, out);
  out.commit();
  for (const std::string& reason : tally.incomplete) tell("the report is incomplete: " + reason);
  if (!arguments.output.empty()) tell(arguments.output + ": " + report::counted(waivers.size(), "waiver"));
  return kPassed;
}

}  // namespace

void define_waive(Command& command) {
  const auto arguments = std::make_shared<WaiveArguments>();
  command.option("REPORT", "", arguments->reports, "JSON reports of imslint check; - is stdin").required();
  command.option("-o,--output", "FILE", arguments->output, "Write the waiver file here");
  command.option("--reason", "TEXT", arguments->reason, "The reason that each new waiver gives");
  command.option("--fail-on", "", arguments->fail_on, "The mildest finding to waive (default: fail)")
      .one_of({"fail", "warn", "inconclusive"});
  command.flag("--per-model", arguments->per_model,
               "Tie each waiver to the handset model that showed the finding");
  command.examples({"imslint check call.pcap | imslint waive - -o waivers.json",
                    "imslint waive report.json --per-model --reason 'Known in build 41' -o waivers.json"});
  command.action([arguments] { return run_waive(*arguments); });
}

}  // namespace imslint::cli
