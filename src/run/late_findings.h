#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <unordered_set>
#include <vector>

#include "report/model/report.h"

namespace imslint::run {

// Findings that arose after their messages were spooled. They come in any order, and wait in sorted runs on
// the spool, so that memory does not grow with their number.
class LateFindings {
 public:
  static constexpr std::size_t kBytesPerRun = std::size_t{4} << 20;

  struct Entry {
    report::FindingEntry finding;
    report::Text text;  // of its message, if that should now keep it
    bool yields_to_procedure = false;
    bool proves_absence = false;

    static void fields(auto& self, auto&& visit) {
      visit("finding", self.finding);
      visit("text", self.text);
      visit("yields", self.yields_to_procedure);
      visit("proves", self.proves_absence);
    }
  };

  explicit LateFindings(report::Part& part, std::size_t bytes_per_run = kBytesPerRun)
      : part_(part), bytes_per_run_(bytes_per_run) {}

  // `entry` has been sanitized.
  void add(const Entry& entry);
  // Puts each beside its message in the closed part, and raises that message's verdict.
  void insert();

 private:
  void close_run();

  report::Part& part_;
  std::size_t bytes_per_run_;
  std::multimap<std::uint64_t, std::string> open_run_;  // packed, by message
  std::size_t open_bytes_ = 0;
  std::vector<report::Spool<Entry>> runs_;
  std::unordered_set<std::uint64_t> frames_left_unanswered_;  // as a procedure has reported
};

}  // namespace imslint::run
