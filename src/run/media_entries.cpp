#include "run/media_entries.h"

#include "ims/outcomes/call_media.h"
#include "report/privacy/sanitizer.h"
#include "run/collector.h"

namespace imslint::run {

void add_media(const std::vector<MediaPort>& ports, report::Spool<report::CallEntry>& calls) {
  const ims::CallMedia media(ports);
  report::Sanitizer sanitizer;
  calls.rewrite([&](report::CallEntry& call, report::Spool<report::CallEntry>& into) {
    const auto found = media.of(Address::parse(call.ue).value_or(Address()), call.call_id, call.duration);
    for (const auto& [type, is_uplink, counts] : found.streams) {
      call.media.push_back({type, is_uplink ? "uplink" : "downlink", counts->ssrc, counts->first_frame,
                            counts->packets, counts->lost, counts->jitter, counts->longest_gap});
    }
    sanitizer.apply(call.media);
    if (found.fault && call.outcome == "answered") call.cause = cause_entry(*found.fault);
    into.add(call);
  });
}

}  // namespace imslint::run
