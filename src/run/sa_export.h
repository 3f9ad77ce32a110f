#pragma once

#include <string>
#include <vector>

#include "base/capture_summary.h"

namespace imslint::ipsec {
class Secrets;
}

namespace imslint::run {

struct SaExport {
  std::vector<std::string> lines;  // of Wireshark's esp_sa file
  bool reuses_spi = false;         // so Wireshark, which takes the first line that matches, will miss packets
  CaptureSummary summary;
};

// The SAs that opened a packet of the recording, then those that it negotiates but does not use.
SaExport export_sas(const std::vector<std::string>& files, const ipsec::Secrets& secrets);

}  // namespace imslint::run
