#include "cli/keyed_input.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "cli/output_guard.h"

namespace imslint::cli {

void KeyedInput::define(Command& command) {
  command.option("CAPTURE", "", captures, "A capture file; - is stdin").required();
  command.option("--keys", "FILE", keys, "ESP SAs, CK and IK, or SIM keys; may be repeated");
  command.flag("--rotated", rotated, "Read several files, in their order, as one recording");
}

void KeyedInput::validate() const {
  if (captures.size() > 1 && !rotated) {
    throw InputError("give one capture, or add --rotated if these files are parts of one recording");
  }
  refuse_to_replace(output, captures);
  refuse_to_replace(output, keys);
}

int tell_esp_outcome(const CaptureSummary& summary) {
  tell(fmt::format("{}: {} of {} ESP packets read, {} of them verified", summary.file, summary.esp.decrypted,
                   summary.esp.packets, summary.esp.verified));
  const auto is_repeated_below = [&](const Notice& notice) {
    return std::ranges::any_of(summary.incomplete,
                               [&](auto& reason) { return reason.starts_with(notice.text); });
  };
  for (const Notice& notice : summary.notices) {
    const bool is_about_keys = notice.kind.starts_with("esp-") || notice.kind == "aka-wrong-key" ||
                               notice.kind == "bad-secrets-block" || notice.kind == "key-limit";
    if (!is_about_keys || is_repeated_below(notice)) continue;
    tell(notice.frame == 0 ? notice.text : fmt::format("frame {}: {}", notice.frame, notice.text));
  }
  for (const std::string& reason : summary.incomplete) tell(reason);
  return summary.incomplete.empty() ? kPassed : kIncomplete;
}

}  // namespace imslint::cli
