#pragma once

#include <vector>

#include "base/media_counts.h"
#include "report/model/spool.h"

namespace imslint::run {

// Gives each call in the closed spool its RTP streams, and the cause that they show, if any.
void add_media(const std::vector<MediaPort>& ports, report::Spool<report::CallEntry>& calls);

}  // namespace imslint::run
