#pragma once

#include <cstdint>
#include <optional>

#include "ims/dialog_record.h"
#include "ims/outcomes/records.h"
#include "ims/ue.h"
#include "report/privacy/sanitizer.h"
#include "run/capture_check.h"
#include "run/part_builder.h"

namespace imslint::run {

// One Gm message with its judgement.
struct MessageRecord {
  const ims::Observed& observed;
  std::string_view ue;    // its address
  std::string_view cell;  // where the UE last said it was
  const rules::Judgement& judgement;
};

// Its strings are views into `cause`.
report::CauseEntry cause_entry(const ims::Cause& cause);

// Turns results into the entries of a report as they arise.
class Collector final : public ims::OutcomeListener {
 public:
  explicit Collector(TextPolicy texts) : texts_(texts) {}

  // Where the next entries go. `turn` is that of the message in hand; at the end of the capture there is
  // none, and entries stand in the order of their first messages. `group` tells apart those of one turn.
  void direct(Results& results, std::optional<std::uint64_t> turn, std::uint8_t group);

  void on_message(const MessageRecord& message);
  // About a message that has come before, whose text is `text`.
  void on_late_finding(std::string_view ue, const rules::LateFinding& late, std::string_view text);
  void on_dialog(const ims::DialogRecord& dialog);
  void on_procedure(const rules::ProcedureRecord& procedure);
  void on_ue(const ims::Ue& ue, std::uint64_t first_message,
             const std::vector<rules::CapabilityRecord>& capabilities);
  void on_outcome(const ims::RegistrationRecord& registration) override;
  void on_outcome(const ims::CallRecord& call) override;
  void on_outcome(const ims::ShortMessageRecord& message) override;

 private:
  template <class Entry>
  void add(Entry& entry, std::uint64_t first_message, const std::vector<std::string_view>& known_keys = {});
  void add_late(std::string_view ue, const rules::LateFinding& late, LateFindings::Entry entry,
                const std::vector<std::string_view>& known_keys = {});
  void add_explainer(const rules::Finding& finding, std::uint64_t message, std::uint64_t frame);

  TextPolicy texts_;
  Results* results_ = nullptr;
  std::optional<std::uint64_t> turn_;
  std::uint8_t group_ = 0;
  report::Sanitizer sanitizer_;
  // Reused, so that their lists are not allocated for each message.
  report::MessageEntry message_;
  report::FindingEntry finding_;
  report::DialogEntry dialog_;
};

}  // namespace imslint::run
