#include <algorithm>
#include <span>

#include "base/text.h"
#include "ipsec/hex.h"
#include "keys/key_forms.h"

// `ip xfrm state`. It is read as words, so -s, -o and "ip xfrm state add" commands need no care of their own.
namespace imslint::keys {
namespace {

struct XfrmWord {
  std::string text;
  const KeyLine* line = nullptr;
};

std::vector<XfrmWord> split_xfrm_words(const std::vector<KeyLine>& lines) {
  std::vector<XfrmWord> words;
  for (const KeyLine& line : lines) {
    for (std::string_view rest = line.text; !trim(rest).empty();) {
      std::string word = lowercase(take_word(rest));
      std::erase_if(word, [](char c) { return c == '"' || c == '\'' || c == '\\'; });
      if (!word.empty()) words.push_back({std::move(word), &line});
    }
  }
  return words;
}

class XfrmState {
 public:
  // From "src" up to the next state.
  explicit XfrmState(std::span<const XfrmWord> words) : words_(words) {}

  void add_to(ipsec::Secrets& secrets) const {
    const std::size_t spi_at = find("spi");
    // `ip xfrm policy` prints templates, which have no keys.
    if (word(find("proto") + 1) != "esp" || has("tmpl") || !has("spi")) return;
    std::string_view spi_text = word(spi_at + 1);
    const auto spi = ipsec::parse_u32(take_until(spi_text, '('));
    const auto source = ipsec::AddressPattern::parse(wildcard_if_unspecified(word(1)));
    const auto destination = ipsec::AddressPattern::parse(wildcard_if_unspecified(word(3)));
    if (!spi) fail(spi_at, "the SPI is not a 32-bit number");
    if (!source || !destination) fail(0, "src or dst is not an IP address");
    if (*spi == 0) return;  // still being negotiated

    ipsec::SaEntry entry{*source, *destination, *spi};
    if (!has("enc") && !has("aead")) fail(spi_at, "this state has no enc or aead line");
    if (has("auth-trunc") || has("auth"))
      read_integrity(std::min(find("auth-trunc"), find("auth")), entry.keys);
    const std::size_t cipher_at = std::min(find("enc"), find("aead"));
    read_cipher(cipher_at, entry.keys);
    if (has("seq-hi") && has_flag_esn())
      entry.keys.sequence_high = std::max(number("seq-hi"), number("oseq-hi"));
    if (!entry.keys.problem().empty()) fail(cipher_at, entry.keys.problem());
    secrets.add(std::move(entry));
  }

 private:
  static std::string_view wildcard_if_unspecified(std::string_view address) {
    return address == "0.0.0.0" || address == "::" ? "*" : address;
  }

  std::string_view word(std::size_t at) const {
    return at < words_.size() ? std::string_view(words_[at].text) : std::string_view();
  }
  std::size_t find(std::string_view text) const {
    std::size_t at = 0;
    while (at < words_.size() && words_[at].text != text) ++at;
    return at;
  }
  bool has(std::string_view text) const { return find(text) < words_.size(); }
  // "anti-replay esn context" is also printed for a wide replay window with 32-bit numbers.
  bool has_flag_esn() const { return has("esn") && word(find("esn") - 1) != "anti-replay"; }
  std::uint32_t number(std::string_view name) const {
    std::string_view text = word(find(name) + 1);
    return ipsec::parse_u32(take_until(text, ',')).value_or(0);
  }
  [[noreturn]] void fail(std::size_t at, std::string_view cause) const { words_[at].line->fail(cause); }

  // The key after the algorithm's name at `at + 1`.
  std::string key(std::size_t at) const {
    if (word(at + 2) == "<<keys")
      fail(at, "the keys are hidden; run `ip xfrm state` as root, without nokeys");
    const auto bytes = ipsec::from_hex(word(at + 2));
    if (!bytes || bytes->empty()) fail(at, "the key is missing or is not pairs of hex digits");
    return *bytes;
  }

  std::uint8_t icv_size(std::size_t at) const {
    // With -s, "(160 bits)" comes between the key and the ICV's length.
    const auto bits = parse_number(word(word(at + 3).starts_with('(') ? at + 5 : at + 3));
    if (!bits || *bits > 512) fail(at, "the ICV length in bits must follow the key");
    return static_cast<std::uint8_t>(*bits / 8);
  }

  // The ICV of another algorithm, such as xcbc(aes), is skipped unchecked.
  void read_integrity(std::size_t at, ipsec::SaKeys& keys) const {
    const std::string_view name = word(at + 1);
    if (icontains(name, "null")) return;
    if (icontains(name, "md5")) keys.integrity = ipsec::Integrity::hmac_md5;
    if (icontains(name, "sha1")) keys.integrity = ipsec::Integrity::hmac_sha1;
    if (icontains(name, "sha256")) keys.integrity = ipsec::Integrity::hmac_sha256;
    if (icontains(name, "sha384")) keys.integrity = ipsec::Integrity::hmac_sha384;
    if (icontains(name, "sha512")) keys.integrity = ipsec::Integrity::hmac_sha512;
    if (keys.integrity != ipsec::Integrity::none) keys.integrity_key = key(at);
    keys.icv_size = keys.integrity == ipsec::Integrity::hmac_sha384   ? 24
                    : keys.integrity == ipsec::Integrity::hmac_sha512 ? 32
                                                                      : 12;
    if (word(at) == "auth-trunc") keys.icv_size = icv_size(at);
  }

  void read_cipher(std::size_t at, ipsec::SaKeys& keys) const {
    constexpr std::pair<std::string_view, ipsec::Cipher> kNames[] = {
        {"cbc(aes)", ipsec::Cipher::aes_cbc},          {"aes", ipsec::Cipher::aes_cbc},
        {"cbc(des3_ede)", ipsec::Cipher::des3_cbc},    {"des3_ede", ipsec::Cipher::des3_cbc},
        {"cbc(des)", ipsec::Cipher::des_cbc},          {"des", ipsec::Cipher::des_cbc},
        {"rfc3686(ctr(aes))", ipsec::Cipher::aes_ctr}, {"rfc4106(gcm(aes))", ipsec::Cipher::aes_gcm},
        {"rfc4543(gcm(aes))", ipsec::Cipher::aes_gmac}};
    if (icontains(word(at + 1), "cipher_null")) return;
    for (const auto& [name, cipher] : kNames) {
      if (word(at + 1) != name) continue;
      keys.cipher = cipher;
      keys.cipher_key = key(at);
      if (keys.is_aead()) keys.icv_size = icv_size(at);
      return;
    }
    words_[at].line->pass_over(
        "the cipher is none of cipher_null, cbc(aes), cbc(des3_ede), cbc(des), rfc3686, rfc4106 and rfc4543");
  }

  std::span<const XfrmWord> words_;
};

}  // namespace

void read_xfrm_states(const std::vector<KeyLine>& lines, ipsec::Secrets& secrets) {
  const auto names_esp = [](const KeyLine& line) {
    return icontains(line.text, "proto ") && icontains(line.text, " esp ");
  };
  if (std::none_of(lines.begin(), lines.end(), names_esp)) return;
  const std::vector<XfrmWord> words = split_xfrm_words(lines);
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i + 3 < words.size(); ++i) {
    const bool is_nested = i > 0 && (words[i - 1].text == "sel" || words[i - 1].text == "tmpl");
    if (words[i].text == "src" && words[i + 2].text == "dst" && !is_nested) starts.push_back(i);
  }
  starts.push_back(words.size());
  for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
    const XfrmState state{std::span(words).subspan(starts[i], starts[i + 1] - starts[i])};
    passing_over_unusable(secrets, [&] { state.add_to(secrets); });
  }
}

}  // namespace imslint::keys
