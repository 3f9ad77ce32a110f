#pragma once

#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/media_counts.h"
#include "ims/outcomes/records.h"

namespace imslint::ims {

// Gives each call the RTP that was counted at the ports of its SDP.
class CallMedia {
 public:
  struct Stream {
    std::string_view type;
    bool is_uplink = false;
    const RtpCounts* counts = nullptr;
  };
  struct Found {
    std::vector<Stream> streams;  // the uplink first
    std::optional<Cause> fault;   // if the call was answered
  };

  // `ports` must outlive this.
  explicit CallMedia(const std::vector<MediaPort>& ports);

  // `duration` is from the answer to the BYE, if the capture has both.
  Found of(const Address& ue, std::string_view call_id, std::optional<Micros> duration) const;

 private:
  std::unordered_map<std::string_view, std::vector<const MediaPort*>> by_call_id_;
};

}  // namespace imslint::ims
