#include "keys/esp_sa_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "ipsec/hex.h"
#include "keys/key_forms.h"

namespace imslint::keys {
namespace {

constexpr std::size_t kShortestHmacKey = 16;

template <typename Algorithm>
struct WiresharkName {
  std::string_view name;
  Algorithm algorithm;
  std::uint8_t icv_size = 0;
};

// The first name of an algorithm is the one that we write.
constexpr WiresharkName<ipsec::Cipher> kCipherNames[] = {
    {"NULL", ipsec::Cipher::null},
    {"AES-CBC [RFC3602]", ipsec::Cipher::aes_cbc},
    {"TripleDES-CBC [RFC2451]", ipsec::Cipher::des3_cbc},
    {"DES-CBC [RFC2405]", ipsec::Cipher::des_cbc},
    {"AES-CTR [RFC3686]", ipsec::Cipher::aes_ctr},
    {"AES-GCM with 16 octet ICV [RFC4106]", ipsec::Cipher::aes_gcm, 16},
    {"AES-GCM with 12 octet ICV [RFC4106]", ipsec::Cipher::aes_gcm, 12},
    {"AES-GCM with 8 octet ICV [RFC4106]", ipsec::Cipher::aes_gcm, 8},
    {"AES-GCM [RFC4106]", ipsec::Cipher::aes_gcm},
    {"AES-GMAC [RFC4543]", ipsec::Cipher::aes_gmac, 16},
    {"3DES-CBC", ipsec::Cipher::des3_cbc},
    {"DES-EDE3-CBC", ipsec::Cipher::des3_cbc},
};

constexpr WiresharkName<ipsec::Integrity> kIntegrityNames[] = {
    {"NULL", ipsec::Integrity::none},
    {"HMAC-SHA-1-96 [RFC2404]", ipsec::Integrity::hmac_sha1, 12},
    {"HMAC-MD5-96 [RFC2403]", ipsec::Integrity::hmac_md5, 12},
    {"HMAC-SHA-256-128 [RFC4868]", ipsec::Integrity::hmac_sha256, 16},
    {"HMAC-SHA-256-96 [draft-ietf-ipsec-ciph-sha-256-00]", ipsec::Integrity::hmac_sha256, 12},
    {"HMAC-SHA-384-192 [RFC4868]", ipsec::Integrity::hmac_sha384, 24},
    {"HMAC-SHA-512-256 [RFC4868]", ipsec::Integrity::hmac_sha512, 32},
    {"ANY 64 bit authentication [no checking]", ipsec::Integrity::none, 8},
    {"ANY 96 bit authentication [no checking]", ipsec::Integrity::none, 12},
    {"ANY 128 bit authentication [no checking]", ipsec::Integrity::none, 16},
    {"ANY 192 bit authentication [no checking]", ipsec::Integrity::none, 24},
    {"ANY 256 bit authentication [no checking]", ipsec::Integrity::none, 32},
    {"MAC-RIPEMD-160-96 [RFC2857]", ipsec::Integrity::none, 12},
    {"HMAC-SHA2-256-128", ipsec::Integrity::hmac_sha256, 16},
};

// Letters and digits before the reference in brackets.
std::string essence(std::string_view name) {
  std::string kept;
  for (const char c : take_until(name, '[')) {
    if (is_alpha(c) || is_digit(c)) kept += to_lower(c);
  }
  return kept;
}

template <typename Algorithm, std::size_t count>
const WiresharkName<Algorithm>* find_name(const WiresharkName<Algorithm> (&names)[count],
                                          std::string_view text) {
  for (const auto& entry : names) {
    if (entry.name == text) return &entry;
  }
  const std::string wanted = essence(text);
  for (const auto& entry : names) {
    if (essence(entry.name) == wanted) return &entry;
  }
  return nullptr;
}

template <typename Algorithm, std::size_t count>
std::string_view name_of(const WiresharkName<Algorithm> (&names)[count], Algorithm algorithm, int icv_size) {
  for (const auto& entry : names) {
    if (entry.algorithm == algorithm && entry.icv_size == icv_size) return entry.name;
  }
  return "unknown";
}

// Takes the text up to the closing quote. Wireshark writes a quote or an unprintable byte as \xNN.
std::string take_quoted_column(std::string_view& rest, const KeyLine& line) {
  const char quote = rest[0];
  const std::size_t close = rest.find(quote, 1);
  if (close == std::string_view::npos) line.fail("a quote is not closed");
  const std::size_t first_escape = rest.substr(0, close).find('\\');
  std::string column(rest.substr(1, std::min(first_escape, close) - 1));
  for (std::size_t i = first_escape; i < close; ++i) {
    if (i + 3 < close && rest.substr(i, 2) == "\\x" && hex_value(rest[i + 2]) >= 0 &&
        hex_value(rest[i + 3]) >= 0) {
      column += static_cast<char>(hex_value(rest[i + 2]) * 16 + hex_value(rest[i + 3]));
      i += 3;
    } else {
      column += rest[i];
    }
  }
  rest.remove_prefix(close + 1);
  return column;
}

std::vector<std::string> split_columns(const KeyLine& line, char separator) {
  std::vector<std::string> columns;
  columns.reserve(10);
  for (std::string_view rest = line.text;; rest.remove_prefix(1)) {
    while (!rest.empty() && rest[0] != separator && is_space(rest[0])) rest.remove_prefix(1);
    const bool quoted = rest.starts_with('"') || rest.starts_with('\'');
    if (quoted) columns.push_back(take_quoted_column(rest, line));
    const std::size_t next = rest.find(separator);
    const std::size_t end = std::min(next, rest.substr(0, next).find(" #"));
    const std::string_view bare = trim(rest.substr(0, end));
    if (!quoted) columns.emplace_back(bare);
    if (quoted && bare.starts_with('#')) break;
    if (quoted && !bare.empty())
      line.fail(fmt::format("text follows the quotes of column {}", columns.size()));
    if (end == std::string_view::npos || rest[end] != separator) break;
    rest.remove_prefix(end);
  }
  while (columns.size() > 8 && columns.back().empty()) columns.pop_back();
  return columns;
}

// Without "0x", hex digits can be meant as hex or, as Wireshark takes them, as text. The packets decide.
std::vector<std::string> key_readings(const std::string& column, std::string_view what, const KeyLine& line) {
  auto bytes = ipsec::from_hex(column);
  if (istarts_with(trim(column), "0x")) {
    // Wireshark puts back a leading zero that was left out.
    if (!bytes) bytes = ipsec::from_hex("0" + std::string(trim(column).substr(2)));
    if (!bytes) line.fail(fmt::format("the {} key starts with 0x but is not hex digits", what));
    return {*bytes};
  }
  if (bytes && !bytes->empty()) return {*bytes, column};
  return {column};
}

struct SpiPattern {
  std::uint32_t value = 0;
  std::uint32_t mask = UINT32_MAX;
};

std::vector<SpiPattern> spi_readings(std::string_view column, const KeyLine& line) {
  if (column == "*") return {{0, 0}};
  std::vector<SpiPattern> readings;
  const bool marked = istarts_with(column, "0x");
  const auto decimal = marked ? std::nullopt : ipsec::parse_u32(column);
  const bool could_be_hex = !parse_number(column) || column.size() == 8;
  if (decimal && !(could_be_hex && column[0] == '0')) readings.push_back({*decimal});
  if (could_be_hex) {
    std::string lowest = (marked ? "" : "0x") + std::string(column);
    std::erase(lowest, ':');
    std::string highest = lowest;
    std::replace(lowest.begin(), lowest.end(), '*', '0');
    std::replace(highest.begin(), highest.end(), '*', 'f');
    const auto low = ipsec::parse_u32(lowest);
    const auto high = ipsec::parse_u32(highest);
    if (low && high) readings.push_back({*low, ~(*low ^ *high)});
  }
  if (readings.empty()) line.pass_over("the SPI (column 4) is not a 32-bit number or *");
  return readings;
}

ipsec::SaKeys read_algorithm_columns(const std::vector<std::string>& columns, const KeyLine& line) {
  const auto* cipher = find_name(kCipherNames, columns[4]);
  const auto* integrity = find_name(kIntegrityNames, columns[6]);
  if (!cipher) {
    line.pass_over(
        "the encryption algorithm (column 5) is none of NULL, AES-CBC, AES-CTR, AES-GCM, AES-GMAC, "
        "TripleDES-CBC and DES-CBC");
  }
  if (!integrity) {
    line.pass_over(
        "the authentication algorithm (column 7) is none of NULL, HMAC-MD5-96, HMAC-SHA-1-96, "
        "HMAC-SHA-256-128, HMAC-SHA-384-192, HMAC-SHA-512-256 and ANY n bit authentication");
  }
  ipsec::SaKeys keys{cipher->algorithm, integrity->algorithm, integrity->icv_size};
  if (keys.is_aead()) {
    keys.integrity = ipsec::Integrity::none;
    if (cipher->icv_size != 0) keys.icv_size = cipher->icv_size;
    if (keys.icv_size == 0) keys.icv_size = 16;
  }
  // Any other further column is somebody's note.
  if (columns.size() > 8 && essence(columns[8]) == "64bit") {
    keys.sequence_high = columns.size() > 9 ? ipsec::parse_u32(trim(columns[9])) : 0;
    if (!keys.sequence_high)
      line.pass_over("the high bits of the sequence number (column 10) are not a number");
  }
  return keys;
}

std::vector<ipsec::SaKeys> read_key_columns(const std::vector<std::string>& columns, const KeyLine& line,
                                            ipsec::Secrets& secrets) {
  ipsec::SaKeys keys = read_algorithm_columns(columns, line);
  const bool signs = keys.integrity != ipsec::Integrity::none;
  const auto cipher_keys =
      key_readings(keys.cipher == ipsec::Cipher::null ? "" : columns[5], "encryption", line);
  auto integrity_keys = key_readings(signs ? columns[7] : "", "authentication", line);
  // Wireshark decrypts whatever this key is, so people leave it out or put in a stand-in.
  const bool lacks_key = signs && integrity_keys.back().size() < kShortestHmacKey;
  if (lacks_key) {
    keys.integrity = ipsec::Integrity::none;
    integrity_keys = {""};
  }
  std::vector<ipsec::SaKeys> readings;
  std::string first_problem;
  for (const std::string& cipher_key : cipher_keys) {
    for (const std::string& integrity_key : integrity_keys) {
      keys.cipher_key = cipher_key;
      keys.integrity_key = integrity_key;
      if (keys.problem().empty()) readings.push_back(keys);
      if (first_problem.empty()) first_problem = keys.problem();
    }
  }
  if (readings.empty()) line.pass_over(first_problem);
  if (lacks_key) {
    secrets.add_remark(
        line.located("the authentication key is missing or too short, so integrity is not checked"));
  }
  return readings;
}

void add_row(const std::vector<std::string>& columns, const KeyLine& line, ipsec::Secrets& secrets) {
  const auto source = ipsec::AddressPattern::parse(trim(columns[1]));
  const auto destination = ipsec::AddressPattern::parse(trim(columns[2]));
  if (!source) line.pass_over("the source (column 2) is not an IP address, a prefix or *");
  if (!destination) line.pass_over("the destination (column 3) is not an IP address, a prefix or *");
  const std::vector<SpiPattern> spis = spi_readings(trim(columns[3]), line);
  for (const ipsec::SaKeys& keys : read_key_columns(columns, line, secrets)) {
    for (const SpiPattern spi : spis)
      secrets.add(ipsec::SaEntry{*source, *destination, spi.value, spi.mask, keys});
  }
}

}  // namespace

bool read_esp_sa_line(const KeyLine& line, ipsec::Secrets& secrets) {
  const std::size_t first_end = line.text.find_first_of(",;\t");
  if (first_end > 16) return false;
  const std::string protocol = essence(line.text.substr(0, first_end));
  if (protocol == "protocol" && icontains(line.text, "spi")) return true;  // the column titles
  if (protocol != "ipv4" && protocol != "ipv6" && protocol != "any") return false;

  const auto columns = split_columns(line, line.text[first_end]);
  if (columns.size() < 8) {
    line.fail(fmt::format("an esp_sa line has 8 or 10 columns, and this one has {}", columns.size()));
  }
  passing_over_unusable(secrets, [&] { add_row(columns, line, secrets); });
  return true;
}

std::string format_esp_sa(const ipsec::SaId& id, const ipsec::SaKeys& keys) {
  const auto key_text = [](const std::string& key) {
    return key.empty() ? "" : "0x" + ipsec::to_hex(as_bytes(key));
  };
  const std::string_view cipher = name_of(kCipherNames, keys.cipher, keys.is_aead() ? keys.icv_size : 0);
  const std::string_view integrity =
      name_of(kIntegrityNames, keys.integrity, keys.is_aead() ? 0 : keys.icv_size);
  std::string line =
      fmt::format(R"("{}","{}","{}","0x{:08x}","{}","{}","{}","{}")", id.source.is_v6() ? "IPv6" : "IPv4",
                  id.source.to_string(), id.destination.to_string(), id.spi, cipher,
                  key_text(keys.cipher_key), integrity, key_text(keys.integrity_key));
  if (keys.sequence_high) line += fmt::format(R"(,"64-bit","0x{:x}")", *keys.sequence_high);
  const bool is_known =
      keys.cipher != ipsec::Cipher::aes_gmac && cipher != "unknown" && integrity != "unknown";
  return is_known ? line : "# Wireshark has no such algorithm: " + line;
}

}  // namespace imslint::keys
