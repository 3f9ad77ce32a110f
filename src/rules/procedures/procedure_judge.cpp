#include "rules/procedures/procedure_judge.h"

#include <fmt/core.h>

#include "rules/procedures/procedure_verdict.h"

namespace imslint::rules {
namespace {

// The UE's initial INVITE, or a provisional response to one that the capture lacks.
bool begins_outgoing_call(const ims::Context& context) {
  if (context.method != "INVITE" || context.is(ims::Fact::in_dialog)) return false;
  const sip::Message& message = context.message();
  if (context.current->from_ue()) return message.is_request();
  // A 100 with a To tag answers a re-INVITE.
  return message.status() / 100 == 1 && !context[ims::Source::request].message &&
         (message.status() > 100 || message.to_tag().empty());
}

}  // namespace

ProcedureJudge::ProcedureJudge(const Settings& settings, Judge& judge,
                               std::function<void(const ProcedureRecord&)> on_record)
    : procedure_(*settings.steps),
      list_passed_(settings.list_passed),
      judge_(judge),
      on_record_(std::move(on_record)) {}

const Judgement& ProcedureJudge::judge(ims::Context& context, const ims::Ue& ue, const ims::Call& call) {
  auto followed = find(call);
  if (begins_outgoing_call(context) && (followed == calls_.end() || followed->second.run.was_rejected()) &&
      judge_.holds(procedure_.calls)) {
    if (followed != calls_.end()) finish(followed);
    followed = calls_.emplace(call.id(), Followed{&ue, &call, ProcedureRun(procedure_)});
    has_covered_a_call_ = true;
  }
  if (followed == calls_.end()) return judge_.judge(judge_.choose_table());

  ProcedureRun& run = followed->second.run;
  run.on_losses(ue.losses);
  const std::size_t position = run.place(context);
  const ProcedureStep* step = position == kNoStep ? nullptr : &procedure_.steps[position];
  Judgement& judgement = judge_.judge(step ? step->table : judge_.choose_table());
  run.learn(context, position, judgement.verdict);
  if (!step) return judgement;

  judgement.table = step->table_name;
  for (Finding& finding : judgement.findings) finding.table = step->table_name;
  if (list_passed_) {
    judgement.passed.emplace_back(procedure_.missing_rule->id);
    judgement.passed.emplace_back(procedure_.unexpected_rule->id);
  }
  for (std::size_t i = position + 1; i < procedure_.steps.size(); ++i) {
    if (procedure_.steps[i].after == position) run.set_owed(i, judge_.holds(procedure_.steps[i].owed));
  }
  return judgement;
}

void ProcedureJudge::on_repeat(const Envelope& envelope, const sip::Message& message) {
  for (auto [entry, end] = calls_.equal_range(message.call_id()); entry != end; ++entry) {
    Followed& followed = entry->second;
    if (followed.run.progress().last->ue_end().address != envelope.destination.address) continue;
    followed.run.on_losses(followed.ue->losses);
    followed.run.on_repeat(envelope, message);
  }
}

void ProcedureJudge::on_call_end(const ims::Call& call) {
  if (const auto followed = find(call); followed != calls_.end()) finish(followed);
}

std::string ProcedureJudge::shortfall() const {
  if (has_covered_a_call_) return {};
  return fmt::format("no call matches procedure {}, which covers {}", procedure_.table->id,
                     procedure_.calls_text);
}

ProcedureJudge::Calls::iterator ProcedureJudge::find(const ims::Call& call) {
  for (auto [entry, end] = calls_.equal_range(call.id()); entry != end; ++entry) {
    if (entry->second.call == &call) return entry;
  }
  return calls_.end();
}

void ProcedureJudge::finish(Calls::iterator followed) {
  ProcedureRecord record = conclude(procedure_, followed->second.run.progress());
  record.ue = followed->second.ue->name();
  record.call_id = followed->first;
  on_record_(record);
  calls_.erase(followed);
}

}  // namespace imslint::rules
