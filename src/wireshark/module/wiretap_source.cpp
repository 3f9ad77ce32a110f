#include "wireshark/module/wiretap_source.h"

#include <wiretap/wtap.h>

#include <utility>

#include "capture/pcapng_block.h"
#include "wireshark/module/series.h"
#include "wireshark/module/startup.h"

namespace imslint::wireshark {
namespace {

// libwiretap's callback has no context pointer. Guarded by library_mutex().
std::vector<std::string> pending_secrets;

void keep_secrets(guint32 type, const void* secrets, guint size) {
  if (type == capture::kEspSecrets || type == capture::kTlsSecrets)
    pending_secrets.emplace_back(static_cast<const char*>(secrets), size);
}

// Only encapsulations whose bytes libwiretap leaves as a pcap file has them.
int link_type_of(int encapsulation) {
  constexpr std::pair<int, int> kLinkTypes[] = {
      {WTAP_ENCAP_NULL, 0},  {WTAP_ENCAP_ETHERNET, 1},  {WTAP_ENCAP_RAW_IP, 101},  {WTAP_ENCAP_LOOP, 108},
      {WTAP_ENCAP_SLL, 113}, {WTAP_ENCAP_RAW_IP4, 228}, {WTAP_ENCAP_RAW_IP6, 229}, {WTAP_ENCAP_SLL2, 276},
  };
  for (const auto& [known, link_type] : kLinkTypes) {
    if (known == encapsulation) return link_type;
  }
  return capture::kNoLinkType;
}

std::string describe_error(int code, gchar* detail) {
  std::string text = wtap_strerror(code);
  if (detail != nullptr) text.append(" (").append(detail).append(")");
  g_free(detail);
  return text;
}

class WiretapSource final : public capture::FrameSource {
 public:
  // The caller holds library_mutex().
  explicit WiretapSource(wtap* file) : file_(file) {
    wtap_set_cb_new_secrets(file_, keep_secrets);
    secrets_.swap(pending_secrets);
  }
  WiretapSource(const WiretapSource&) = delete;
  WiretapSource& operator=(const WiretapSource&) = delete;

  ~WiretapSource() override {
    const std::lock_guard lock(library_mutex());
    record_.reset();
    wtap_close(file_);
  }

  bool next(capture::Frame& frame) override {
    // Wireshark numbers other records too.
    do {
      if (!read_record()) return false;
      ++count_;
    } while (record_->rec_type != REC_TYPE_PACKET);
    for (const std::string& text : std::exchange(secrets_, {})) {
      if (on_secrets) on_secrets(text);
    }
    const wtap_packet_header& header = record_->rec_header.packet_header;
    frame = {.number = count_,
             .link_type = link_type_of(header.pkt_encap),
             .bytes = {record_->start(), header.caplen},
             .wire_length = header.len,
             .native = {reinterpret_cast<const std::uint8_t*>(&header), sizeof header}};
    if ((record_->presence_flags & WTAP_HAS_TS) != 0) frame.set_time(record_->ts.secs, record_->ts.nsecs);
    return true;
  }

  std::string damage() const override { return damage_; }

 private:
  bool read_record() {
    const std::lock_guard lock(library_mutex());
    wtap_rec_reset(record_.get());
    int error = 0;
    gchar* detail = nullptr;
    gint64 offset = 0;
    const bool was_read = record_->read(file_, &error, &detail, &offset);
    for (std::string& text : std::exchange(pending_secrets, {})) secrets_.push_back(std::move(text));
    if (!was_read && error != 0) damage_ = describe_error(error, detail);
    return was_read;
  }

  wtap* file_;
  std::unique_ptr<Record> record_ = std::make_unique<Record>();  // freed while the mutex is held
  std::uint64_t count_ = 0;
  std::vector<std::string> secrets_;
  std::string damage_;
};

}  // namespace

OpenedFile open_with_wiretap(const std::string& path) {
  const std::lock_guard lock(library_mutex());
  start_wiretap();
  int error = 0;
  gchar* detail = nullptr;
  wtap* file = wtap_open_offline(path.c_str(), WTAP_TYPE_AUTO, &error, &detail, FALSE);
  if (file == nullptr && error == WTAP_ERR_FILE_UNKNOWN_FORMAT) return {};
  if (file == nullptr) return {.error = describe_error(error, detail)};
  const char* format = wtap_file_type_subtype_description(wtap_file_type_subtype(file));
  return {std::make_unique<WiretapSource>(file), format != nullptr ? format : ""};
}

}  // namespace imslint::wireshark
