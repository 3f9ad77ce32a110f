#include "report/formats/junit_matrix.h"

#include <fmt/core.h>

namespace imslint::report {
namespace {

std::string counts_in_words(const InstanceCounts& counts) {
  return fmt::format("{} seen, {} passed, {} failed{}, {} undecided", counts.seen, counts.passed,
                     counts.failed, counts.waived > 0 ? fmt::format(" ({} waived)", counts.waived) : "",
                     counts.undecided);
}

}  // namespace

std::vector<MatrixTest> matrix_tests(const std::vector<MatrixRow>& matrix) {
  std::vector<MatrixTest> tests;
  for (const MatrixRow& row : matrix) {
    MatrixTest& test = tests.emplace_back();
    test.name = fmt::format("{} {}{}", row.id, row.title, row.steps_only ? " (steps only)" : "");
    if (row.seen == 0) {
      test.skipped = "never exercised. " + row.provoke;
      continue;
    }
    if (row.passed < row.seen) (row.failed > row.waived ? test.failure : test.skipped) = counts_in_words(row);
    test.output.push_back(counts_in_words(row));
    for (const ModelInstances& model : row.models)
      test.output.push_back((model.name.empty() ? "(unknown)" : model.name) + ": " + counts_in_words(model));
  }
  return tests;
}

}  // namespace imslint::report
