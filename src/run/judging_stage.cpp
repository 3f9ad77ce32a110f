#include "run/judging_stage.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::run {

JudgingStage::JudgingStage(const CheckOptions& options, report::Sink& sink)
    : sink_(sink),
      ues_given_(!options.ues.empty()),
      filter_(options.ues, *this, notices_),
      tracker_(
          options.settings->profile->security, notices_,
          [this](const ims::DialogRecord& dialog) { sink_.on_dialog(dialog); },
          [this](const ims::Ue&, const ims::Call& call) {
            if (procedure_) procedure_->on_call_end(call);
          }),
      sessions_({[this](const ims::RegistrationRecord& registration) { sink_.on_registration(registration); },
                 [this](const ims::CallRecord& call) { sink_.on_call(call); }},
                notices_),
      judge_(*options.settings, options.extract.secrets, notices_) {
  if (judge_.judges_lapses()) conduct_.emplace(notices_);
  if (conduct_ || options.settings->steps) filter_.pass_repeats();
  if (!options.settings->steps) return;
  procedure_.emplace(*options.settings, judge_,
                     [this](const rules::ProcedureRecord& record) { sink_.on_procedure(record); });
}

void JudgingStage::on_message(const Envelope& envelope, sip::MessagePtr message) {
  Envelope placed = envelope;
  if (!logged_parties_.place(placed, *message) && !placed.is_repeat) {
    ++other_logged_legs_;
    return;
  }
  if (const auto frame = logged_parties_.take_loss(placed)) {
    filter_.add(Loss{*frame, placed.source.address, placed.destination.address});
    filter_.add(Loss{*frame, placed.destination.address, placed.source.address});
  }
  filter_.add(placed, std::move(message));
}

void JudgingStage::on_loss(const Loss& loss) {
  if (loss.source.empty() && loss.destination.empty()) logged_parties_.note_loss(loss.frame);
  filter_.add(loss);
}

bool JudgingStage::seeks_server_port(const ims::Observed& message) const {
  return tracker_.seeks_server_port(message);
}

void JudgingStage::on_gm_message(ims::ObservedPtr message, const ims::Preview& preview) {
  ims::Context context{std::move(message)};
  const ims::Tracker::Placed placed = tracker_.observe(context, preview);
  advertised_.resize(tracker_.ues().size());
  rules::Advertised& advertised = advertised_[placed.ue.index()];
  advertised.now = *context.capabilities;
  judge_.start(context, advertised);
  *context.capabilities = advertised.now;
  const ims::Lapses* lapses = conduct_ ? &conduct_->observe(context, placed.ue.name()) : nullptr;
  if (lapses) judge_.note(*lapses);
  const rules::Judgement& judgement =
      procedure_ ? procedure_->judge(context, placed.ue, placed.call) : judge_.judge(judge_.choose_table());

  const ims::Observed& observed = *context.current;
  const sip::Message& sip = *observed.message;
  judged_ue_message_ |= observed.from_ue() && judgement.verdict != rules::Verdict::unmapped;
  advise_on_late_start(context, judgement);
  const std::string_view cell =
      sessions_.observe(observed.id, observed.envelope, placed.ue.name(), observed.sender(), sip);
  sink_.on_message({observed.id, observed.envelope, placed.ue.name(), observed.sender(), sip.start_line(),
                    sip.call_id(), sip.text(), &judgement,
                    sip.is_request() ? sip.method() : sip.cseq_method(), cell});
  if (lapses) report_late(placed.ue.name(), *lapses, &observed);
}

void JudgingStage::report_late(std::string_view ue, const ims::Lapses& lapses, const ims::Observed* current) {
  for (const ims::Breach& breach : lapses.breaches) {
    const ims::Observed& earlier = *breach.message;
    if (&earlier == current) continue;
    for (rules::Finding& finding : judge_.judge_late(breach))
      sink_.on_late_finding(ue, {earlier.id, earlier.envelope.frame, std::move(finding)},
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
  notices_.add(
      "no-registration", context.current->envelope.frame,
      "the registration is not in the capture. To decide the rest, record while switching flight mode off, "
      "or give px_PublicUserIdentity1 and px_ServiceRoute in a profile");
}

void JudgingStage::on_gm_loss(const Loss& loss) {
  tracker_.on_loss(loss);
  if (conduct_) conduct_->on_loss(loss);
}

void JudgingStage::on_repeat(const Envelope& envelope, const sip::Message& message) {
  if (conduct_) conduct_->on_repeat(envelope, message);
  if (procedure_) procedure_->on_repeat(envelope, message);
}

void JudgingStage::finish(CaptureSummary& summary) {
  filter_.finish();
  tracker_.finish();
  if (conduct_) {
    conduct_->finish(summary.end, [this](std::string_view ue, const ims::Lapses& lapses) {
      report_late(ue, lapses, nullptr);
    });
  }
  sessions_.finish();
  for (const ims::Ue& ue : tracker_.ues()) {
    sink_.on_ue({ue.name(), ue.identities(), ue.model(), judge_.capabilities(advertised_[ue.index()])});
  }
  summary.sip.folded = filter_.counts().folded;
  summary.sip.gm = filter_.counts().gm;
  summary.sip.other_legs = filter_.counts().other_legs + other_logged_legs_;
  for (Notice& notice : notices_.list()) summary.notices.push_back(std::move(notice));
  if (filter_.left_messages_unread() || judge_.left_rows_unjudged())
    summary.incomplete.emplace_back("some SIP messages were not judged; the notices say which");
  if (!judged_ue_message_ && summary.error.empty()) explain_nothing_judged(summary);
  if (procedure_ && !procedure_->shortfall().empty() && summary.error.empty())
    summary.incomplete.push_back(procedure_->shortfall());
}

void JudgingStage::explain_nothing_judged(CaptureSummary& summary) const {
  const std::string cause =
      summary.sip.messages == 0 ? "the capture holds no readable SIP"
      : summary.sip.gm == 0
          ? fmt::format("none of its {} SIP messages runs between a UE and its P-CSCF; {}",
                        summary.sip.messages,
                        ues_given_ ? "check --ue, which needs ADDRESS:PORT where the two share an address"
                                   : "name the UE with --ue ADDRESS[:PORT]")
          : "no table covers a message that a UE sent";
  summary.incomplete.push_back("no UE message was judged: " + cause);
}

}  // namespace imslint::run
