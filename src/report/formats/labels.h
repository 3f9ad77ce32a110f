#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "report/model/report.h"

// Wording that several formats share.
namespace imslint::report {

// "INVITE", or "200 OK (INVITE)".
std::string message_label(const MessageEntry& message);
// "1 frame", "2 frames".
std::string counted(std::uint64_t count, std::string_view noun);
// "frame 3" or "frames 3, 9"; empty for none.
std::string frame_list(const std::vector<std::uint64_t>& frames);
// "12.345", from microseconds that are not negative.
std::string milliseconds(Micros delay);
// "points to the UE".
std::string_view side_label(std::string_view side);
// "security mechanism: GIBA, assumed ...", and "inferred ...": what the verdicts on a UE rest on.
std::vector<std::string> assumption_labels(const UeEntry& ue);
// "uplink audio: 250 packets, 0 lost, ...".
std::string media_label(const MediaEntry& stream);
// "A.1.1/* for model X".
std::string waiver_label(const Waiver& waiver);

}  // namespace imslint::report
