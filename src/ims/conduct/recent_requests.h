#pragma once

#include <cstdint>
#include <vector>

#include "ims/conduct/lapse.h"

namespace imslint::ims {

// The last requests of one UE and to it, as fingerprints, to find what a later message may not repeat.
class RecentRequests {
 public:
  static constexpr std::size_t kMaxRequests = 32;

  // False for a second final response, which calls for nothing.
  bool observe(const Context& context, Lapses& lapses);

 private:
  struct Request {
    std::uint64_t id = 0, frame = 0;
    std::uint64_t branch = 0;    // with the sender
    std::uint64_t sequence = 0;  // what its CSeq counts in: sender, peer, Call-ID and tags
    std::uint64_t final_frame = 0;
    std::uint32_t cseq = 0, method = 0, final_tag = 0;
    std::uint32_t min_se = 0;  // of a 422
    std::uint16_t status = 0;  // of the final response
  };

  void on_request(const Context& context, Lapses& lapses);
  bool on_final_response(const Context& context, Lapses& lapses);
  void check_branch(const Context& context, const Request& request, Lapses& lapses) const;
  static void check_cseq(const Context& context, const Request& request, const Request& previous,
                         Lapses& lapses);
  static void check_min_se(const Context& context, const Request& refused, Lapses& lapses);

  std::vector<Request> requests_;  // the newest last
};

}  // namespace imslint::ims
