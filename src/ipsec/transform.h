#pragma once

#include <memory>
#include <vector>

#include "ipsec/crypto.h"
#include "ipsec/sa.h"
#include "net/esp_handler.h"

struct evp_cipher_ctx_st;

namespace imslint::ipsec {

// Verifies and decrypts ESP packets with one set of keys. Key schedules are made on first use and kept.
class Transform {
 public:
  enum class Outcome : std::uint8_t {
    opened,
    bad_length,  // the packet cannot have been made with these algorithms
    bad_icv,
    bad_payload,  // the ICV held or could not be checked, but decryption gave noise
  };

  explicit Transform(SaKeys keys) : keys_(std::move(keys)) {}

  const SaKeys& keys() const { return keys_; }
  // `payload` comes to point into `packet` or `buffer`.
  Outcome open(Bytes packet, const SaId& id, std::vector<std::uint8_t>& buffer, net::EspPayload& payload);

 private:
  struct FreeContext {
    void operator()(evp_cipher_ctx_st* context) const;
  };

  bool hmac_holds(Bytes covered, Bytes icv);
  evp_cipher_ctx_st* context();
  void restart(Bytes iv);
  Bytes decrypt(Bytes text, std::vector<std::uint8_t>& buffer);
  std::optional<Bytes> open_aead(Bytes covered, Bytes icv, std::vector<std::uint8_t>& buffer);
  std::optional<Bytes> clear_text(Bytes covered, Bytes icv, std::vector<std::uint8_t>& buffer);

  SaKeys keys_;
  std::unique_ptr<Hmac> hmac_;
  std::unique_ptr<evp_cipher_ctx_st, FreeContext> context_;
  bool cipher_key_proven_ = false;
};

}  // namespace imslint::ipsec
