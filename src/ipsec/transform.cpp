#include "ipsec/transform.h"

#include <openssl/evp.h>

#include <algorithm>
#include <stdexcept>

#include "ipsec/payload.h"

namespace imslint::ipsec {
namespace {

constexpr std::size_t kSaltSize = 4;

bool is_cbc(Cipher cipher) {
  return cipher == Cipher::des_cbc || cipher == Cipher::des3_cbc || cipher == Cipher::aes_cbc;
}

// For CBC, also the size of a block.
std::size_t iv_size(Cipher cipher) {
  if (cipher == Cipher::null) return 0;
  return cipher == Cipher::aes_cbc ? 16 : 8;
}

Hash hash_of(Integrity integrity) {
  switch (integrity) {
    case Integrity::hmac_md5:
      return Hash::md5;
    case Integrity::hmac_sha1:
      return Hash::sha1;
    case Integrity::hmac_sha256:
      return Hash::sha256;
    case Integrity::hmac_sha384:
      return Hash::sha384;
    default:
      return Hash::sha512;
  }
}

const EVP_CIPHER* openssl_cipher(Cipher cipher, std::size_t key_size) {
  const auto by_size = [&](auto aes128, auto aes192, auto aes256) {
    return key_size == 16 ? aes128() : key_size == 24 ? aes192() : aes256();
  };
  switch (cipher) {
    case Cipher::aes_cbc:
      return by_size(EVP_aes_128_cbc, EVP_aes_192_cbc, EVP_aes_256_cbc);
    case Cipher::aes_ctr:
      return by_size(EVP_aes_128_ctr, EVP_aes_192_ctr, EVP_aes_256_ctr);
    case Cipher::aes_gcm:
    case Cipher::aes_gmac:
      return by_size(EVP_aes_128_gcm, EVP_aes_192_gcm, EVP_aes_256_gcm);
    default:
      return EVP_des_ede3_cbc();
  }
}

void expect_openssl(bool succeeded) {
  if (!succeeded) throw std::runtime_error("this system's OpenSSL does not offer a cipher that an SA needs");
}

std::array<std::uint8_t, 4> big_endian(std::uint32_t value) {
  const auto byte = [&](int shift) { return static_cast<std::uint8_t>(value >> shift); };
  return {byte(24), byte(16), byte(8), byte(0)};
}

}  // namespace

void Transform::FreeContext::operator()(EVP_CIPHER_CTX* context) const {
  EVP_CIPHER_CTX_free(context);
}

EVP_CIPHER_CTX* Transform::context() {
  if (context_) return context_.get();
  std::string key = keys_.cipher_key;
  if (!is_cbc(keys_.cipher)) key.resize(key.size() - kSaltSize);
  // OpenSSL 3 keeps single DES in an optional provider; 3DES with one key thrice is the same cipher.
  if (keys_.cipher == Cipher::des_cbc) key += key + key;
  const Block any_iv{};
  context_.reset(EVP_CIPHER_CTX_new());
  expect_openssl(context_ && EVP_DecryptInit_ex(context_.get(), openssl_cipher(keys_.cipher, key.size()),
                                                nullptr, as_bytes(key).data(), any_iv.data()) == 1);
  if (is_cbc(keys_.cipher)) EVP_CIPHER_CTX_set_padding(context_.get(), 0);
  return context_.get();
}

// Salt, IV and a block counter of 1 (RFC 3686 4). GCM reads only the first two (RFC 4106 4).
void Transform::restart(Bytes iv) {
  Block counter{};
  std::copy(keys_.cipher_key.end() - kSaltSize, keys_.cipher_key.end(), counter.begin());
  std::copy(iv.begin(), iv.end(), counter.begin() + kSaltSize);
  counter.back() = 1;
  expect_openssl(EVP_DecryptInit_ex(context(), nullptr, nullptr, nullptr, counter.data()) == 1);
}

Bytes Transform::decrypt(Bytes text, std::vector<std::uint8_t>& buffer) {
  if (buffer.size() < text.size() + EVP_MAX_BLOCK_LENGTH) buffer.resize(text.size() + EVP_MAX_BLOCK_LENGTH);
  int size = 0;
  expect_openssl(
      EVP_DecryptUpdate(context(), buffer.data(), &size, text.data(), static_cast<int>(text.size())) == 1);
  return {buffer.data(), static_cast<std::size_t>(size)};
}

bool Transform::hmac_holds(Bytes covered, Bytes icv) {
  if (!hmac_) hmac_ = Hmac::create(hash_of(keys_.integrity), as_bytes(keys_.integrity_key));
  const auto high = big_endian(keys_.sequence_high.value_or(0));
  const Hmac::Tag tag = hmac_->sign(covered, Bytes(high).first(keys_.sequence_high ? high.size() : 0));
  return std::equal(icv.begin(), icv.end(), tag.begin());
}

std::optional<Bytes> Transform::open_aead(Bytes covered, Bytes icv, std::vector<std::uint8_t>& buffer) {
  const Bytes iv_and_text = covered.subspan(kEspHeaderSize);
  Bytes text = iv_and_text.subspan(iv_size(keys_.cipher));
  restart(iv_and_text.first(iv_size(keys_.cipher)));
  int size = 0;
  const auto authenticate = [&](Bytes bytes) {
    expect_openssl(
        EVP_DecryptUpdate(context(), nullptr, &size, bytes.data(), static_cast<int>(bytes.size())) == 1);
  };
  authenticate(covered.first(4));
  if (keys_.sequence_high) authenticate(big_endian(*keys_.sequence_high));
  authenticate(covered.subspan(4, 4));
  if (keys_.cipher == Cipher::aes_gmac) {
    authenticate(iv_and_text);
  } else {
    text = decrypt(text, buffer);
  }
  Block tag{};
  std::copy(icv.begin(), icv.end(), tag.begin());
  EVP_CIPHER_CTX_ctrl(context(), EVP_CTRL_AEAD_SET_TAG, static_cast<int>(icv.size()), tag.data());
  if (EVP_DecryptFinal_ex(context(), tag.data(), &size) != 1) return std::nullopt;
  return text;
}

std::optional<Bytes> Transform::clear_text(Bytes covered, Bytes icv, std::vector<std::uint8_t>& buffer) {
  if (keys_.is_aead()) return open_aead(covered, icv, buffer);
  if (keys_.integrity != Integrity::none && !hmac_holds(covered, icv)) return std::nullopt;
  const Bytes iv_and_text = covered.subspan(kEspHeaderSize);
  const std::size_t iv = iv_size(keys_.cipher);
  if (keys_.cipher == Cipher::null) return iv_and_text;
  // CBC chains each block to the one before it, so decrypting the IV as a block spares setting it.
  if (is_cbc(keys_.cipher)) return decrypt(iv_and_text, buffer).subspan(iv);
  restart(iv_and_text.first(iv));
  return decrypt(iv_and_text.subspan(iv), buffer);
}

Transform::Outcome Transform::open(Bytes packet, const SaId& id, std::vector<std::uint8_t>& buffer,
                                   net::EspPayload& payload) {
  const std::size_t iv = iv_size(keys_.cipher);
  if (packet.size() < kEspHeaderSize + iv + 2 + keys_.icv_size) return Outcome::bad_length;
  const Bytes covered = packet.first(packet.size() - keys_.icv_size);
  if (is_cbc(keys_.cipher) && ((covered.size() - kEspHeaderSize) & (iv - 1)) != 0) return Outcome::bad_length;
  const auto plain = clear_text(covered, packet.last(keys_.icv_size), buffer);
  if (!plain) return Outcome::bad_icv;
  const auto text = strip_trailer(*plain);
  if (!text) return Outcome::bad_payload;

  // An HMAC vouches for the integrity key alone, so the cipher and its key must show clear text once.
  const bool is_vouched_for = keys_.is_aead() || (keys_.checks_integrity() && cipher_key_proven_);
  if (!is_vouched_for) {
    if (has_sound_header(text->payload, id)) {
      cipher_key_proven_ = true;
    } else if (!text->has_default_padding || !is_opaque_protocol(text->payload.next_header)) {
      return Outcome::bad_payload;
    }
  }
  payload = text->payload;
  return Outcome::opened;
}

}  // namespace imslint::ipsec
