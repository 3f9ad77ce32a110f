#include "pipeline.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <vector>

#include "base/error.h"
#include "keys/key_file.h"
#include "report/formats/json_input.h"
#include "report/formats/writers.h"
#include "report/privacy/redaction.h"

namespace imslint::fuzz {
namespace {

// A report takes longer than the check.
constexpr std::size_t kInputsPerReport = 31;

void write_json_and_read_back(const report::Report& report, const report::Tally& tally) {
  const MemoryFile file;
  OutputFile out(file.path());
  report::write_json(report, tally, out);
  out.commit();
  report::Report copy;
  try {
    report::merge_json_report(file.path(), copy);
  } catch (const InputError& error) {
    require(false, error.what());
  }
  require(copy.count<report::FindingEntry>() == report.count<report::FindingEntry>(),
          "a report that is read back has all its findings");
}

// Any exception becomes an error of the capture. Only ours name the file, which is at `path` if there is one.
void require_no_foreign_error(const report::Report& report, const std::string& path) {
  report.each<report::CaptureEntry>([&](const report::CaptureEntry& capture) {
    require(capture.error.empty() || (!path.empty() && capture.error.starts_with(path)),
            std::string(capture.error).c_str());
  });
}

}  // namespace

MemoryFile::MemoryFile(std::string_view bytes) : descriptor_(memfd_create("fuzz", MFD_CLOEXEC)) {
  replace(bytes);
}

MemoryFile::~MemoryFile() {
  close(descriptor_);
}

void MemoryFile::replace(std::string_view bytes) const {
  require(ftruncate(descriptor_, 0) == 0 &&
              pwrite(descriptor_, bytes.data(), bytes.size(), 0) == static_cast<ssize_t>(bytes.size()),
          "a file in memory can be written");
}

std::string sample_path(std::string_view name) {
  return IMSLINT_SAMPLES "/" + std::string(name);
}

run::CheckOptions check_options(std::size_t variant) {
  static const auto secrets = keys::load_secrets({sample_path("call.esp_sa")});
  static const std::vector<rules::Settings> settings = {
      rules::load_settings({}), rules::load_settings({.procedures = {"all", "C.21"}}),
      rules::load_settings({.edition = "rel12", .profile_file = sample_path("ir92-voice.profile.json")}),
      rules::load_settings({.edition = "rel9", .lab_mode = true, .list_passed = true})};
  // The first, which most people use and is the quickest, gets most inputs.
  const std::size_t choice = variant / 4 % (3 * settings.size());
  return {.settings = &settings[choice < settings.size() ? choice : 0],
          .extract = {.secrets = secrets.get()}};
}

report::Report check_file(const std::string& path, const run::CheckOptions& options) {
  report::Report report{.edition = "rel14", .mode = "field"};
  run::check_capture({path}, options, report.parts.emplace_back(*report.store));
  require_no_foreign_error(report, path);
  return report;
}

report::Report check_source(const run::MessageSource& source, const run::CheckOptions& options) {
  report::Report report{.edition = "rel14", .mode = "field"};
  run::check_messages(source, "messages", options, report.parts.emplace_back(*report.store));
  require_no_foreign_error(report, "");
  return report;
}

void write_report(report::Report& report, std::size_t variant) {
  // scripts/fuzz gets its seed reports in this way.
  static const char* const seed_path = std::getenv("IMSLINT_FUZZ_REPORT");
  if (variant % kInputsPerReport != 0 && seed_path == nullptr) return;
  if (variant % 3 == 1) report::redact(report);
  const report::Tally tally = report::make_tally(report);
  if (seed_path != nullptr) {
    OutputFile out(seed_path);
    report::write_json(report, tally, out);
    out.commit();
  }
  OutputFile out("/dev/null");
  switch (variant % 5) {
    case 0:
      return write_json_and_read_back(report, tally);
    case 1:
      return report::write_text(report, tally, {.colour = true, .all_findings = true}, out);
    case 2:
      return report::write_html(report, tally, out);
    case 3:
      return report::write_junit(report, tally, report::Verdict::warn, out);
    default:
      for (const std::string_view list : report::kCsvLists) report::write_csv(report, tally, list, out);
  }
}

}  // namespace imslint::fuzz
