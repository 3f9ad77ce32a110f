#include "extract/file_probe.h"

#include "base/error.h"
#include "base/text.h"
#include "capture/decompressor.h"
#include "capture/input_stream.h"
#include "capture/pcap_source.h"
#include "extract/wireshark_fallback.h"
#include "logs/log_reader.h"

namespace imslint::extract {
namespace {

// Notes and key files are not worth loading libwiretap for.
constexpr std::size_t kShortText = 4096;

bool mentions_sip(capture::InputStream& input) {
  constexpr std::string_view kVersion = "SIP/2.0";
  std::string block(capture::InputStream::kBufferBytes, '\0');
  std::string text;
  while (const std::size_t count = input.read(block.data(), block.size())) {
    text.append(block, 0, count);
    std::erase(text, '\0');  // of UTF-16
    if (icontains(text, kVersion)) return true;
    if (text.size() > kVersion.size()) text.erase(0, text.size() - kVersion.size());
  }
  return false;
}

}  // namespace

bool may_be_capture_or_log(const std::string& path) {
  try {
    capture::InputStream input(path);
    const std::string_view head = input.head();
    if (capture::has_pcap_magic(head) || !input.damage().empty()) return true;
    if (!capture::unread_packing(head).empty()) return icontains(head, ".pcap") || icontains(head, ".cap");
    const bool is_text = head.empty() || logs::starts_as_text(head);
    const bool is_short_text = is_text && head.size() < kShortText;
    if (is_text && mentions_sip(input)) return true;
    if (is_short_text) return false;
    return input.suits_wiretap() ? wiretap_finds_traffic(path) : !is_text;
  } catch (const InputError&) {
    return true;  // reported when the file's turn comes
  }
}

}  // namespace imslint::extract
