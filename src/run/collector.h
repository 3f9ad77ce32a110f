#pragma once

#include <cstdint>

#include "base/capture_summary.h"
#include "report/model/records.h"
#include "report/model/report.h"
#include "report/privacy/sanitizer.h"
#include "run/late_findings.h"

namespace imslint::run {

// Which messages keep their text in the report.
struct TextPolicy {
  bool with_findings = true;  // those with a fail or a warn
  std::uint64_t first = 0;    // and this many from the start of each capture
};

// Fills a Part with the results of one capture.
class Collector final : public report::Sink {
 public:
  Collector(report::Part& part, TextPolicy texts) : part_(part), texts_(texts), late_findings_(part) {}

  void on_message(const report::MessageRecord& message) override;
  void on_late_finding(std::string_view ue, const rules::LateFinding& late, std::string_view text) override;
  void on_dialog(const ims::DialogRecord& dialog) override;
  void on_procedure(const rules::ProcedureRecord& procedure) override;
  void on_ue(const report::UeRecord& ue) override;
  void on_registration(const ims::RegistrationRecord& registration) override;
  void on_call(const ims::CallRecord& call) override;
  // Closes the part.
  void finish(const CaptureSummary& summary);

 private:
  template <class Entry>
  void add(Entry& entry, const std::vector<std::string_view>& known_keys = {});
  void add_late(std::string_view ue, const rules::LateFinding& late, LateFindings::Entry entry,
                const std::vector<std::string_view>& known_keys = {});

  report::Part& part_;
  TextPolicy texts_;
  report::Sanitizer sanitizer_;
  // Reused, so that their lists are not allocated for each message.
  report::MessageEntry message_;
  report::FindingEntry finding_;
  report::DialogEntry dialog_;
  LateFindings late_findings_;
};

}  // namespace imslint::run
