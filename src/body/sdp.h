#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace imslint::body {

// The first breach of the grammar of RFC 4566 9 (line form, mandatory lines, their order and fields), or
// nothing.
std::string sdp_error(std::string_view sdp);

// The lines before the first m= line.
std::string_view sdp_session(std::string_view sdp);

// Each media description, from its m= line to the next.
std::vector<std::string_view> sdp_media(std::string_view sdp);

// The trimmed values of the lines of `section` that `key` names. "o" gives what follows "o=". "b=AS" and
// "a=rtpmap" give what follows the colon, and "a=sendrecv" an empty value. Either line ending is read.
std::vector<std::string_view> sdp_values(std::string_view section, std::string_view key);

// "sendrecv", "sendonly", "recvonly" or "inactive": the attribute of `media`, else that of the session, else
// the first (RFC 4566 6).
std::string_view sdp_direction(std::string_view sdp, std::string_view media);

// A direction of media or of a precondition (RFC 3312 5) as the other side sees it.
std::string_view sdp_mirrored(std::string_view direction);

}  // namespace imslint::body
