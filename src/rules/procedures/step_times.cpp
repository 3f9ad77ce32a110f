#include "rules/procedures/step_times.h"

#include <algorithm>

namespace imslint::rules {
namespace {

using enum TimeBound::Edge;

// For the way through the network, and for timers that count whole seconds.
constexpr Micros kLateness = 2 * kSecond;
constexpr Micros kEarliness = kSecond;
// By then an answer that is due at once has been sent, even with a T1 of 2 s (TS 24.229 7.7).
constexpr Micros kTimeToAnswer = 4 * kSecond;
// For a request under a new Call-ID, which may wait for a back-off or for another transaction to time out.
constexpr Micros kTimeToBegin = 128 * kSecond;

std::optional<Micros> span_of(const TimeBound& bound, Judge& judge) {
  if (!judge.holds(bound.when.condition)) return std::nullopt;
  std::optional<std::uint64_t> seconds;
  for (const Selector& selector : bound.from) seconds = seconds ? seconds : judge.number(selector);
  if (!seconds && !bound.from.empty()) return std::nullopt;
  const auto whole = [](std::uint64_t value) {
    return static_cast<Micros>(std::min<std::uint64_t>(value, UINT32_MAX)) * kSecond;
  };
  return whole(seconds.value_or(0)) / 100 * static_cast<Micros>(bound.percent) + whole(bound.plus) -
         whole(bound.minus);
}

}  // namespace

std::vector<TimeLimit> work_out_limits(const ProcedureStep& step, Judge& judge) {
  std::vector<TimeLimit> limits;
  TimeLimit latest;
  for (const TimeBound& bound : step.bounds) {
    const std::optional<Micros> span = span_of(bound, judge);
    if (span && bound.edge != due) limits.push_back({&bound, *span});
    if (span && bound.edge == due && (!latest.bound || *span > latest.span)) latest = {&bound, *span};
  }
  if (latest.bound) limits.push_back(latest);
  return limits;
}

const TimeLimit* due_limit(const Progress::Slot& slot) {
  return !slot.limits.empty() && slot.limits.back().bound->edge == due ? &slot.limits.back() : nullptr;
}

const TimeLimit* earliest_limit(const Progress::Slot& slot) {
  const auto found = std::ranges::find_if(
      slot.limits, [](const TimeLimit& limit) { return limit.bound->edge == not_before; });
  return found == slot.limits.end() ? nullptr : &*found;
}

bool is_before(const TimeLimit& earliest, Micros span) {
  return span < earliest.span - std::min(kEarliness, earliest.span / 10);
}

bool has_opened(const Progress::Slot& slot, Micros span) {
  return std::ranges::none_of(
      slot.limits, [&](const TimeLimit& limit) { return limit.bound->edge == opens && span < limit.span; });
}

TimeLimit broken_limit(const Progress::Slot& slot, Micros span) {
  for (const TimeLimit& limit : slot.limits) {
    if (limit.bound->edge == due && span > limit.span + kLateness) return limit;
    if (limit.bound->edge == not_before && is_before(limit, span)) return limit;
  }
  return {};
}

std::optional<Micros> patience_for(const Procedure& procedure, std::size_t step, const Progress& progress) {
  const ProcedureStep& wanted = procedure.steps[step];
  const Progress::Slot& slot = progress.slots[step];
  if (const TimeLimit* limit = due_limit(slot)) return limit->span + kLateness;
  if (wanted.any_call) return (slot.limits.empty() ? 0 : slot.limits.back().span) + kTimeToBegin;
  if (wanted.prompt == kNoStep || wanted.status / 100 == 1) return std::nullopt;
  // A call rings for as long as its user lets it.
  const sip::Message& prompt = *progress.slots[wanted.prompt].message->message;
  if (prompt.method() == "INVITE" && prompt.to_tag().empty()) return std::nullopt;
  return has_reaction(procedure, step) ? kTimeOut : kTimeToAnswer;
}

bool has_reaction(const Procedure& procedure, std::size_t step) {
  return std::ranges::count(procedure.steps, step, &ProcedureStep::prompt) > 0;
}

}  // namespace imslint::rules
