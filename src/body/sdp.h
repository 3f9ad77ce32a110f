#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

// A typed view of SDP (RFC 4566). It reads what it can of any text, and judges nothing; a missing field is
// empty. All strings point into that text, or are constants.
namespace imslint::body {

struct SdpLine {
  char type = '\0';
  std::string_view text;  // all that follows the "="
  // The two sides of its first colon, as in "a=rtpmap:97 AMR/8000" and "b=AS:41".
  std::string_view name, value;

  // `key` is "o", "b=AS" or "a=rtpmap". An attribute without a colon has an empty value.
  std::optional<std::string_view> value_for(std::string_view key) const;
};

// A c= line, or the end of the o= line.
struct SdpAddress {
  std::string_view text, network_type, address_type, address;
};

struct SdpOrigin {
  std::string_view text, user, session_id, version;
  SdpAddress address;
};

// An RTP payload type, with its rtpmap and fmtp attributes.
struct SdpCodec {
  std::string_view payload_type;
  std::string_view rtpmap;      // "97 AMR/8000/1"; empty if it has none
  std::string_view name, rate;  // of a static type without rtpmap, those of RFC 3551 6
  std::string_view channels = "1";
  std::string_view parameters;  // "mode-set=0,1; max-red=0"
  bool is_listed = false;       // in the m= line
  std::string_view encoding;    // "AMR/8000"
  std::size_t stream = 0;       // its place
};

// An a=curr, a=des or a=conf line of the type qos (RFC 3312 5).
struct SdpPrecondition {
  std::string_view attribute;  // "curr", "des" or "conf"
  std::string_view text;       // "qos mandatory local sendrecv"
  std::string_view strength, status_type, direction;
};

// The lines of the session, or of one stream.
struct SdpSection {
  std::string_view text;
  std::span<const SdpLine> lines;
  // These two are inherited from the session, and the direction has a default (RFC 4566 5.7, 6).
  SdpAddress connection;
  std::string_view direction = "sendrecv";

  // Of the first line that `key` names.
  std::optional<std::string_view> value_for(std::string_view key) const;
};

struct SdpStream : SdpSection {
  std::size_t place = 0;  // among the streams, which pairs it with one of another description
  std::string_view type, port, protocol;
  std::string_view formats;      // separated by spaces
  std::vector<SdpCodec> codecs;  // in the order of the m= line, then those that only an rtpmap names
  std::vector<SdpPrecondition> preconditions;

  // It is neither declined nor removed (RFC 3264 6, 8.2).
  bool is_active() const;
};

class Sdp {
 public:
  explicit Sdp(std::string_view text);
  Sdp(const Sdp&) = delete;
  Sdp& operator=(const Sdp&) = delete;

  std::span<const SdpLine> lines() const { return lines_; }
  const SdpOrigin& origin() const { return origin_; }
  const SdpSection& session() const { return session_; }
  const std::vector<SdpStream>& streams() const { return streams_; }

 private:
  std::vector<SdpLine> lines_;
  SdpOrigin origin_;
  SdpSection session_;
  std::vector<SdpStream> streams_;
};

}  // namespace imslint::body
