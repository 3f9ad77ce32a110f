#include "report/model/matrix.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <unordered_set>

#include "report/model/tally.h"

namespace imslint::report {
namespace {

// The failures that no waiver covers.
class OpenFailures {
 public:
  explicit OpenFailures(const Report& report) : has_waivers_(!report.waivers.empty()) {
    if (!has_waivers_) return;
    report.each<FindingEntry>([&](const FindingEntry& finding) {
      if (finding.verdict != Verdict::fail || finding.waived) return;
      messages_.insert(finding.message);
      tables_.emplace(finding.capture, finding.ue, finding.table);
    });
  }

  // A finding on the sequence has the procedure as its table, and may be on a message of no step.
  bool spare(const ProcedureEntry& instance) const {
    const auto is_open = [&](const StepEntry& step) { return messages_.contains(step.message); };
    return has_waivers_ && std::ranges::none_of(instance.steps, is_open) &&
           !tables_.contains({instance.capture, std::string(instance.ue), std::string(instance.id)});
  }

 private:
  bool has_waivers_;
  std::unordered_set<std::uint64_t> messages_;
  std::set<std::tuple<std::uint64_t, std::string, std::string>> tables_;
};

void count_instance(Verdict verdict, bool is_waived, InstanceCounts& counts) {
  ++counts.seen;
  ++(verdict == Verdict::fail           ? counts.failed
     : verdict == Verdict::inconclusive ? counts.undecided
                                        : counts.passed);
  if (is_waived) ++counts.waived;
}

ModelInstances& counts_of(std::string_view model, std::vector<ModelInstances>& models) {
  const auto place = std::ranges::lower_bound(models, model, {}, &ModelInstances::name);
  if (place != models.end() && place->name == model) return *place;
  return *models.insert(place, {{}, std::string(model)});
}

}  // namespace

void add_test_cases(std::vector<TestCase> more, std::vector<TestCase>& all) {
  for (TestCase& test_case : more) {
    const auto known = std::ranges::find(all, test_case.id, &TestCase::id);
    if (known == all.end()) {
      all.push_back(std::move(test_case));
    } else if (known->title.empty()) {
      *known = std::move(test_case);
    }
  }
}

std::vector<MatrixRow> make_matrix(const Report& report) {
  std::vector<MatrixRow> matrix;
  if (report.test_cases.empty()) return matrix;
  for (const TestCase& test_case : report.test_cases) matrix.push_back({test_case});
  const Models models(report);
  const OpenFailures failures(report);
  report.each<ProcedureEntry>([&](const ProcedureEntry& instance) {
    const auto row = std::ranges::find(matrix, instance.id, &MatrixRow::id);
    if (row == matrix.end()) return;
    const bool is_waived = instance.verdict == Verdict::fail && failures.spare(instance);
    count_instance(instance.verdict, is_waived, *row);
    count_instance(instance.verdict, is_waived,
                   counts_of(models.of(instance.capture, instance.ue), row->models));
  });
  return matrix;
}

}  // namespace imslint::report
