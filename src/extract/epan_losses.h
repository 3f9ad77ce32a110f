#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>
#include <unordered_set>

#include "extract/outbox.h"
#include "wireshark/module_interface.h"

namespace imslint::extract {

// Reports what the traffic that epan reads shows to be missing, so that no loss is laid on the UE.
class EpanLosses {
 public:
  explicit EpanLosses(Outbox& outbox) : outbox_(outbox) {}

  // Call it before delivering the messages in `dissection`. `is_sip`: the flow is known to carry SIP.
  // False if the messages cannot be trusted.
  bool check(std::uint64_t frame, const wireshark::Dissection& dissection, bool is_sip);

 private:
  static constexpr std::size_t kDatagramsRemembered = 256;
  static constexpr std::size_t kMaxFlows = 100'000;

  struct Datagram {
    std::string id;
    Loss loss;
    bool is_settled = false;  // reassembled or reported
  };

  void check_fragments(const Loss& here, const wireshark::Dissection& dissection);
  Datagram& datagram(const std::string& id, const Loss& here);
  void check_tsn(const Loss& here, std::uint64_t direction, std::uint32_t tsn);

  Outbox& outbox_;
  std::deque<Datagram> datagrams_;
  std::unordered_map<std::uint64_t, std::uint32_t> highest_tsns_;
  std::unordered_set<std::uint64_t> with_gaps_;  // directions of TCP connections
};

}  // namespace imslint::extract
