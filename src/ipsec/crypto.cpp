#include "ipsec/crypto.h"

// The EVP interface of OpenSSL 3.0 allocates whenever a hash state is copied, which HMAC does twice a
// packet. The older functions reach the same assembly code and keep their state in a plain struct.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/aes.h>
#include <openssl/evp.h>
#include <openssl/md5.h>
#include <openssl/sha.h>

#include <algorithm>
#include <stdexcept>

#include "ipsec/hex.h"

namespace imslint::ipsec {
namespace {

// RFC 2104.
template <typename State, auto init, auto update, auto finish, std::size_t block_size, std::size_t tag_size>
class KeyedHash final : public Hmac {
 public:
  explicit KeyedHash(Bytes key) {
    std::array<std::uint8_t, block_size> padded{};
    if (key.size() > block_size) {
      init(&inner_);
      update(&inner_, key.data(), key.size());
      finish(padded.data(), &inner_);
    } else {
      std::copy(key.begin(), key.end(), padded.begin());
    }
    start(inner_, padded, 0x36);
    start(outer_, padded, 0x5C);
  }

  Tag sign(Bytes message, Bytes suffix) const override {
    Tag tag{};
    State state = inner_;
    update(&state, message.data(), message.size());
    update(&state, suffix.data(), suffix.size());
    finish(tag.data(), &state);
    state = outer_;
    update(&state, tag.data(), tag_size);
    finish(tag.data(), &state);
    return tag;
  }

 private:
  static void start(State& state, std::array<std::uint8_t, block_size> block, std::uint8_t pad) {
    for (std::uint8_t& byte : block) byte ^= pad;
    init(&state);
    update(&state, block.data(), block.size());
  }

  State inner_{};
  State outer_{};
};

}  // namespace

std::unique_ptr<Hmac> Hmac::create(Hash hash, Bytes key) {
  switch (hash) {
    case Hash::md5:
      return std::make_unique<KeyedHash<MD5_CTX, MD5_Init, MD5_Update, MD5_Final, 64, 16>>(key);
    case Hash::sha1:
      return std::make_unique<KeyedHash<SHA_CTX, SHA1_Init, SHA1_Update, SHA1_Final, 64, 20>>(key);
    case Hash::sha256:
      return std::make_unique<KeyedHash<SHA256_CTX, SHA256_Init, SHA256_Update, SHA256_Final, 64, 32>>(key);
    case Hash::sha384:
      return std::make_unique<KeyedHash<SHA512_CTX, SHA384_Init, SHA384_Update, SHA384_Final, 128, 48>>(key);
    case Hash::sha512:
      break;
  }
  return std::make_unique<KeyedHash<SHA512_CTX, SHA512_Init, SHA512_Update, SHA512_Final, 128, 64>>(key);
}

std::string hex_digest(const char* name, std::string_view text) {
  std::array<std::uint8_t, EVP_MAX_MD_SIZE> digest{};
  std::size_t size = 0;
  if (!EVP_Q_digest(nullptr, name, nullptr, text.data(), text.size(), digest.data(), &size)) {
    throw std::runtime_error(std::string("this system's OpenSSL does not offer ") + name);
  }
  return to_hex({digest.data(), size});
}

Block aes_encrypt(const Block& key, const Block& plain) {
  AES_KEY schedule;
  AES_set_encrypt_key(key.data(), 128, &schedule);
  Block encrypted;
  AES_encrypt(plain.data(), encrypted.data(), &schedule);
  return encrypted;
}

}  // namespace imslint::ipsec
