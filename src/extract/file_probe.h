#pragma once

#include <string>

namespace imslint::extract {

// Whether a regular file is worth reading, by its content: pcap or pcapng, text with SIP in it, another
// format in which libwiretap finds traffic, or an archive that names a capture. True too if it cannot be
// opened.
bool may_be_capture_or_log(const std::string& path);

}  // namespace imslint::extract
