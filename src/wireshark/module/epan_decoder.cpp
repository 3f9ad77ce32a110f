#include "wireshark/module/epan_decoder.h"

#include <epan/secrets.h>
#include <wiretap/pcap-encap.h>

#include <condition_variable>
#include <cstring>
#include <deque>
#include <utility>

#include "capture/pcapng_block.h"
#include "wireshark/module/catchers.h"
#include "wireshark/module/session.h"
#include "wireshark/module/startup.h"

namespace imslint::wireshark {
namespace {

// When epan forgets, it is shown the latest frames again, so that it can finish what they began.
constexpr std::size_t kFramesReplayed = 1000;

bool leased = false;
std::condition_variable lease_ended;

std::optional<Input> input_of(const capture::Frame& frame) {
  Input input{.bytes = frame.bytes, .wire_length = frame.wire_length, .time = frame.time};
  if (!frame.native.empty()) {
    wtap_packet_header header;
    std::memcpy(&header, frame.native.data(), sizeof header);
    input.encapsulation = header.pkt_encap;
    input.pseudo_header = header.pseudo_header;
  } else {
    input.encapsulation = wtap_pcap_encap_to_wtap_encap(frame.link_type);
  }
  // A user link type means what the user's preferences say, and those are not read.
  const bool is_users = input.encapsulation >= WTAP_ENCAP_USER0 && input.encapsulation <= WTAP_ENCAP_USER15;
  const auto encapsulation = static_cast<guint32>(input.encapsulation);
  if (is_users || dissector_get_uint_handle(find_dissector_table("wtap_encap"), encapsulation) == nullptr) {
    return std::nullopt;
  }
  return input;
}

void enable_transports(gboolean enabled) {
  for (const char* name : {"udp", "tcp", "sctp"})
    proto_set_decoding(proto_get_id_by_filter_name(name), enabled);
}

class EpanDecoder final : public Decoder {
 public:
  explicit EpanDecoder(const Recogniser& recogniser) : catch_{recogniser} {
    std::unique_lock lock(library_mutex());
    lease_ended.wait(lock, [] { return !leased; });
    leased = true;
    Session::instance().forget();
  }
  EpanDecoder(const EpanDecoder&) = delete;
  EpanDecoder& operator=(const EpanDecoder&) = delete;

  ~EpanDecoder() override {
    const std::lock_guard lock(library_mutex());
    leased = false;
    lease_ended.notify_one();
  }

  std::optional<Dissection> decode(const capture::Frame& frame, FieldNames names) override {
    const std::lock_guard lock(library_mutex());
    const std::optional<Input> input = input_of(frame);
    if (!input) return std::nullopt;
    return decode_and_remember(*input, Content::unknown, names);
  }

  std::optional<Dissection> decode_link(const capture::Frame& frame, FieldNames names) override {
    const std::lock_guard lock(library_mutex());
    const std::optional<Input> input = input_of(frame);
    if (!input) return std::nullopt;
    count_frame();
    enable_transports(FALSE);
    Dissection dissection = Session::instance().dissect(*input, names);
    enable_transports(TRUE);
    return dissection;
  }

  Dissection decode(const net::Packet& packet, Content content, FieldNames names) override {
    const std::lock_guard lock(library_mutex());
    const Input input{.bytes = packet.payload,
                      .wire_length = packet.payload.size() + packet.missing,
                      .time = packet.time,
                      .first = dissector_get_uint_handle(find_dissector_table("ip.proto"), packet.protocol),
                      .source = packet.source.address,
                      .destination = packet.destination.address};
    return input.first != nullptr ? decode_and_remember(input, content, names) : Dissection();
  }

  void add_tls_keys(std::string_view key_log) override {
    const std::lock_guard lock(library_mutex());
    secrets_wtap_callback(capture::kTlsSecrets, key_log.data(), static_cast<guint>(key_log.size()));
  }

 private:
  struct Remembered {
    Input input;
    std::string bytes;
    Content content;
  };

  Dissection run(const Input& input, Content content, FieldNames names) {
    catch_.content = content;
    catch_into(&catch_);
    Dissection dissection = Session::instance().dissect(input, names);
    catch_into(nullptr);
    dissection.payloads = std::exchange(catch_.payloads, {});
    return dissection;
  }

  // Counted apart from the session's frames, which another thread's SMS would add to at random.
  void count_frame() {
    if (++frames_ < Session::kFramesRemembered) return;
    frames_ = 0;
    Session::instance().forget();
    for (Remembered& frame : latest_) {
      frame.input.bytes = as_bytes(frame.bytes);
      run(frame.input, frame.content, {});
    }
  }

  Dissection decode_and_remember(const Input& input, Content content, FieldNames names) {
    count_frame();
    if (latest_.size() == kFramesReplayed) latest_.pop_front();
    latest_.push_back({input, std::string(as_text(input.bytes)), content});
    // These point into the reader of a file, which may be closed by then.
    if (input.encapsulation == WTAP_ENCAP_CATAPULT_DCT2000 || input.encapsulation == WTAP_ENCAP_K12)
      latest_.clear();
    return run(input, content, names);
  }

  Catch catch_;
  std::deque<Remembered> latest_;
  guint32 frames_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> new_epan_decoder(const Recogniser& recogniser) {
  return std::make_unique<EpanDecoder>(recogniser);
}

bool is_session_leased() {
  return leased;
}

}  // namespace imslint::wireshark
