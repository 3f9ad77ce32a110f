#pragma once

#include <string>
#include <vector>

#include "report/model/matrix.h"

namespace imslint::report {

// A row of the matrix as a JUnit test. Its texts are not yet escaped.
struct MatrixTest {
  std::string name;
  std::string failure, skipped;     // the reason, in one of them at most
  std::vector<std::string> output;  // lines
};

// A test passes only if every instance has, and fails only for a failure that is not waived.
std::vector<MatrixTest> matrix_tests(const std::vector<MatrixRow>& matrix);

}  // namespace imslint::report
