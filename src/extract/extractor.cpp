#include "extract/extractor.h"

#include <fmt/core.h>

#include <memory>

#include "base/error.h"
#include "capture/capture_file.h"
#include "capture/decompressor.h"
#include "capture/pcap_source.h"
#include "extract/esp_session.h"
#include "extract/log_messages.h"
#include "extract/ordered_reader.h"
#include "extract/outbox.h"
#include "extract/packet_reader.h"
#include "extract/wireshark_fallback.h"
#include "logs/log_reader.h"

namespace imslint::extract {
namespace {

// Joins the files of one recording to the readers of packets, keys and text logs.
class Extractor {
 public:
  Extractor(const ExtractOptions& options, MessageSink& sink)
      : options_(options),
        outbox_(sink, summary_, notices_),
        esp_(options.secrets, options.esp_observer, notices_),
        packets_(outbox_, esp_, media_),
        frames_(packets_, esp_, notices_, options.wireshark_decoder || options.esp_observer != nullptr),
        fallback_(make_wireshark_fallback(packets_, outbox_, esp_, options.wireshark_decoder)) {
    outbox_.on_found = [this](Envelope& envelope, const sip::MessagePtr& message) {
      esp_.learner().on_message(envelope, *message);
      media_.on_message(envelope, message);
    };
    packets_.use_fallback(fallback_.get(), options.wireshark_decoder);
  }

  CaptureSummary run(const std::vector<std::string>& files) {
    for (const std::string& path : capture::in_recording_order(files)) {
      if (summary_.file.empty()) summary_.file = path;
      if (files.size() > 1)
        notices_.add("rotated-file", summary_.frames + 1, fmt::format("{} starts here", path));
      keep_error([&] { read_file(path, files.size() > 1); });
    }
    keep_error([&] { frames_.flush(); });
    packets_.finish();
    esp_.finish(summary_);
    summary_.media = media_.finish();
    summary_.notices = notices_.list();
    return std::move(summary_);
  }

 private:
  void keep_error(auto step) {
    try {
      step();
    } catch (const InputError& error) {
      if (summary_.error.empty()) summary_.error = error.what();
    }
  }

  void read_file(const std::string& path, bool is_part) {
    capture::InputStream input(path, options_.on_progress);
    // A ring buffer's newest part is empty until its writer flushes.
    if (is_part && input.head().empty() && input.damage().empty()) return;
    if (capture::has_pcap_magic(input.head()) || !capture::unread_packing(input.head()).empty() ||
        !logs::starts_as_text(input.head()))
      return read_frames(input);

    frames_.flush();
    const LogCounts log = read_text_log(input, summary_.frames, outbox_);
    if (log.messages > 0) {
      summary_.frames += log.lines;
      return report_end(input, input.damage());
    }
    if (!input.is_regular_file() || !read_text_as_frames(path)) {
      throw InputError(fmt::format(
          "{}: cannot read the capture: it is no capture file and no SIP log (the text holds no SIP message)",
          input.name()));
    }
  }

  // Some capture formats are text. Which one libwiretap guesses for other text helps nobody.
  bool read_text_as_frames(const std::string& path) {
    const std::uint64_t frames_before = summary_.frames;
    try {
      capture::InputStream input(path);
      read_frames(input);
    } catch (const InputError&) {
      if (summary_.frames > frames_before) throw;
      return false;
    }
    return true;
  }

  void read_frames(capture::InputStream& input) {
    const auto source = capture::open_capture(input, [this](const std::string& path, std::string& why_not) {
      return fallback_->open(path, why_not);
    });
    source->on_secrets = [this](std::string_view text) { esp_.add_secrets_block(text); };
    const std::uint64_t frames_before = summary_.frames;
    if (EspObserver* observer = options_.esp_observer) {
      source->on_block = [=](const capture::PcapngBlock& block, std::uint64_t frames) {
        observer->on_block(block, frames_before + frames);
      };
    }
    capture::Frame frame;
    while (source->next(frame)) {
      frame.number += frames_before;
      summary_.frames = frame.number;
      summary_.end = frame.time;
      frames_.read(frame);
    }
    // libwiretap's headers may point into its reader.
    if (!frame.native.empty()) frames_.flush();
    report_end(input, source->damage());
  }

  void report_end(const capture::InputStream& input, const std::string& cause) {
    if (input.was_interrupted())
      notices_.add("interrupted", summary_.frames, fmt::format("Ctrl-C ended {} here", input.name()));
    if (cause.empty()) return;
    const std::string text =
        fmt::format("{} is cut short or damaged after frame {} ({})", input.name(), summary_.frames, cause);
    notices_.add("cut-file", summary_.frames, text);
    outbox_.incomplete(text + "; copy or record it again.");
  }

  const ExtractOptions& options_;
  CaptureSummary summary_;
  Notices notices_;
  Outbox outbox_;
  EspSession esp_;
  MediaPorts media_{notices_};
  PacketReader packets_;
  OrderedReader frames_;
  std::unique_ptr<Fallback> fallback_;
};

}  // namespace

CaptureSummary extract_messages(const std::vector<std::string>& files, const ExtractOptions& options,
                                MessageSink& sink) {
  return Extractor(options, sink).run(files);
}

}  // namespace imslint::extract
