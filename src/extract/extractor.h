#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "base/capture_summary.h"
#include "extract/message_sink.h"

namespace imslint::ipsec {
class Secrets;
}

namespace imslint::extract {

class EspObserver;

struct ExtractOptions {
  const ipsec::Secrets* secrets = nullptr;  // from the key files; may be null
  EspObserver* esp_observer = nullptr;
  bool wireshark_decoder = false;
  // Called now and then with the bytes of input consumed since the last call.
  std::function<void(std::uint64_t)> on_progress;
};

// Reads one recording, which is one file ("-" for stdin) or the files that it was rotated over, and hands its
// SIP messages to `sink`. It fills all of the summary but the last three SIP counts. A file that cannot be
// read gives a summary with `error`, not an exception.
CaptureSummary extract_messages(const std::vector<std::string>& files, const ExtractOptions& options,
                                MessageSink& sink);

}  // namespace imslint::extract
