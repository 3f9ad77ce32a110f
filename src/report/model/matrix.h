#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "report/model/entries.h"

// Which test cases the captures exercise, and how they end.
namespace imslint::report {

struct Report;

// A procedure that the run looked for.
struct TestCase {
  std::string id, title, specification, provoke;
  bool steps_only = false;
  bool named = false;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("title", self.title);
    visit("specification", self.specification);
    visit("steps_only", self.steps_only);
    visit("named", self.named);
    visit("provoke", self.provoke);
  }
};

// An instance with no more than warnings about the network has passed.
struct InstanceCounts {
  std::uint64_t seen = 0, passed = 0, failed = 0, undecided = 0;
  std::uint64_t waived = 0;  // of the failed, those whose failures are all waived

  static void fields(auto& self, auto&& visit) {
    visit("seen", self.seen);
    visit("passed", self.passed);
    visit("failed", self.failed);
    visit("undecided", self.undecided);
    visit("waived", self.waived);
  }
};

struct ModelInstances : InstanceCounts {
  std::string name;  // empty: unknown

  static void fields(auto& self, auto&& visit) {
    visit("name", self.name, IfEmpty::null);
    InstanceCounts::fields(self, visit);
  }
};

struct MatrixRow : TestCase, InstanceCounts {
  std::vector<ModelInstances> models;  // by name

  static void fields(auto& self, auto&& visit) {
    TestCase::fields(self, visit);
    InstanceCounts::fields(self, visit);
    visit("models", self.models);
  }
};

// Adds the test cases that `all` lacks, or knows by their ids alone.
void add_test_cases(std::vector<TestCase> more, std::vector<TestCase>& all);

std::vector<MatrixRow> make_matrix(const Report& report);

}  // namespace imslint::report
