#include "capture/capture_file.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <optional>
#include <utility>

#include "base/error.h"
#include "base/temporary_file.h"
#include "capture/decompressor.h"
#include "capture/pcap_source.h"
#include "capture/pcapng_block.h"
#include "capture/pcapng_source.h"

namespace imslint::capture {
namespace {

class CaptureFile final : public FrameSource {
 public:
  CaptureFile(InputStream& input, SecondReader second_reader)
      : input_(input), second_reader_(std::move(second_reader)) {
    if (input.head().empty()) refuse(input.damage().empty() ? "the file is empty" : input.damage());
    const bool is_pcap = has_pcap_magic(input.head());
    if (const std::string_view packing = unread_packing(input.head()); !is_pcap && !packing.empty())
      refuse(fmt::format("it is packed with {}; unpack it first (gzip, zstd and xz are read as they are)",
                         packing));
    if (input.suits_wiretap()) {
      path_ = input.path();
    } else if (second_reader_ && !is_pcap) {
      spool();
    }
    std::string cause = "it is no capture file and no SIP log";
    if (is_pcap)
      adopt(starts_as_pcapng(input.head()) ? open_pcapng(input, cause) : open_with_libpcap(input, cause));
    if (source_ || open_second_reader()) return;
    refuse(is_pcap || second_cause_.empty() ? cause : fmt::format("{} ({})", cause, second_cause_));
  }

  bool next(Frame& frame) override {
    if (!source_->next(frame)) {
      damage_ = source_->damage();
      // No reader can do better with a file that is cut short.
      const bool cut = damage_.starts_with("truncated") || !input_.damage().empty();
      if (damage_.empty() || cut || !open_second_reader()) return false;
      return resume(frame);
    }
    if (frame.has_pseudo_header() && open_second_reader()) return resume(frame);
    last_number_ = frame.number;
    return true;
  }

  std::string damage() const override { return input_.damage().empty() ? damage_ : input_.damage(); }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("{}: cannot read the capture: {}", input_.name(), cause));
  }

  // The second reader starts at the top of the file.
  bool resume(Frame& frame) {
    damage_.clear();
    while (source_->next(frame)) {
      if (frame.number > last_number_) return true;
    }
    damage_ = source_->damage();
    return false;
  }

  // The second reader needs to seek.
  void spool() {
    const int descriptor = open_temporary_file();
    if (descriptor >= 0) spool_.reset(fdopen(descriptor, "wb"));
    std::string block(1 << 16, '\0');
    bool written = spool_ != nullptr;
    while (written) {
      const std::size_t count = input_.read(block.data(), block.size());
      if (count == 0) break;
      written = std::fwrite(block.data(), 1, count, spool_.get()) == count;
    }
    if (!written || std::fflush(spool_.get()) != 0)
      refuse(fmt::format("cannot copy it to a temporary file in {}: {}; TMPDIR chooses the folder",
                         temporary_folder(), std::strerror(errno)));
    path_ = fmt::format("/proc/self/fd/{}", fileno(spool_.get()));
  }

  bool open_second_reader() {
    if (!second_reader_ || path_.empty()) return false;
    return adopt(std::exchange(second_reader_, nullptr)(path_, second_cause_));
  }

  bool adopt(std::unique_ptr<FrameSource> source) {
    if (!source) return false;
    source_ = std::move(source);
    source_->on_secrets = [this](std::string_view text) {
      if (on_secrets) on_secrets(text);
    };
    source_->on_block = [this](const PcapngBlock& block, std::uint64_t frames_before) {
      if (on_block) on_block(block, frames_before);
    };
    return true;
  }

  InputStream& input_;
  SecondReader second_reader_;
  std::string second_cause_;  // why it could not open the file
  std::string path_;          // empty if the bytes cannot be read again
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> spool_{nullptr, std::fclose};
  std::unique_ptr<FrameSource> source_;
  std::uint64_t last_number_ = 0;
  std::string damage_;
};

std::optional<Micros> time_of_first_frame(const std::string& path) {
  struct stat status {};
  if (path == "-" || stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  try {
    InputStream input(path);
    Frame frame;
    return open_capture(input)->next(frame) ? std::optional(frame.time) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // reported when the file's turn comes
  }
}

}  // namespace

std::unique_ptr<FrameSource> open_capture(InputStream& input, const SecondReader& second_reader) {
  return std::make_unique<CaptureFile>(input, second_reader);
}

std::vector<std::string> in_recording_order(const std::vector<std::string>& paths) {
  if (paths.size() < 2) return paths;
  std::vector<std::pair<Micros, std::size_t>> starts;
  std::vector<std::size_t> places;
  for (std::size_t index = 0; index < paths.size(); ++index) {
    const auto time = time_of_first_frame(paths[index]);
    if (!time) continue;
    starts.emplace_back(*time, index);
    places.push_back(index);
  }
  std::sort(starts.begin(), starts.end());
  std::vector<std::string> ordered = paths;
  for (std::size_t turn = 0; turn < starts.size(); ++turn) ordered[places[turn]] = paths[starts[turn].second];
  return ordered;
}

}  // namespace imslint::capture
