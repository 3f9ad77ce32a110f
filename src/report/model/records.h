#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/envelope.h"
#include "ims/dialog_record.h"
#include "ims/session_records.h"
#include "rules/judge/results.h"

namespace imslint::report {

// One Gm message with its judgement. The views are valid only during the call that is given it.
struct MessageRecord {
  std::uint64_t id = 0;  // from 1 in each capture
  Envelope envelope;
  std::string_view ue;  // its address
  Sender sender = Sender::ue;
  std::string_view start_line;
  std::string_view call_id;
  std::string_view text;  // the raw message: it may hold keys and any bytes
  const rules::Judgement* judgement = nullptr;
  std::string_view method;  // of a response, the one in its CSeq
  std::string_view cell;    // where the UE last said it was
};

struct UeRecord {
  std::string address;
  std::vector<std::string> identities;
  std::string model;  // its User-Agent
  std::vector<rules::CapabilityRecord> capabilities;
};

// Takes the results of one capture as they arise. Messages come in capture order; a dialog or procedure
// comes when it ends, after its messages. Ids count from 1 in each capture.
class Sink {
 public:
  virtual ~Sink() = default;
  virtual void on_message(const MessageRecord& message) = 0;
  // About a message that has come before, whose text is `text`.
  virtual void on_late_finding(std::string_view /*ue*/, const rules::LateFinding& /*late*/,
                               std::string_view /*text*/) {}
  virtual void on_dialog(const ims::DialogRecord& dialog) = 0;
  virtual void on_procedure(const rules::ProcedureRecord& procedure) = 0;
  virtual void on_ue(const UeRecord& ue) = 0;
  virtual void on_registration(const ims::RegistrationRecord& /*registration*/) {}
  virtual void on_call(const ims::CallRecord& /*call*/) {}
};

}  // namespace imslint::report
