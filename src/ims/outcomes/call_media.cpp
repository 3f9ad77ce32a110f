#include "ims/outcomes/call_media.h"

#include <fmt/core.h>

#include <algorithm>

#include "ims/outcomes/wording.h"

namespace imslint::ims {
namespace {

// A shorter call may end before its media has begun.
constexpr Micros kTimeToHear = kSecond;

// Of the audio in one direction.
struct Hearing {
  std::uint64_t announced_at = 0;  // the frame of an SDP that asks for it
  std::uint64_t packets = 0, first_frame = 0;
  Micros duration = 0;
};

void add_stream(std::vector<CallMedia::Stream>& streams, const CallMedia::Stream& added) {
  // One source may be seen on both sides of a NAT, or be moved to another port.
  const auto copy = std::ranges::find_if(streams, [&](const CallMedia::Stream& known) {
    return known.is_uplink == added.is_uplink && known.counts->ssrc == added.counts->ssrc &&
           known.counts->first_frame < added.counts->last_frame &&
           added.counts->first_frame < known.counts->last_frame;
  });
  if (copy == streams.end()) {
    streams.push_back(added);
  } else if (added.counts->packets > copy->counts->packets) {
    *copy = added;
  }
}

std::optional<Cause> fault_of(const Hearing& uplink, const Hearing& downlink,
                              std::optional<Micros> duration) {
  if (uplink.announced_at == 0 || downlink.announced_at == 0 ||
      (uplink.packets > 0 && downlink.packets > 0) ||
      duration.value_or(std::max(uplink.duration, downlink.duration)) < kTimeToHear)
    return std::nullopt;
  if (uplink.packets + downlink.packets == 0) {
    return Cause{"no-media", Sender::unknown,
                 "The call has no RTP in either direction, though the capture holds that of other calls.",
                 frames_of({uplink.announced_at, downlink.announced_at})};
  }
  const bool ue_is_silent = uplink.packets == 0;
  const Hearing& heard = ue_is_silent ? downlink : uplink;
  return Cause{"one-way-audio", ue_is_silent ? Sender::ue : Sender::network,
               fmt::format("One-way audio: {} RTP packets went {}, and none {}.", heard.packets,
                           ue_is_silent ? "downlink" : "uplink", ue_is_silent ? "uplink" : "downlink"),
               frames_of({(ue_is_silent ? uplink : downlink).announced_at, heard.first_frame})};
}

}  // namespace

CallMedia::CallMedia(const std::vector<MediaPort>& ports) {
  for (const MediaPort& port : ports) {
    for (const MediaPort::Leg& leg : port.legs) {
      auto& of_call = by_call_id_[leg.call_id];
      if (of_call.empty() || of_call.back() != &port) of_call.push_back(&port);
    }
  }
}

CallMedia::Found CallMedia::of(const Address& ue, std::string_view call_id,
                               std::optional<Micros> duration) const {
  Found found;
  const auto ports = by_call_id_.find(call_id);
  if (ports == by_call_id_.end()) return found;
  Hearing uplink;
  Hearing downlink;
  for (const MediaPort* port : ports->second) {
    const auto leg = std::ranges::find_if(port->legs, [&](const MediaPort::Leg& hop) {
      return hop.call_id == call_id && (hop.source == ue || hop.destination == ue);
    });
    if (leg == port->legs.end()) continue;
    const bool is_far_port = leg->destination == ue;
    if (port->type == "audio" && port->has_listened)
      (is_far_port ? uplink : downlink).announced_at = leg->frame;
    for (const RtpCounts& counts : port->received)
      add_stream(found.streams, {port->type, is_far_port, &counts});
    for (const RtpCounts& counts : port->sent) add_stream(found.streams, {port->type, !is_far_port, &counts});
  }
  std::ranges::stable_sort(found.streams, std::greater(), &Stream::is_uplink);
  for (const Stream& stream : found.streams) {
    if (stream.type != "audio") continue;
    Hearing& hearing = stream.is_uplink ? uplink : downlink;
    hearing.packets += stream.counts->packets;
    hearing.first_frame = stream.counts->first_frame;
    hearing.duration = std::max(hearing.duration, stream.counts->duration);
  }
  found.fault = fault_of(uplink, downlink, duration);
  return found;
}

}  // namespace imslint::ims
