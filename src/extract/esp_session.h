#pragma once

#include "base/capture_summary.h"
#include "capture/frame_source.h"
#include "extract/key_learner.h"
#include "ipsec/esp_reader.h"

namespace imslint::extract {

// Watches the decryption of one recording, for the commands that export keys or clear text.
class EspObserver {
 public:
  virtual ~EspObserver() = default;
  virtual void on_agreement(const ipsec::Agreement&) {}
  // An SA is first read, or its keys have changed.
  virtual void on_sa(const ipsec::SaId&, const ipsec::SaKeys&) {}
  // Outer packets come before those inside them.
  virtual void on_opened(const net::EspPacket&, const net::EspPayload&) {}
  // Each block of a pcapng file, with the number of the frame before it. It comes before on_frame().
  virtual void on_block(const capture::PcapngBlock&, std::uint64_t) {}
  // In the order of the file, after all the packets in the frame.
  virtual void on_frame(const capture::Frame&) {}
  virtual void on_end(const ipsec::KeyRing&) {}
};

// Reads a recording for `observer` alone.
CaptureSummary observe_esp(const std::vector<std::string>& files, const ipsec::Secrets& secrets,
                           EspObserver& observer);

// All that the extractor needs of ESP and keys for one recording.
class EspSession final : public net::EspHandler {
 public:
  // `secrets` and `observer` may be null.
  EspSession(const ipsec::Secrets* secrets, EspObserver* observer, Notices& notices);

  std::optional<net::EspPayload> open(const net::EspPacket& packet) override;
  bool expects(const net::EspPacket& packet) override { return reader_.expects(packet); }
  void note_key_exchange(const Address& one, const Address& other) override {
    reader_.unread().note_key_exchange(one, other);
  }
  void note_epdg(const Address& address) override { reader_.unread().note_epdg(address); }
  bool has_tls_keys() const;
  // The lines of a key log for the TLS session that this TCP data starts, if it starts one.
  std::string tls_keys_for(Bytes client_hello) const;
  KeyLearner& learner() { return learner_; }
  void on_missing_key(std::function<bool()> find) { reader_.find_more_keys = std::move(find); }
  void add_secrets_block(std::string_view text);
  void end_frame(const capture::Frame& frame) {
    if (observer_) observer_->on_frame(frame);
  }
  // Adds the counts and the reasons for an incomplete result. Call it before listing the notices.
  void finish(CaptureSummary& summary);

 private:
  EspObserver* observer_;
  Notices& notices_;
  ipsec::EspReader reader_;
  KeyLearner learner_;
};

}  // namespace imslint::extract
