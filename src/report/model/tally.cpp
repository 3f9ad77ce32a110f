#include "report/model/tally.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <unordered_map>

namespace imslint::report {
namespace {

struct NameHash {
  using is_transparent = void;
  std::size_t operator()(std::string_view name) const { return std::hash<std::string_view>()(name); }
};

template <class Value>
using ByName = std::unordered_map<std::string, Value, NameHash, std::equal_to<>>;

template <class Value>
Value& slot(ByName<Value>& map, std::string_view name) {
  const auto found = map.find(name);
  return found != map.end() ? found->second : map[std::string(name)];
}

Delay median(std::vector<Micros>& values) {
  if (values.empty()) return std::nullopt;
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

void count_in(Rate& rate, bool is_part) {
  ++rate.whole;
  if (is_part) ++rate.part;
}

class GroupBuilder {
 public:
  void add(const MessageEntry& /*message*/, std::span<const FindingEntry> findings) {
    ++group_.messages;
    for (const FindingEntry& finding : findings) group_.findings.add(finding);
  }

  void add(const RegistrationEntry& registration) {
    if (registration.kind == "deregistration") return;
    ++group_.registrations;
    if (registration.outcome != "unfinished") count_in(group_.registered, registration.outcome == "accepted");
    if (registration.delay && registration.kind == "initial")
      registration_delays_.push_back(*registration.delay);
  }

  void add(const CallEntry& call) {
    ++group_.calls;
    // A text log may show no delays.
    const bool answered = call.to_answer || call.outcome == "answered" || call.outcome == "dropped";
    // These fail the set-up even if the callee has rung.
    const bool broke_down = call.cause.kind == "precondition" || call.cause.kind == "no-prack" ||
                            call.cause.kind == "no-common-codec";
    const bool reached =
        (call.to_ringing && !broke_down) || answered || call.outcome == "busy" || call.outcome == "declined";
    if (reached || (call.outcome != "unfinished" && call.outcome != "cancelled"))
      count_in(group_.set_up, reached);
    if (call.outcome != "unfinished") count_in(group_.answered, answered);
    if (call.duration || call.outcome == "dropped" || (answered && !call.released_by.empty()))
      count_in(group_.dropped, call.outcome == "dropped");
    if (call.to_ringing) to_ringing_.push_back(*call.to_ringing);
    if (call.to_answer) to_answer_.push_back(*call.to_answer);
    if (call.duration) durations_.push_back(*call.duration);
  }

  void add(const ShortMessageEntry& message) {
    ++group_.short_messages;
    if (message.outcome != "unfinished") count_in(group_.delivered, message.outcome == "delivered");
  }

  Group finish(const std::string& name) {
    group_.name = name;
    group_.registration_delay = median(registration_delays_);
    group_.to_ringing = median(to_ringing_);
    group_.to_answer = median(to_answer_);
    group_.duration = median(durations_);
    return group_;
  }

 private:
  Group group_;
  std::vector<Micros> registration_delays_, to_ringing_, to_answer_, durations_;
};

class Groups {
 public:
  explicit Groups(const Report& report) : models_(report) {}

  void add(const auto& entry, const auto&... more) {
    if (entry.capture != capture_) model_of_ue_.clear();
    capture_ = entry.capture;
    GroupBuilder*& model = slot(model_of_ue_, entry.ue);
    if (model == nullptr) model = &slot(by_model_, models_.of(entry.capture, entry.ue));
    model->add(entry, more...);
    slot(by_cell_, entry.cell).add(entry, more...);
    total_.add(entry, more...);
  }

  void finish(Tally& tally) {
    tally.total = total_.finish("");
    tally.models = sorted(by_model_);
    tally.cells = sorted(by_cell_);
  }

 private:
  static std::vector<Group> sorted(ByName<GroupBuilder>& builders) {
    std::vector<Group> groups;
    groups.reserve(builders.size());
    for (auto& [name, builder] : builders) groups.push_back(builder.finish(name));
    std::ranges::sort(groups, {}, &Group::name);
    return groups;
  }

  Models models_;
  GroupBuilder total_;
  ByName<GroupBuilder> by_model_, by_cell_;
  std::uint64_t capture_ = 0;
  ByName<GroupBuilder*> model_of_ue_;  // in `capture_`
};

class RuleCounter {
 public:
  void add(const FindingEntry& finding) {
    Row& row = slot(by_verdict_[finding.verdict], finding.rule);
    if (row.tally.findings++ == 0)
      row.tally = {std::string(finding.rule), finding.verdict, std::string(finding.description), 1};
    if (finding.waived) ++row.tally.waived;
    if (std::exchange(row.last_capture, finding.capture) != finding.capture) ++row.tally.captures;
  }

  std::vector<RuleTally> sorted() const {
    std::vector<RuleTally> rules;
    for (const auto& [verdict, rows] : by_verdict_) {
      for (const auto& [rule, row] : rows) rules.push_back(row.tally);
    }
    std::ranges::sort(rules, [](const RuleTally& a, const RuleTally& b) {
      return std::tie(b.verdict, b.findings, a.rule) < std::tie(a.verdict, a.findings, b.rule);
    });
    return rules;
  }

 private:
  struct Row {
    RuleTally tally;
    std::uint64_t last_capture = UINT64_MAX;
  };

  std::map<Verdict, ByName<Row>> by_verdict_;
};

void tally_captures(const Report& report, Tally& tally) {
  report.each<CaptureEntry>([&](const CaptureEntry& capture) {
    const std::string& file = tally.files.emplace_back(capture.file);
    const auto with_file = [&](std::string_view text) {
      return text.starts_with(file + ":") ? std::string(text) : fmt::format("{}: {}", file, text);
    };
    if (!capture.error.empty()) tally.errors.push_back(with_file(capture.error));
    for (const Text reason : capture.incomplete) tally.incomplete.push_back(with_file(reason));
  });
}

void tally_test_cases(const Report& report, Tally& tally) {
  tally.matrix = make_matrix(report);
  for (const MatrixRow& row : tally.matrix) {
    const bool is_required = std::ranges::count(report.required_tables, row.id) > 0;
    if (row.undecided > 0 && (row.named || is_required)) tally.undecided.push_back(row.id);
    // Each capture has said so of a procedure that was the only one.
    if (row.seen == 0 && row.named && !is_required && tally.matrix.size() > 1)
      tally.incomplete.push_back(fmt::format("procedure {} was named, but no capture exercises it", row.id));
  }
}

}  // namespace

void FindingCounts::add(const FindingEntry& finding) {
  if (finding.waived) {
    ++waived;
  } else {
    ++(finding.verdict == Verdict::fail ? fail : finding.verdict == Verdict::warn ? warn : inconclusive);
  }
}

bool FindingCounts::any_at_or_above(Verdict threshold) const {
  return fail > 0 || (warn > 0 && threshold <= Verdict::warn) ||
         (inconclusive > 0 && threshold <= Verdict::inconclusive);
}

Models::Models(const Report& report) : by_capture_(report.count<CaptureEntry>()) {
  report.each<UeEntry>([&](const UeEntry& ue) {
    if (!ue.model.empty()) by_capture_[ue.capture].emplace(ue.address, ue.model);
  });
}

std::string_view Models::of(std::uint64_t capture, std::string_view ue) const {
  const auto found = by_capture_[capture].find(ue);
  return found == by_capture_[capture].end() ? std::string_view() : found->second;
}

Tally make_tally(const Report& report) {
  Tally tally;
  tally_captures(report, tally);
  Groups groups(report);
  RuleCounter rules;
  ByName<std::uint64_t> tables;
  report.each_message([&](const MessageEntry& message, std::span<const FindingEntry> findings) {
    groups.add(message, findings);
    for (const FindingEntry& finding : findings) rules.add(finding);
    if (message.table.empty()) return;
    ++tally.mapped;
    ++slot(tables, message.table);
  });
  each_kind_of_attempt([&]<class Entry>(const Entry&) {
    report.each<Entry>([&](const Entry& attempt) { groups.add(attempt); });
  });
  groups.finish(tally);
  tally.rules = rules.sorted();
  tally.problems = count_problems(report);
  tally.causes = count_causes(report);
  tally.tables.insert(tables.begin(), tables.end());

  tally_test_cases(report, tally);
  for (const std::string& table : report.required_tables) {
    const auto procedure = std::ranges::find(tally.matrix, table, &MatrixRow::id);
    const bool is_procedure = procedure != tally.matrix.end();
    if (is_procedure ? procedure->seen > 0 : tally.tables.contains(table)) continue;
    tally.missing_tables.push_back(table);
    tally.incomplete.push_back(
        is_procedure ? fmt::format("procedure {} is required, but no capture exercises it", table)
                     : fmt::format("table {} is required, but no message was judged by it", table));
  }
  if (!tally.errors.empty() || !tally.incomplete.empty() || !tally.undecided.empty())
    tally.verdict = Verdict::inconclusive;
  if (tally.total.findings.fail > 0) tally.verdict = Verdict::fail;
  return tally;
}

}  // namespace imslint::report
