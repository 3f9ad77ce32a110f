#pragma once

#include <deque>
#include <functional>
#include <list>
#include <unordered_map>
#include <vector>

#include "base/notice.h"
#include "ims/dialog_record.h"
#include "ims/ue.h"

namespace imslint::ims {

// The state of some UEs of one capture, and of their calls.
class Tracker {
 public:
  static constexpr std::size_t kMaxLiveCalls = 10'000;
  static constexpr std::size_t kMaxEndedCalls = 32;

  struct Placed {
    const Ue& ue;
    const Line& line;
    const Call& call;
  };

  // `on_call_end` is called when a call's state is dropped, after `on_dialog` for each of its dialogs.
  Tracker(Security declared, Notices& notices, std::function<void(const DialogRecord&)> on_dialog,
          std::function<void(const Ue&, const Call&)> on_call_end);

  // Fills in the context of `context.current`, and then learns from that message.
  Placed observe(Context& context, const Preview& preview);
  void on_loss(const Loss& loss);
  void finish();

  // In the order of their first messages.
  const std::deque<Ue>& ues() const { return ues_; }

 private:
  struct Tracked {
    Call call;
    const Ue* ue;
    Micros last_time = 0;
    bool is_over = false;
  };
  using Calls = std::list<Tracked>;

  struct Key {
    std::size_t ue;
    std::string_view call_id;
    bool operator==(const Key&) const = default;
  };
  struct KeyHash {
    std::size_t operator()(const Key& key) const {
      return std::hash<std::string_view>{}(key.call_id) + key.ue;
    }
  };

  Ue& ue_at(const Address& address);
  std::optional<Calls::iterator> find_call(const Ue& ue, const Observed& message);
  Calls::iterator add_call(const Ue& ue, std::string_view call_id);
  void drop_old_calls(const Envelope& now);
  void drop_oldest(Calls& calls);

  Security declared_;
  Notices& notices_;
  std::function<void(const DialogRecord&)> on_dialog_;
  std::function<void(const Ue&, const Call&)> on_call_end_;
  std::deque<Ue> ues_;
  std::unordered_map<Address, Ue*, AddressHash> ue_by_address_;
  Calls live_, ended_;  // each with the least recently used first
  std::unordered_multimap<Key, Calls::iterator, KeyHash> call_by_id_;
  std::vector<std::vector<Calls::iterator>> newest_calls_;  // per UE
};

}  // namespace imslint::ims
