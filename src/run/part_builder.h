#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/capture_summary.h"
#include "report/model/report.h"
#include "run/late_findings.h"

namespace imslint::run {

// A finding that accounts for some kinds of cause.
struct Explainer {
  std::string_view kinds;  // separated by spaces
  report::FindingLink finding;

  static void fields(auto& self, auto&& visit) {
    visit("kinds", self.kinds);
    visit("finding", self.finding);
  }
};

class Results;

// Fills a Part with the results of one capture.
class PartBuilder {
 public:
  explicit PartBuilder(report::Part& part) : part_(part), late_findings_(part) {}

  // Takes what several threads have found side by side, in the order of their turns, and clears it.
  void commit(std::span<Results* const> results);
  // Adds what only the whole capture shows, and closes the part.
  void finish(const CaptureSummary& summary);

  template <class Entry>
  static void take(PartBuilder& self, std::string_view packed) {
    self.part_.spool<Entry>().add_packed(packed);
  }

 private:
  void link_causes();

  report::Part& part_;
  LateFindings late_findings_;
  std::unordered_multimap<std::uint64_t, std::pair<std::string, std::string>>
      explainers_;  // kinds and rule, by frame
};

template <>
void PartBuilder::take<report::DialogEntry>(PartBuilder& self, std::string_view packed);
template <>
void PartBuilder::take<LateFindings::Entry>(PartBuilder& self, std::string_view packed);
template <>
void PartBuilder::take<Explainer>(PartBuilder& self, std::string_view packed);

// Entries on their way from a judging thread to the PartBuilder.
class Results {
 public:
  // Turns do not fall, except at the end of the capture. No two threads use the same one.
  template <class Entry>
  void add(const Entry& entry, std::uint64_t turn) {
    const std::size_t start = bytes_.bytes().size();
    report::pack(bytes_, entry);
    pieces_.push_back({turn, &PartBuilder::take<Entry>, start, bytes_.bytes().size() - start});
  }

 private:
  friend class PartBuilder;
  struct Piece {
    std::uint64_t turn;
    void (*take)(PartBuilder&, std::string_view);
    std::size_t start, size;
  };

  report::Packer bytes_;
  std::vector<Piece> pieces_;
  std::size_t taken_ = 0;
};

}  // namespace imslint::run
