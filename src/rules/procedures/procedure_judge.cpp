#include "rules/procedures/procedure_judge.h"

#include <fmt/format.h>

#include <algorithm>

#include "rules/procedures/procedure_verdict.h"

namespace imslint::rules {
namespace {

// The more specific test case has the higher priority, else explains more messages, else has fewer steps.
auto specificity(const ProcedureRun& run) {
  const auto& slots = run.progress().slots;
  return std::tuple(run.is_instance(), run.procedure().priority,
                    std::ranges::count_if(slots, &Progress::Slot::happened), -std::ssize(slots));
}

}  // namespace

ProcedureJudge::ProcedureJudge(const Settings& settings, Judge& judge, Notices& notices, Listener on_record)
    : settings_(settings), judge_(judge), notices_(notices), on_record_(std::move(on_record)) {}

const Judgement& ProcedureJudge::judge(ims::Context& context, const ims::Ue& ue, const ims::Call& call) {
  const ims::ObservedPtr& message = context.current;
  Party& party = parties_[message->ue_end().address];
  party.ue = &ue;
  if (message->from_ue()) party.last_from_ue = message;
  const Turn turn{context, judge_, call, ue.losses, party.last_from_ue};
  close_finished(party, message->envelope.time);
  takers_.clear();
  offer(party, turn);
  refer_to(turn, nullptr);
  begin_runs(party, turn);

  const Taker* const leader = choose_tables(turn);
  if (leader) {
    leader->run->describe(turn, leader->step);
    leader->run->doubt_sdp(turn);
  }
  const Table* const own = leader ? leader->table : judge_.choose_table();
  Judgement& judgement = judge_.judge(own);
  if (leader) {
    judgement.table = leader->run->procedure().steps[leader->step].table_name;
    for (Finding& finding : judgement.findings) finding.table = judgement.table;
  }
  for (Taker& taker : takers_) {
    if (taker.step != kNoStep) judge_step(taker, turn, own, judgement);
    taker.run->learn(turn, taker.step, judgement, taker.held);
  }
  return judgement;
}

// Of the runs of one procedure, only the newest that wants it gets a message from another call.
void ProcedureJudge::offer(Party& party, const Turn& turn) {
  for (auto rivals = party.open.rbegin(); rivals != party.open.rend(); ++rivals) {
    for (ProcedureRun& run : rivals->runs) {
      const bool is_own = run.has_call(turn.call);
      const auto has_it = [&](const Taker& taker) {
        return &taker.run->procedure() == &run.procedure() && taker.step != kNoStep;
      };
      if (!is_own && (!run.may_concern(turn) || std::ranges::any_of(takers_, has_it))) continue;
      const std::size_t step = run.place(turn);
      if (is_own || step != kNoStep) takers_.push_back({&run, step, rivals->runs.size() > 1});
    }
  }
}

void ProcedureJudge::begin_runs(Party& party, const Turn& turn) {
  Rivals rivals{turn.context.current};
  std::vector<std::size_t> steps;
  for (const Procedure* procedure : settings_.procedures) {
    const std::size_t opening = ProcedureRun::opening_step(*procedure, turn);
    if (opening == kNoStep || is_taken_from(*procedure)) continue;
    if (procedure->by_name && !is_named(*procedure) && judge_.holds(procedure->by_name->condition)) continue;
    steps.push_back(rivals.runs.emplace_back(*procedure, settings_.lab_mode).begin(turn, opening));
  }
  if (steps.empty()) return;
  std::vector<ProcedureRun>& runs = party.open.emplace_back(std::move(rivals)).runs;
  for (std::size_t i = 0; i < runs.size(); ++i) takers_.push_back({&runs[i], steps[i], runs.size() > 1});
}

// The last step of one run may be the first of the next.
bool ProcedureJudge::is_taken_from(const Procedure& procedure) const {
  return std::ranges::any_of(takers_, [&](const Taker& taker) {
    const Procedure& running = taker.run->procedure();
    const Progress& progress = taker.run->progress();
    if (taker.step == kNoStep) return &running == &procedure && progress.slots[0].was_lost && !progress.end;
    if (&running == &procedure) return taker.step + 1 < running.steps.size();
    return running.steps[taker.step].claims && progress.is_marked && !is_named(procedure);
  });
}

// Whether the run will be reported, whatever comes.
bool ProcedureJudge::is_sure(const Taker& taker) const {
  return taker.run->progress().is_marked && (!taker.has_rivals || is_named(taker.run->procedure()));
}

// The table of a step replaces the default one if its run is sure, and no other disagrees.
const ProcedureJudge::Taker* ProcedureJudge::choose_tables(const Turn& turn) {
  const Taker* leader = nullptr;
  for (Taker& taker : takers_) {
    if (taker.step == kNoStep) continue;
    const ProcedureStep& step = taker.run->procedure().steps[taker.step];
    taker.run->describe(turn, taker.step);
    taker.table = turn.judge.holds(step.table_when.condition) ? step.table : nullptr;
    if (taker.table && !step.table_name.empty() && is_sure(taker)) leader = &taker;
  }
  const auto disagrees = [&](const Taker& taker) {
    return taker.step != kNoStep && taker.table != leader->table;
  };
  return leader && std::ranges::none_of(takers_, disagrees) ? leader : nullptr;
}

void ProcedureJudge::judge_step(Taker& taker, const Turn& turn, const Table* own, Judgement& judgement) {
  const Procedure& procedure = taker.run->procedure();
  taker.run->describe(turn, taker.step);
  if (taker.table && taker.table != own && !taker.table->covers_messages) {
    taker.run->doubt_sdp(turn);
    const auto twin = std::ranges::find_if(
        takers_, [&](const Taker& other) { return other.held && other.table == taker.table; });
    taker.held = twin != takers_.end()
                     ? twin->held
                     : std::make_shared<HeldFindings>(HeldFindings{
                           turn.context.current, judge_.judge_beside(*taker.table, is_sure(taker))});
  }
  if (!settings_.list_passed || !is_sure(taker)) return;
  for (const Rule* rule : {procedure.missing_rule, procedure.unexpected_rule}) {
    if (std::ranges::count(judgement.passed, rule->id) == 0) judgement.passed.emplace_back(rule->id);
  }
}

void ProcedureJudge::on_repeat(const Envelope& envelope, const sip::Message& message) {
  const auto party = parties_.find(envelope.destination.address);
  if (party == parties_.end()) return;
  for (Rivals& rivals : party->second.open) {
    for (ProcedureRun& run : rivals.runs) run.on_repeat(envelope, message, party->second.ue->losses);
  }
}

void ProcedureJudge::on_call_end(const ims::Ue& ue, const ims::Call& call) {
  const auto party = parties_.find(ue.address());
  if (party == parties_.end()) return;
  for (Rivals& rivals : party->second.open) {
    for (ProcedureRun& run : rivals.runs) run.on_call_end(call);
  }
  close_finished(party->second, 0);
}

void ProcedureJudge::close_finished(Party& party, Micros now) {
  const auto is_finished = [&](const ProcedureRun& run) { return run.is_finished(now); };
  for (auto rivals = party.open.begin(); rivals != party.open.end();) {
    std::erase_if(rivals->runs,
                  [&](const ProcedureRun& run) { return !run.is_instance() && is_finished(run); });
    const bool is_done = std::ranges::all_of(rivals->runs, is_finished);
    if (!is_done && (party.open.size() <= kMaxOpenPerUe || rivals != party.open.begin())) {
      ++rivals;
      continue;
    }
    if (!is_done) {
      notices_.add("procedure-limit", rivals->first->envelope.frame,
                   fmt::format("more than {} procedures are under way at one UE; the one that begins here is "
                               "judged as far as it has come",
                               kMaxOpenPerUe));
    }
    close(*party.ue, *rivals);
    rivals = party.open.erase(rivals);
  }
}

void ProcedureJudge::finish(Micros end) {
  std::vector<std::pair<const ims::Ue*, const Rivals*>> open;
  for (auto& [address, party] : parties_) {
    for (Rivals& rivals : party.open) {
      for (ProcedureRun& run : rivals.runs) run.watch(end, party.ue->losses);
      open.emplace_back(party.ue, &rivals);
    }
  }
  std::ranges::sort(open, {}, [](const auto& entry) { return entry.second->first->id; });
  for (const auto& [ue, rivals] : open) close(*ue, *rivals);
  parties_.clear();
}

void ProcedureJudge::close(const ims::Ue& ue, const Rivals& rivals) {
  const auto best = std::ranges::max_element(rivals.runs, {}, specificity);
  for (const ProcedureRun& run : rivals.runs) {
    const bool was_named = is_named(run.procedure());
    if (!run.is_instance() || !(was_named || &run == &*best)) continue;
    has_found_named_ |= was_named;
    ProcedureRecord record = conclude(run.procedure(), run.progress(), settings_);
    record.ue = ue.name();
    record.call_id = rivals.first->message->call_id();
    for (const auto& held : run.progress().held) {
      const ims::Observed& message = *held->message;
      // Another run may hold the same findings.
      for (Finding& finding : std::exchange(held->findings, {}))
        record.findings.push_back(
            {message.id, message.envelope.frame, std::move(finding), message.message->text()});
    }
    on_record_(record);
  }
}

bool ProcedureJudge::is_named(const Procedure& procedure) const {
  return std::ranges::count(settings_.named_procedures, &procedure) > 0;
}

std::string ProcedureJudge::shortfall() const {
  const std::vector<const Procedure*>& named = settings_.named_procedures;
  if (has_found_named_ || named.empty() || settings_.finds_all_procedures) return {};
  if (named.size() == 1) {
    return fmt::format("no call matches procedure {}, which covers {}", named.front()->table->id,
                       named.front()->covers_text);
  }
  return fmt::format("nothing in it matches any of the procedures {}", settings_.procedure);
}

}  // namespace imslint::rules
