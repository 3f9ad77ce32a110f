#include "ims/tracker.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::ims {
namespace {

constexpr Micros kTimeKeptAfterCall = 130 * kSecond;
// A message with a wrong Call-ID is looked for in this many calls of its UE.
constexpr std::size_t kCallsSearched = 8;
// The clients on one address that can take part in one call.
constexpr std::size_t kMaxLegs = 16;

std::string_view state_name(Dialog::State state) {
  return state == Dialog::State::early       ? "early"
         : state == Dialog::State::confirmed ? "confirmed"
                                             : "terminated";
}

}  // namespace

Tracker::Tracker(Security declared, Notices& notices, std::function<void(const DialogRecord&)> on_dialog,
                 std::function<void(const Ue&, const Call&)> on_call_end)
    : declared_(declared),
      notices_(notices),
      on_dialog_(std::move(on_dialog)),
      on_call_end_(std::move(on_call_end)) {}

Tracker::Placed Tracker::observe(Context& context, const Preview& preview) {
  const Observed& message = *context.current;
  drop_old_calls(message.envelope);
  Ue& ue = ue_at(message.ue_end().address);
  const auto known = find_call(ue, message);
  const auto tracked = known ? *known : add_call(ue, message.message->call_id());
  const bool is_new_to_call = !known || (tracked->call.dialogs().empty() && tracked->call.is_over());
  const bool opens_dialog = is_new_to_call && !message.message->to_tag().empty() && ue.opens_dialog(message);
  tracked->call.observe(context, ue.losses, opens_dialog);
  const Line& line = ue.observe(context, tracked->call, preview);

  Calls& was_in = tracked->is_over ? ended_ : live_;
  tracked->is_over = tracked->call.is_over();
  tracked->last_time = message.envelope.time;
  Calls& belongs_in = tracked->is_over ? ended_ : live_;
  belongs_in.splice(belongs_in.end(), was_in, tracked);
  return {ue, line, tracked->call};
}

void Tracker::on_loss(const Loss& loss) {
  if (const auto ue = ue_by_address_.find(loss.source); ue != ue_by_address_.end())
    ue->second->losses.from_ue = loss.frame;
  if (const auto ue = ue_by_address_.find(loss.destination); ue != ue_by_address_.end()) {
    ue->second->losses.from_network = loss.frame;
  }
}

void Tracker::finish() {
  while (!ended_.empty()) drop_oldest(ended_);
  while (!live_.empty()) drop_oldest(live_);
}

Ue& Tracker::ue_at(const Address& address) {
  Ue*& ue = ue_by_address_[address];
  if (!ue) {
    ue = &ues_.emplace_back(ues_.size(), address, declared_, notices_);
    newest_calls_.emplace_back();
  }
  return *ue;
}

std::optional<Tracker::Calls::iterator> Tracker::find_call(const Ue& ue, const Observed& message) {
  const auto [first, end] = call_by_id_.equal_range({ue.index(), message.message->call_id()});
  std::optional<Calls::iterator> named;
  std::size_t legs = 0;
  for (auto leg = first; leg != end; ++leg, ++legs) {
    const Call& call = leg->second->call;
    if (call.has_other_leg_in(message) || ue.is_for_other_line(message, call)) continue;
    if (!named || (*named)->call.is_mirrored_by(message)) named = leg->second;
  }
  if (!named && legs == kMaxLegs) return first->second;
  if (legs > 0) return named;
  const auto& newest = newest_calls_[ue.index()];
  const auto claimant =
      std::find_if(newest.rbegin(), newest.rend(), [&](auto other) { return other->call.claims(message); });
  return claimant == newest.rend() ? std::nullopt : std::optional(*claimant);
}

Tracker::Calls::iterator Tracker::add_call(const Ue& ue, std::string_view call_id) {
  const auto added = live_.insert(live_.end(), {Call(call_id), &ue});
  call_by_id_.emplace(Key{ue.index(), added->call.id()}, added);
  auto& newest = newest_calls_[ue.index()];
  if (newest.size() == kCallsSearched) newest.erase(newest.begin());
  newest.push_back(added);
  return added;
}

void Tracker::drop_old_calls(const Envelope& now) {
  while (ended_.size() > kMaxEndedCalls ||
         (!ended_.empty() && now.time - ended_.front().last_time > kTimeKeptAfterCall)) {
    drop_oldest(ended_);
  }
  if (live_.size() > kMaxLiveCalls) {
    notices_.add("dialog-limit", now.frame,
                 fmt::format("more than {} calls and subscriptions are open; the idlest was forgotten",
                             kMaxLiveCalls));
    drop_oldest(live_);
  }
}

void Tracker::drop_oldest(Calls& calls) {
  Tracked& oldest = calls.front();
  for (Dialog& dialog : oldest.call.dialogs()) {
    on_dialog_({oldest.ue->name(), oldest.call.id(), state_name(dialog.state), std::move(dialog.messages)});
  }
  on_call_end_(*oldest.ue, oldest.call);
  std::erase_if(newest_calls_[oldest.ue->index()], [&](auto call) { return &*call == &oldest; });
  const auto [first, end] = call_by_id_.equal_range({oldest.ue->index(), oldest.call.id()});
  call_by_id_.erase(std::find_if(first, end, [&](const auto& leg) { return &*leg.second == &oldest; }));
  calls.pop_front();
}

}  // namespace imslint::ims
