// The files that people edit or keep. The first byte says which: a Table, Selector, Condition, Profile,
// Waivers or Report.
#include <vector>

#include "base/error.h"
#include "pipeline.h"
#include "report/formats/json_input.h"
#include "report/formats/waiver_file.h"
#include "report/model/waivers.h"
#include "rules/explain/row_text.h"
#include "rules/load/profile_loader.h"
#include "rules/load/rule_set.h"

namespace imslint::fuzz {
namespace {

// The messages of the samples, which are decrypted and parsed once.
class Samples final : extract::MessageSink {
 public:
  Samples() {
    for (const char* name : {"faults.pcap", "sms.pcap"})
      extract::extract_messages({sample_path(name)}, check_options(0).extract, *this);
  }

  // Some that follow each other, as `variant` chooses.
  CaptureSummary play(std::size_t variant, extract::MessageSink& sink) const {
    constexpr std::size_t kPlayed = 4;
    const std::size_t first = variant % (messages_.size() - kPlayed);
    for (const auto& [envelope, message] : std::span(messages_).subspan(first, kPlayed))
      sink.on_message(envelope, message);
    return {.file = "sample"};
  }

 private:
  void on_message(const Envelope& envelope, sip::MessagePtr message) override {
    messages_.emplace_back(envelope, std::move(message));
  }
  void on_loss(const Loss& /*loss*/) override {}

  std::vector<std::pair<Envelope, sip::MessagePtr>> messages_;
};

report::Report check_sample(const rules::Settings& settings, std::size_t variant) {
  static const Samples samples;
  return check_source([&](extract::MessageSink& sink) { return samples.play(variant, sink); },
                      {.settings = &settings});
}

// The file stands alone, so that no shipped one is loaded again.
void judge_by_table(std::string_view text) {
  rules::Settings settings{.lab_mode = true};
  settings.rules = std::make_shared<const rules::RuleSet>(
      std::vector<rules::RuleFile>{{"table.json", std::string(text)}}, rules::RuleFilter::all_rules());
  settings.profile =
      std::make_shared<const rules::Profile>(rules::load_profile("", settings.rules->vocabulary()));
  for (const rules::Procedure& procedure : settings.rules->procedures())
    settings.procedures.push_back(&procedure);
  for (const rules::Table& table : settings.rules->tables()) {
    for (const rules::Rule& rule : table.rules) {
      rules::demand_of(*rule.row);
      rules::scope_of(rule);
    }
  }
  check_sample(settings, text.size());
}

void judge_by_profile(std::string_view text) {
  static rules::Settings settings = *check_options(0).settings;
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
