#include "report/model/report.h"

namespace imslint::report {
namespace {

void visit_messages_of(const Part& part, const Numbering& numbering, const Report::MessageVisitor& visit) {
  Spool<FindingEntry>::Reader reader(part.spool<FindingEntry>());
  // The findings of one message, then the one that was read ahead.
  std::vector<FindingEntry> findings(1);
  bool more = reader.next(findings.front());
  part.spool<MessageEntry>().each([&](MessageEntry& message) {
    std::size_t count = 0;
    while (more && findings[count].message == message.id) {
      numbering.apply(findings[count]);
      if (++count == findings.size()) findings.emplace_back();
      more = reader.next(findings[count]);
    }
    numbering.apply(message);
    visit(message, {findings.data(), count});
    if (count == 0) return;
    std::swap(findings.front(), findings[count]);
    reader.release();
  });
}

}  // namespace

void Numbering::apply(UeEntry& ue) const {
  ue.capture += captures_;
}

void Numbering::apply(DialogEntry& dialog) const {
  dialog.id += dialogs_;
  dialog.capture += captures_;
  for (std::uint64_t& message : dialog.messages) message += messages_;
}

void Numbering::apply(MessageEntry& message) const {
  message.id += messages_;
  message.capture += captures_;
}

void Numbering::apply(FindingEntry& finding) const {
  finding.message += messages_;
  finding.capture += captures_;
}

void Numbering::apply(ProcedureEntry& procedure) const {
  procedure.capture += captures_;
  for (StepEntry& step : procedure.steps) {
    if (step.message != 0) step.message += messages_;
  }
}

void Numbering::apply(SessionEntry& session) const {
  session.capture += captures_;
  session.message += messages_;
}

void Numbering::move_past(const Part& part) {
  captures_ += part.spool<CaptureEntry>().size();
  dialogs_ += part.spool<DialogEntry>().size();
  messages_ += part.spool<MessageEntry>().size();
}

void Report::each_message(const MessageVisitor& visit) const {
  Numbering numbering;
  for (const Part& part : parts) {
    visit_messages_of(part, numbering, visit);
    numbering.move_past(part);
  }
}

void Report::each_capture_and_message(
    const std::function<void(std::uint64_t, const CaptureEntry&)>& on_capture,
    const MessageVisitor& on_message) const {
  Numbering numbering;
  std::uint64_t announced = 0;
  for (const Part& part : parts) {
    Spool<CaptureEntry>::Reader captures(part.spool<CaptureEntry>());
    CaptureEntry capture;
    const auto announce_up_to = [&](std::uint64_t index) {
      for (; announced <= index && captures.next(capture); captures.release())
        on_capture(announced++, capture);
    };
    visit_messages_of(part, numbering,
                      [&](const MessageEntry& message, std::span<const FindingEntry> findings) {
                        announce_up_to(message.capture);
                        on_message(message, findings);
                      });
    announce_up_to(UINT64_MAX);
    numbering.move_past(part);
  }
}

}  // namespace imslint::report
