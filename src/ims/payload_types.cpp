#include "ims/payload_types.h"

#include <algorithm>

#include "base/text.h"
#include "body/sdp_cache.h"

namespace imslint::ims {
namespace {

// Past this the oldest is forgotten. A stream has 32 dynamic types for each side.
constexpr std::size_t kMaxMeanings = 256;

}  // namespace

ObservedPtr PayloadTypes::learn(const Description& description) {
  ObservedPtr contradicted;
  std::size_t unread = kMaxMeanings;
  const auto sdp = body::read_sdp(description.text);
  for (const body::SdpStream& stream : sdp->streams()) {
    // The place of a stream that has ended may go to a new one (RFC 3264 8.1).
    if (!stream.is_active()) {
      std::erase_if(meanings_, [&](const Meaning& meaning) { return meaning.stream == stream.place; });
      continue;
    }
    for (const body::SdpCodec& codec : stream.codecs) {
      if (!codec.is_listed || codec.rate.empty()) continue;
      if (unread-- == 0) return contradicted;
      const auto known = std::find_if(meanings_.begin(), meanings_.end(), [&](const Meaning& meaning) {
        return meaning.stream == stream.place && meaning.number == codec.payload_type &&
               meaning.message->sender() == description.message->sender();
      });
      if (known != meanings_.end()) {
        if (iequals(known->encoding, codec.encoding)) continue;
        contradicted = known->message;
        meanings_.erase(known);
      }
      if (meanings_.size() == kMaxMeanings) meanings_.erase(meanings_.begin());
      meanings_.push_back(
          {stream.place, std::string(codec.payload_type), std::string(codec.encoding), description.message});
    }
  }
  return contradicted;
}

void PayloadTypes::forget(const ObservedPtr& offer) {
  std::erase_if(meanings_, [&](const Meaning& meaning) { return meaning.message == offer; });
}

}  // namespace imslint::ims
