#include "run/judging_stage.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::run {

JudgingStage::JudgingStage(const CheckOptions& options, rules::Judge& judge, Collector& collector)
    : judge_(judge),
      collector_(collector),
      tracker_(
          options.settings->profile->security, totals_.notices,
          [this](const ims::DialogRecord& dialog) { collector_.on_dialog(dialog); },
          [this](const ims::Ue& ue, const ims::Call& call) {
            if (procedure_) procedure_->on_call_end(ue, call);
          }),
      attempts_(collector, options.extract.secrets, totals_.notices) {
  if (judge_.judges_lapses()) conduct_.emplace(totals_.notices);
  if (options.settings->procedures.empty()) return;
  procedure_.emplace(*options.settings, judge_, totals_.notices,
                     [this](const rules::ProcedureRecord& record) { collector_.on_procedure(record); });
}

void JudgingStage::on_message(ims::Observed message, const ims::Preview& preview) {
  ims::Context context{budget_.keep(message)};
  if (context.current) return judge(context, preview);
  totals_.notices.add(
      "memory-limit", message.envelope.frame,
      fmt::format("over {} MiB of large messages are kept as evidence; this one was not judged",
                  ims::EvidenceBudget::kMaxLargeBytes >> 20));
  totals_.left_some_unjudged = true;
  on_sign(message.envelope, nullptr);
  collector_.on_message(
      {message, message.ue_end().address.to_string(), {}, {.verdict = rules::Verdict::inconclusive}});
}

void JudgingStage::judge(ims::Context& context, const ims::Preview& preview) {
  const ims::Observed& observed = *context.current;
  judge_.turn_to(memory_);
  const ims::Tracker::Placed placed = tracker_.observe(context, preview);
  if (placed.ue.index() == ues_.size()) ues_.push_back({observed.id});
  rules::Advertised& advertised = ues_[placed.ue.index()].advertised;
  advertised.now = *context.capabilities;
  judge_.start(context, advertised);
  *context.capabilities = advertised.now;
  const ims::Lapses* lapses = conduct_ ? &conduct_->observe(context, placed.ue.name()) : nullptr;
  if (lapses) judge_.note(*lapses);
  const rules::Judgement& judgement =
      procedure_ ? procedure_->judge(context, placed.ue, placed.call) : judge_.judge(judge_.choose_table());

  totals_.judged_ue_message |= observed.from_ue() && judgement.verdict != rules::Verdict::unmapped;
  advise_on_late_start(context, judgement);
  const std::string_view cell = attempts_.observe(context, placed.ue.name());
  collector_.on_message({observed, placed.ue.name(), cell, judgement});
  if (lapses) report_late(placed.ue.name(), *lapses, &observed);
}

void JudgingStage::report_late(std::string_view ue, const ims::Lapses& lapses, const ims::Observed* current) {
  for (const ims::Breach& breach : lapses.breaches) {
    const ims::Observed& earlier = *breach.message;
    if (&earlier == current) continue;
    for (rules::Finding& finding : judge_.judge_late(breach))
      collector_.on_late_finding(ue, {earlier.id, earlier.envelope.frame, std::move(finding)},
                                 earlier.message->text());
  }
}

void JudgingStage::advise_on_late_start(const ims::Context& context, const rules::Judgement& judgement) {
  const bool lacks_registration = context.is(ims::Fact::registration_unseen) &&
                                  !context[ims::Source::registration].message &&
                                  !context.is(ims::Fact::unregistered);
  const auto is_open = [](const rules::Finding& finding) {
    return finding.verdict == rules::Verdict::inconclusive;
  };
  if (has_advised_ || !lacks_registration || !context.current->from_ue() ||
      std::ranges::none_of(judgement.findings, is_open))
    return;
  has_advised_ = true;
  totals_.notices.add_once(
      "no-registration", context.current->envelope.frame,
      "the registration is not in the capture. To decide the rest, record while switching flight mode off, "
      "or give px_PublicUserIdentity1 and px_ServiceRoute in a profile");
}

void JudgingStage::on_sign(const Envelope& envelope, const sip::Message* repeat) {
  if (repeat) {
    attempts_.on_repeat(envelope, *repeat);
    if (conduct_) conduct_->on_repeat(envelope, *repeat);
    if (procedure_) procedure_->on_repeat(envelope, *repeat);
  } else if (envelope.event != PacketEvent::none) {
    attempts_.on_event(envelope);
  } else {
    const Loss loss{envelope.frame, envelope.source.address, envelope.destination.address};
    tracker_.on_loss(loss);
    attempts_.on_loss(loss);
    if (conduct_) conduct_->on_loss(loss);
  }
}

JudgingTotals JudgingStage::finish(Micros end) {
  judge_.turn_to(memory_);
  tracker_.finish();
  if (procedure_) procedure_->finish(end);
  if (conduct_)
    conduct_->finish(
        end, [this](std::string_view ue, const ims::Lapses& lapses) { report_late(ue, lapses, nullptr); });
  attempts_.finish(end);
  for (const ims::Ue& ue : tracker_.ues()) {
    const UeState& state = ues_[ue.index()];
    collector_.on_ue(ue, state.first_message, judge_.capabilities(state.advertised));
  }
  totals_.left_some_unjudged |= judge_.left_rows_unjudged();
  if (procedure_) totals_.procedure_shortfall = procedure_->shortfall();
  return std::move(totals_);
}

}  // namespace imslint::run
