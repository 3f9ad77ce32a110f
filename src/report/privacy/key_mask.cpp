#include "report/privacy/key_mask.h"

#include <algorithm>
#include <array>

#include "base/text.h"

namespace imslint::report {
namespace {

constexpr std::string_view kMask = "[masked]";
constexpr std::size_t kAkaKeyDigits = 32;
constexpr std::size_t kSrtpKeyCharacters = 40;  // the shortest key with its salt
// A search that may find nothing stops here, which keeps the work linear.
constexpr std::size_t kKeySearchReach = 512;
constexpr std::size_t kCryptoSuiteReach = 64;
constexpr std::size_t kShortestKeyPiece = 8;
// Beyond this many keys in a message, every long word is taken for one, which keeps the work linear.
constexpr std::size_t kMaxKnownKeyBytes = 4096;

bool is_hex(char c) {
  return hex_value(c) >= 0;
}

bool is_base64(char c) {
  return is_alpha(c) || is_digit(c) || c == '+' || c == '/';
}

bool is_line_end(char c) {
  return c == '\r' || c == '\n';
}

std::string_view take_while(std::string_view& rest, auto&& belongs) {
  std::size_t length = 0;
  while (length < rest.size() && belongs(rest[length])) ++length;
  const std::string_view taken = rest.substr(0, length);
  rest.remove_prefix(length);
  return taken;
}

// A run of key characters, with those that follow a fold or separator while it is shorter than `full`.
std::string_view take_key(std::string_view rest, bool (*is_key)(char), std::size_t full) {
  const char* const start = rest.data();
  std::size_t count = take_while(rest, [](char c) { return is_base64(c) || c == '='; }).size();
  const char* end = rest.data();
  while (count > 0 && count < full) {
    if (take_while(rest, [](char c) { return is_space(c) || c == ':' || c == '-'; }).empty()) break;
    const std::string_view piece = take_while(rest, is_base64);
    // What follows a short key may be the next header, SDP line or parameter.
    const bool is_name = rest.starts_with('=') || rest.starts_with(": ") || rest.starts_with('-');
    if (piece.empty() || !std::ranges::all_of(piece, is_key) || (is_name && piece.size() == 1)) break;
    count += piece.size();
    end = rest.data();
  }
  return {start, end};
}

std::string_view aka_key(std::string_view rest, bool starts_word) {
  bool assigned = false;
  for (;;) {
    const std::string_view marks = take_while(rest, [](char c) {
      return is_space(c) || std::string_view("=:\"'\\<").find(c) != std::string_view::npos;
    });
    assigned |= marks.find('=') != marks.npos;
    if (!istarts_with(rest, "%3D") && !rest.starts_with("%22")) break;
    rest.remove_prefix(3);
    assigned = true;
  }
  // "track=1" and "RAck: 1" hold none; a whole key is one whatever stands before it.
  if (!starts_word && !assigned) return {};
  const std::string_view key = take_key(rest.substr(0, kKeySearchReach), is_hex, kAkaKeyDigits);
  const auto digits = static_cast<std::size_t>(std::ranges::count_if(key, is_hex));
  return (starts_word && assigned && digits > 0) || digits >= kAkaKeyDigits ? key : std::string_view();
}

std::string_view inline_key(std::string_view rest) {
  const std::string_view marks = take_while(rest, [](char c) { return is_space(c) || c == ':' || c == '='; });
  const std::string_view key = take_key(rest, is_base64, 0);
  if (marks.find(':') == marks.npos) return key.size() >= kSrtpKeyCharacters ? key : std::string_view();
  return key.size() < kShortestKeyPiece ? key : take_key(rest, is_base64, kSrtpKeyCharacters);
}

// The rest of the line, with any lines that are folded onto it.
std::string_view rest_of_line(std::string_view rest) {
  std::size_t end = 0;
  for (;;) {
    end = std::min(rest.find_first_of("\r\n", end), rest.size());
    const std::size_t next = end + (rest.substr(end).starts_with("\r\n") ? 2 : 1);
    if (next >= rest.size() || (rest[next] != ' ' && rest[next] != '\t')) return rest.substr(0, end);
    end = next;
  }
}

std::string_view key_management_data(std::string_view rest) {
  const bool has_value = !take_while(rest, [](char c) { return c == ':' || c == '='; }).empty();
  take_while(rest, [](char c) { return c == ' '; });
  if (!has_value && !istarts_with(rest, "mikey ")) return {};
  return rest_of_line(istarts_with(rest, "mikey ") ? rest.substr(6) : rest);
}

// Follows "crypto" or a suite's name, for a key whose "inline:" is missing or misspelt.
std::string_view unnamed_srtp_key(std::string_view rest) {
  const char* const limit = rest.data() + std::min(rest.size(), kCryptoSuiteReach);
  while (rest.data() < limit && !is_line_end(rest.front())) {
    const std::string_view word = take_key(rest, is_base64, 0);
    if (istarts_with(word, "inline")) break;
    if (word.size() >= kSrtpKeyCharacters) return word;
    rest.remove_prefix(std::max<std::size_t>(word.size(), 1));
  }
  return {};
}

std::string_view mikey_body(std::string_view before, std::string_view rest) {
  const std::string_view name = trim(before.substr(before.size() - std::min<std::size_t>(before.size(), 28)));
  if (!icontains(name, "type") && !icontains(name, "\nc:")) return {};
  const std::string_view headers = rest.substr(0, kKeySearchReach);
  const std::size_t blank = std::min(headers.find("\n\r\n"), headers.find("\n\n"));
  if (blank == rest.npos) return {};
  rest.remove_prefix(blank);
  return trim(rest.substr(0, rest.find("\n--")));
}

std::string_view sdp_key(std::string_view before, std::string_view rest) {
  const bool names_method = istarts_with(rest, "clear:") || istarts_with(rest, "base64:");
  while (before.ends_with(' ') || before.ends_with('\t')) before.remove_suffix(1);
  const bool starts_line = before.empty() || is_line_end(before.back());
  return (starts_line || names_method) && !istarts_with(rest, "prompt") ? rest_of_line(rest)
                                                                        : std::string_view();
}

// The key whose name starts at `at`, if any.
std::string_view key_at(std::string_view text, std::size_t at) {
  const std::string_view before = text.substr(0, at);
  const std::string_view rest = text.substr(at);
  const auto is = [&](std::string_view name) { return istarts_with(rest, name); };
  if (is("ck") || is("ik")) return aka_key(rest.substr(2), at == 0 || !is_base64(before.back()));
  if (is("k=")) return sdp_key(before, rest.substr(2));
  if (is("inline")) return inline_key(rest.substr(6));
  if (is("key-mgmt")) return key_management_data(rest.substr(8));
  if (is("mikey A")) return take_key(rest.substr(6), is_base64, 0);  // MIKEY version 1 in base64
  if (is("/mikey")) return mikey_body(before, rest);
  return is("crypto") || is("_hmac_") || is("aead_") ? unnamed_srtp_key(rest) : std::string_view();
}

// Every string of a report passes through here, so a sieve on the first three letters of those names spares
// nearly all calls of key_at. Each name has one bit, and "?" is any byte.
using NameSieve = std::array<std::array<std::uint16_t, 256>, 3>;
constexpr NameSieve kNameSieve = [] {
  NameSieve sieve{};
  std::uint16_t bit = 1;
  for (const std::string_view name : {"ck?", "ik?", "k=?", "inl", "key", "mik", "/mi", "cry", "_hm", "aea"}) {
    for (std::size_t place = 0; place < sieve.size(); ++place) {
      for (std::size_t byte = 0; byte < 256; ++byte) {
        if (name[place] == '?' || name[place] == to_lower(static_cast<char>(byte))) sieve[place][byte] |= bit;
      }
    }
    bit <<= 1;
  }
  return sieve;
}();

// The first position from `at` on that passes the sieve, or npos.
std::size_t next_name(std::string_view text, std::size_t at) {
  const auto bits = [&](std::size_t place) {
    return kNameSieve[place][static_cast<std::uint8_t>(text[at + place])];
  };
  for (; at + 2 < text.size(); ++at) {
    if ((bits(0) & bits(1) & bits(2)) != 0) return at;
  }
  return std::string_view::npos;
}

std::string mask_known_keys(std::string_view text, const std::vector<std::string_view>& known) {
  std::size_t known_bytes = 0;
  for (const std::string_view key : known) known_bytes += key.size();
  std::string masked;
  while (!text.empty()) {
    masked += take_while(text, [](char c) { return !is_base64(c); });
    const std::string_view word = take_while(text, is_base64);
    const auto overlaps = [&](std::string_view key) {
      return icontains(key, word) || (key.size() >= kShortestKeyPiece && icontains(word, key));
    };
    const bool is_key = known_bytes > kMaxKnownKeyBytes
                            ? word.size() >= 2 * kShortestKeyPiece
                            : word.size() >= kShortestKeyPiece && std::ranges::any_of(known, overlaps);
    masked += is_key ? kMask : word;
  }
  return masked;
}

}  // namespace

std::vector<std::string_view> find_keys(std::string_view text) {
  std::vector<std::string_view> keys;
  for (std::size_t at = next_name(text, 0); at != std::string_view::npos; at = next_name(text, at + 1)) {
    const std::string_view key = key_at(text, at);
    if (key.empty()) continue;
    keys.push_back(key);
    at = static_cast<std::size_t>(key.data() - text.data()) + key.size() - 1;
  }
  return keys;
}

std::string mask_keys(std::string_view text, const std::vector<std::string_view>& known) {
  std::string masked;
  const char* done = text.data();
  for (const std::string_view key : find_keys(text)) {
    masked.append(done, key.data()).append(kMask);
    done = key.data() + key.size();
  }
  masked.append(done, text.data() + text.size());
  return known.empty() ? masked : mask_known_keys(masked, known);
}

}  // namespace imslint::report
