#include "cli/check_command.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <future>
#include <memory>

#include "base/error.h"
#include "base/parallel.h"
#include "base/text.h"
#include "cli/progress_bar.h"
#include "cli/report_output.h"
#include "keys/key_file.h"
#include "report/formats/writers.h"
#include "run/annotate.h"
#include "run/campaign.h"
#include "run/capture_files.h"

namespace imslint::cli {
namespace {

constexpr std::uint64_t kMaxJobs = 1024;

struct CheckArguments {
  std::vector<std::string> captures, keys, ues;
  rules::SettingsRequest settings;
  std::string mode, decoder, message_text, jobs;
  bool rotated = false;
  ReportOptions report;
};

unsigned parse_jobs(const std::string& text) {
  if (text.empty()) return usable_cores();
  const std::uint64_t jobs = parse_number(text).value_or(0);
  if (jobs < 1 || jobs > kMaxJobs)
    throw InputError(fmt::format("--jobs: '{}' is not a number from 1 to {}", text, kMaxJobs));
  return static_cast<unsigned>(jobs);
}

run::TextPolicy text_policy(const std::string& choice, const std::string& format, bool redact) {
  // Redaction learns names and numbers from the texts, so they are kept for it in any format.
  if (choice == "none" || (format != "json" && format != "html" && !redact)) return {.with_findings = false};
  if (format == "html") return {.first = choice == "findings" ? 0 : report::kMaxHtmlMessages};
  return {.first = choice == "all" ? UINT64_MAX : 0};
}

void require_known_tables(const std::vector<std::string>& tables, const rules::Settings& settings,
                          const rules::SettingsRequest& request) {
  for (const std::string& table : tables) {
    if (rules::is_unsought_procedure(table, settings, request))
      throw InputError(
          fmt::format("--require-table: {0} is a procedure, so it needs --procedure {0}", table));
    if (std::ranges::count(settings.table_ids, table) > 0) continue;
    throw InputError(fmt::format("--require-table: {} has no table '{}'{}", settings.edition, table,
                                 suggest_nearest(table, settings.table_ids)));
  }
}

std::vector<run::Recording> group_recordings(const std::vector<std::string>& files, bool rotated) {
  if (std::ranges::count(files, "-") > 1) throw InputError("standard input (-) can be read only once");
  if (rotated) return {files};
  std::vector<run::Recording> recordings;
  recordings.reserve(files.size());
  for (const std::string& file : files) recordings.push_back({file});
  return recordings;
}

report::Report check_with_progress(const std::vector<std::string>& files, bool rotated,
                                   run::CampaignOptions options) {
  ProgressBar bar(run::total_bytes(files), files.size());
  options.check.extract.on_progress = [&bar](std::uint64_t bytes) { bar.advance(bytes); };
  return run::check_campaign(group_recordings(files, rotated), std::move(options));
}

ReportOutput::CaptureWriter capture_writer(const std::vector<std::string>& files, bool rotated,
                                           const ipsec::Secrets& secrets) {
  const auto is_file = [](const std::string& path) {
    std::error_code error;
    return path != "-" && !std::filesystem::is_other(path, error);
  };
  if ((files.size() > 1 && !rotated) || !std::ranges::all_of(files, is_file)) return {};
  return [&](const report::Report& report, OutputFile& out) {
    run::annotate_capture(files, secrets, report, out);
  };
}

int run_check(CheckArguments& arguments) {
  run::CampaignOptions options;
  options.jobs = parse_jobs(arguments.jobs);
  options.check.ues = parse_ue_addresses(arguments.ues);
  options.check.extract.wireshark_decoder = arguments.decoder == "wireshark";
  arguments.settings.lab_mode = arguments.mode == "lab";
  // A large key file takes longer to load than the rules.
  auto loading_keys = std::async(options.jobs > 1 ? std::launch::async : std::launch::deferred,
                                 keys::load_secrets, arguments.keys);
  const rules::Settings settings = rules::load_settings(arguments.settings);
  options.check.settings = &settings;
  const auto secrets = loading_keys.get();
  options.check.extract.secrets = secrets.get();

  std::vector<std::string> inputs = arguments.keys;
  inputs.push_back(arguments.settings.profile_file);
  std::vector<std::string> others = inputs;
  others.insert(others.end(), {arguments.report.waivers, arguments.report.output});
  const run::CaptureFiles files = run::find_capture_files(arguments.captures, others);
  inputs.insert(inputs.end(), files.captures.begin(), files.captures.end());
  const std::vector<std::string>& rule_folders = arguments.settings.rule_folders;
  inputs.insert(inputs.end(), rule_folders.begin(), rule_folders.end());
  ReportOutput output(arguments.report, inputs, capture_writer(files.captures, arguments.rotated, *secrets));
  require_known_tables(output.required_tables(), settings, arguments.settings);
  options.check.texts = text_policy(arguments.message_text, output.format(), arguments.report.redact);

  for (const std::string& file : files.skipped) tell(fmt::format("{}: skipped, as it is no capture", file));
  report::Report report = check_with_progress(files.captures, arguments.rotated, options);
  return output.deliver(report, options.jobs);
}

}  // namespace

std::vector<Endpoint> parse_ue_addresses(const std::vector<std::string>& texts) {
  std::vector<Endpoint> ues;
  for (const std::string& text : texts) {
    const auto ue = Endpoint::parse(text);
    if (!ue) {
      throw InputError(
          fmt::format("--ue: '{}' is not an IPv4 or IPv6 address, alone or with a port as in 192.0.2.1:5060 "
                      "or [2001:db8::1]:5060",
                      text));
    }
    ues.push_back(*ue);
  }
  return ues;
}

void define_check(Command& command) {
  const auto arguments = std::make_shared<CheckArguments>();
  rules::SettingsRequest& settings = arguments->settings;
  command.option("CAPTURE", "", arguments->captures, "Capture files, SIP logs or folders of them; - is stdin")
      .required();
  command.option("--keys", "FILE", arguments->keys, "ESP SAs, CK and IK, or SIM keys; may be repeated");
  command.option("--profile", "FILE", settings.profile_file, "The UE's capabilities and px_ values");
  command.option("--edition", "rel9|rel12|rel14", settings.edition,
                 "The edition of the tables (default: the newest)");
  command.option("--mode", "", arguments->mode, "lab also judges the test bench's constants (default: field)")
      .one_of({"field", "lab"});
  command.option("--procedure", "ID", settings.procedures,
                 "Also judge by a test case, such as C.21, or by all; may be repeated");
  command.option("--select", "NAMES", settings.choice.select,
                 "Judge by these suites or rule id prefixes alone (default: tables,sip,sdp,ims)");
  command.option("--extend-select", "NAMES", settings.choice.extend_select,
                 "Judge by these as well, such as ir92");
  command.option("--ignore", "NAMES", settings.choice.ignore, "Leave out these suites or rule id prefixes");
  command.option("--rules", "DIR", settings.rule_folders, "Add or replace tables; may be repeated");
  command.option("--ue", "ADDRESS[:PORT]", arguments->ues,
                 "Take this and no other for a UE; may be repeated");
  command.option("--decoder", "", arguments->decoder, "wireshark decodes every packet with libwireshark")
      .one_of({"auto", "wireshark"});
  command.flag("--rotated", arguments->rotated, "Read the files, in their order, as one recording");
  command.option("-j,--jobs", "N", arguments->jobs, "Threads to use (default: one for each core)");
  arguments->report.define(command);
  command.flag("--show-passed", settings.list_passed, "List the rules that each message passed");
  command
      .option("--message-text", "", arguments->message_text,
              "The messages whose text is kept (default: all in HTML, findings in JSON)")
      .one_of({"all", "findings", "none"});
  command.examples({"imslint check call.pcap --keys esp_sa",
                    "imslint check call.pcap --keys esp_sa -o report.html",
                    "imslint check call.pcap --waivers waivers.json --require-table A.2.1 -o junit.xml",
                    "imslint check drive-test/ --csv calls -o calls.csv"});
  command.action([arguments] { return run_check(*arguments); });
}

}  // namespace imslint::cli
