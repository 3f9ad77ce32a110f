#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string_view>
#include <unordered_map>

#include "ims/conduct/bindings.h"
#include "ims/conduct/ledger.h"
#include "ims/conduct/recent_requests.h"
#include "ims/conduct/retry_after.h"
#include "ims/conduct/sa_use.h"

namespace imslint::ims {

// Follows what each UE of a capture and its network do over time. It states lapses, and rules judge them.
class Conduct {
 public:
  explicit Conduct(Notices& notices) : notices_(notices) {}

  // Takes each Gm message once the tracker has placed it. `ue` is the name of its UE, and must last. The
  // result is valid until the next call.
  const Lapses& observe(const Context& context, std::string_view ue);
  void on_repeat(const Envelope& envelope, const sip::Message& message);
  void on_loss(const Loss& loss);
  // Gives each UE's name with what is overdue at `end`, the last moment of the capture.
  void finish(Micros end, const std::function<void(std::string_view, const Lapses&)>& on_lapses);

 private:
  struct Party {
    std::string_view name;
    Micros last_time;
    Ledger ledger;
    RecentRequests requests;
    Bindings bindings;
    RetryAfter retries;
    SaUse sas;
  };

  Party* find(const Address& ue) const;

  Notices& notices_;
  Lapses lapses_;
  std::deque<std::optional<Party>> parties_;
  std::unordered_map<Address, std::optional<Party>*, AddressHash> party_by_address_;
};

}  // namespace imslint::ims
