#include "cli/report_output.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "base/error.h"
#include "base/text.h"
#include "cli/output_guard.h"
#include "report/formats/labels.h"
#include "report/formats/waiver_file.h"
#include "report/formats/writers.h"
#include "report/model/waivers.h"
#include "report/privacy/printable.h"
#include "report/privacy/redaction.h"

namespace imslint::cli {
namespace {

std::string choose_format(const ReportOptions& options, const OutputFile& out) {
  if (!options.csv.empty() && !options.format.empty() && options.format != "csv")
    throw InputError(fmt::format("--csv does not go with --format {}", options.format));
  if (!options.csv.empty()) return "csv";
  if (!options.format.empty()) return options.format;
  constexpr std::pair<std::string_view, const char*> kByExtension[] = {
      {".json", "json"}, {".txt", "text"},    {".text", "text"}, {".html", "html"},    {".htm", "html"},
      {".xml", "junit"}, {".junit", "junit"}, {".csv", "csv"},   {".pcapng", "pcapng"}};
  for (const auto& [extension, format] : kByExtension) {
    if (lowercase(options.output).ends_with(extension)) return format;
  }
  return out.is_terminal() ? "text" : "json";
}

// See no-color.org.
bool wants_colour(const OutputFile& out) {
  const char* const no_color = std::getenv("NO_COLOR");
  const char* const terminal = std::getenv("TERM");
  return out.is_terminal() && (no_color == nullptr || *no_color == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace

void ReportOptions::define(Command& command) {
  command
      .option("--format", "", format, "Default: by the extension of -o, else text on a terminal, else JSON")
      .one_of({"json", "text", "html", "junit", "csv"});
  command.option("-o,--output", "FILE", output, "Write the report here, whole or not at all");
  command.option("--csv", "", csv, "Write CSV of this list (default for --format csv: findings)")
      .one_of({std::begin(report::kCsvLists), std::end(report::kCsvLists)});
  command.flag("--brief", brief, "In text, list only the messages with a failure or warning");
  command.flag("--show-inconclusive", show_inconclusive,
               "In text, list inconclusive findings under their messages");
  command.option("--fail-on", "", fail_on, "The mildest finding that gives exit 1 (default: fail)")
      .one_of({"fail", "warn", "inconclusive", "never"});
  command.option("--waivers", "FILE", waivers, "Known findings, which are marked and do not fail the run");
  command.option("--require-table", "TABLE", required_tables,
                 "Exit 3 unless this table or procedure was exercised; repeat it or use commas");
  command.flag("--redact", redact, "Replace identities, addresses, locations and SMS text with pseudonyms");
}

ReportOutput::ReportOutput(const ReportOptions& options, const std::vector<std::string>& inputs,
                           CaptureWriter write_capture)
    : options_(options),
      write_capture_(std::move(write_capture)),
      out_(options.output),
      format_(choose_format(options, out_)) {
  refuse_to_replace(options.output, inputs);
  refuse_to_replace(options.output, {options.waivers});
  if (format_ != "pcapng") {
    refuse_to_replace_capture(options.output);
  } else if (options.redact) {
    throw InputError(options.output +
                     ": --redact cannot hide what the packets of a capture hold; choose another format");
  } else if (!write_capture_) {
    throw InputError(options.output + ": pcapng is written only by check, from one recording that is a file");
  }
  if (!options.waivers.empty()) waivers_ = report::read_waivers(options.waivers);
  for (std::string_view list : options.required_tables) {
    do {
      required_tables_.push_back(report::printable(trim(take_until(list, ','))));
      if (required_tables_.back().empty()) throw InputError("--require-table needs the id of a table");
    } while (!list.empty());
  }
}

int ReportOutput::deliver(report::Report& report, unsigned threads) {
  for (const std::string& table : required_tables_) {
    if (std::ranges::count(report.required_tables, table) == 0) report.required_tables.push_back(table);
  }
  if (!options_.waivers.empty()) report::apply_waivers(waivers_, report);
  if (options_.redact) report::redact(report);
  const report::Tally tally = report::make_tally(report);

  // The text report ends with these remarks, and a terminal should not show them twice.
  const bool on_one_screen = format_ == "text" && out_.is_terminal() && isatty(STDERR_FILENO) == 1;
  const bool nothing_read = tally.errors.size() == tally.files.size() && tally.total.messages == 0;
  if (!on_one_screen || nothing_read) {
    for (const std::string& error : tally.errors) tell(error);
    for (const std::string& reason : tally.incomplete) tell("incomplete: " + reason);
    for (const report::Waiver& waiver : report.waivers) {
      if (waiver.matched == 0) tell("unused waiver: " + report::waiver_label(waiver));
    }
  }
  if (!on_one_screen || !nothing_read) write(report, tally, threads);
  return exit_code(tally);
}

void ReportOutput::write(const report::Report& report, const report::Tally& tally, unsigned threads) {
  const report::Verdict threshold = threshold_of(options_.fail_on);
  if (format_ == "json") {
    report::write_json(report, tally, out_, threads);
  } else if (format_ == "text") {
    const bool all_findings = options_.show_inconclusive || threshold == report::Verdict::inconclusive;
    report::write_text(report, tally, {wants_colour(out_), options_.brief, all_findings}, out_);
  } else if (format_ == "html") {
    report::write_html(report, tally, out_);
  } else if (format_ == "junit") {
    report::write_junit(report, tally, threshold, out_);
  } else if (format_ == "pcapng") {
    write_capture_(report, out_);
  } else {
    report::write_csv(report, tally, options_.csv, out_);
  }
  out_.commit();
}

int ReportOutput::exit_code(const report::Tally& tally) const {
  if (!tally.errors.empty()) return kCouldNotRun;
  if (options_.fail_on != "never" && tally.total.findings.any_at_or_above(threshold_of(options_.fail_on)))
    return kFindings;
  return tally.incomplete.empty() ? kPassed : kIncomplete;
}

report::Verdict threshold_of(std::string_view fail_on) {
  if (fail_on == "inconclusive") return report::Verdict::inconclusive;
  return fail_on == "warn" ? report::Verdict::warn : report::Verdict::fail;
}

}  // namespace imslint::cli
