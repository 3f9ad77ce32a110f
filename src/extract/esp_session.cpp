#include "extract/esp_session.h"

#include "extract/extractor.h"
#include "ipsec/hex.h"
#include "keys/key_file.h"

namespace imslint::extract {

CaptureSummary observe_esp(const std::vector<std::string>& files, const ipsec::Secrets& secrets,
                           EspObserver& observer) {
  struct NoSink final : MessageSink {
    void on_message(const Envelope&, sip::MessagePtr) override {}
    void on_loss(const Loss&) override {}
  } sink;
  ExtractOptions options;
  options.secrets = &secrets;
  options.esp_observer = &observer;
  return extract_messages(files, options, sink);
}

EspSession::EspSession(const ipsec::Secrets* secrets, EspObserver* observer, Notices& notices)
    : observer_(observer), notices_(notices), reader_(secrets, notices), learner_(reader_, notices) {
  if (!observer) return;
  reader_.on_sa = [observer](const auto& id, const auto& keys) { observer->on_sa(id, keys); };
  learner_.on_agreement = [observer](const auto& agreement) { observer->on_agreement(agreement); };
}

std::optional<net::EspPayload> EspSession::open(const net::EspPacket& packet) {
  const auto payload = reader_.open(packet);
  if (payload && observer_) observer_->on_opened(packet, *payload);
  return payload;
}

bool EspSession::has_tls_keys() const {
  return reader_.ring().files().has_tls_keys() || reader_.ring().embedded().has_tls_keys();
}

// RFC 8446 4.1.2 and 5.1.
std::string EspSession::tls_keys_for(Bytes client_hello) const {
  constexpr std::size_t kRandomAt = 11;
  constexpr std::size_t kRandomSize = 32;
  if (client_hello.size() < kRandomAt + kRandomSize || be16(client_hello, 0) != 0x1603 ||
      client_hello[5] != 1 || !has_tls_keys())
    return {};
  const std::string random = ipsec::to_hex(client_hello.subspan(kRandomAt, kRandomSize));
  return reader_.ring().files().tls_keys_for(random) + reader_.ring().embedded().tls_keys_for(random);
}

void EspSession::add_secrets_block(std::string_view text) {
  keys::parse_secrets_block(text, reader_.ring().embedded(), notices_);
}

void EspSession::finish(CaptureSummary& summary) {
  summary.esp = reader_.counts();
  reader_.unread().report(notices_, summary.incomplete);
  if (observer_) observer_->on_end(reader_.ring());
}

}  // namespace imslint::extract
