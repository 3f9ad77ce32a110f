#include "report/privacy/pseudonyms.h"

#include <fmt/core.h>

#include <algorithm>
#include <bitset>

#include "base/address.h"
#include "base/text.h"

namespace imslint::report {
namespace {

// One number is written with and without its country code and prefixes, but always ends alike.
constexpr std::size_t kNumberEnding = 7;
constexpr std::size_t kShortestLearnedNumber = 5;
constexpr std::size_t kShortestLearnedWord = 3;
// Longer than any 32-bit counter, so an IMSI, an IMEI or a phone number.
constexpr std::size_t kAlwaysPersonalDigits = 11;
constexpr std::size_t kLongestAddress = 45;
constexpr std::size_t kLongestNumber = 64;

bool is_word_char(char c) {
  return is_alpha(c) || is_digit(c) || static_cast<std::uint8_t>(c) >= 0x80;
}

std::string_view leading(std::string_view text, auto&& belongs) {
  return {text.begin(), std::ranges::find_if_not(text, belongs)};
}

std::string digits_in(std::string_view text) {
  std::string digits;
  std::ranges::copy_if(text, std::back_inserter(digits), is_digit);
  return digits;
}

std::string ending_of(const std::string& digits) {
  return digits.substr(digits.size() - std::min(digits.size(), kNumberEnding));
}

bool is_phone_number(std::string_view text) {
  return text.find_first_not_of("+-.() 0123456789") == std::string_view::npos &&
         std::ranges::any_of(text, is_digit);
}

// Names of roles and services, which a reader needs and which identify no one.
bool is_impersonal(std::string_view word) {
  for (const std::string_view name :
       {"anonymous", "unavailable", "unknown", "user", "orig", "term", "mo", "mt", "sos", "pcscf", "scscf",
        "icscf", "mmtel", "conference", "sip", "ims", "112", "911"}) {
    if (iequals(word, name)) return true;
  }
  return false;
}

// Calls `on_word` and `on_other` with the pieces of `text` in turn.
void split_words(std::string_view text, auto&& on_word, auto&& on_other) {
  while (!text.empty()) {
    const std::string_view word = leading(text, is_word_char);
    if (word.empty()) on_other(text.front());
    if (!word.empty()) on_word(word);
    text.remove_prefix(std::max<std::size_t>(word.size(), 1));
  }
}

// In `shape`, "h" is a hex digit, "9" a digit, and anything else itself.
bool has_shape(std::string_view text, std::string_view shape) {
  const auto fits = [](char c, char wanted) {
    return wanted == 'h' ? hex_value(c) >= 0 : wanted == '9' ? is_digit(c) : c == wanted;
  };
  return std::ranges::equal(text.substr(0, shape.size()), shape, fits);
}

// The digits at the start of `text`, less those that begin an address: a Call-ID may run the two together.
std::size_t digits_before_address(std::string_view text) {
  const std::size_t digits = leading(text, is_digit).size();
  const std::string_view after = text.substr(digits, 12);
  const bool may_be_address = std::ranges::count(after, '.') >= 3 || std::ranges::count(after, ':') >= 2;
  constexpr std::size_t kLongestGroup = 4;
  return !may_be_address          ? digits
         : digits > kLongestGroup ? digits - kLongestGroup
                                  : std::min<std::size_t>(digits, 1);
}

}  // namespace

void Pseudonyms::learn(std::string_view text) {
  for (const PersonalData& data : find_personal_data(text)) learn(data);
}

void Pseudonyms::learn(const PersonalData& data) {
  if (data.kind == PersonalData::Kind::opaque) return;
  const bool is_user = data.kind == PersonalData::Kind::user;
  const auto learn_word = [&](std::string_view word) {
    const std::string digits = digits_in(word);
    if (is_phone_number(word) && digits.size() < kShortestLearnedNumber) return;
    if (is_user && is_phone_number(word)) {
      number_endings_.insert(ending_of(digits));
    } else if (word.size() >= kShortestLearnedWord && !is_impersonal(word)) {
      words_.emplace(is_user ? std::string(word) : lowercase(word), data.kind);
    }
  };
  const std::string text = percent_decode(data.text);
  if (is_user && is_phone_number(text)) return learn_word(text);
  split_words(text, learn_word, [](char) {});
}

std::string Pseudonyms::replace(std::string_view text) {
  std::string out;
  const char* done = text.data();
  for (const PersonalData& data : find_personal_data(text)) {
    replace_by_form({done, data.text.data()}, out);
    out += replace(data);
    done = data.text.data() + data.text.size();
  }
  replace_by_form({done, text.data() + text.size()}, out);
  return out;
}

std::string Pseudonyms::replace(const PersonalData& data) {
  if (data.kind != PersonalData::Kind::user) return word_for(data.kind, data.text);
  const std::string text = percent_decode(data.text);
  if (is_phone_number(text)) return is_impersonal(text) ? text : number_for(text);
  std::bitset<256> written;
  for (const char c : data.text) written[static_cast<std::uint8_t>(c)] = true;
  std::string out;
  split_words(
      text,
      [&](std::string_view word) {
        out += is_impersonal(word)     ? std::string(word)
               : is_phone_number(word) ? number_for(word)
                                       : word_for(data.kind, word);
      },
      // Decoding must not bring in a character that the text did not have.
      [&](char c) { out += written[static_cast<std::uint8_t>(c)] ? c : '_'; });
  return out;
}

std::uint64_t Pseudonyms::ordinal(std::string_view kind, std::string_view value) {
  auto& ordinals = ordinals_[kind];
  return ordinals.emplace(value, ordinals.size() + 1).first->second;
}

std::string Pseudonyms::word_for(PersonalData::Kind kind, std::string_view word) {
  if (kind == PersonalData::Kind::place) return fmt::format("place{}", ordinal("place", lowercase(word)));
  const std::string_view name = kind == PersonalData::Kind::user ? "person" : "hidden";
  return fmt::format("{}{}", name, ordinal(name, word));
}

// The length and the separators stay, as rules judge them. The leading zeros show that it is not real.
std::string Pseudonyms::number_for(std::string_view number) {
  const std::string digits = digits_in(number);
  std::string fake = std::to_string(ordinal("number", digits));
  fake.insert(0, std::max(digits.size(), fake.size() + 2) - fake.size(), '0');
  std::string out;
  std::size_t used = 0;
  for (const char c : number) out += is_digit(c) ? fake[used++] : c;
  return out + fake.substr(used);
}

bool Pseudonyms::is_personal_number(std::string_view number) const {
  const std::string digits = digits_in(number);
  if (digits.size() >= (number.starts_with('+') ? kNumberEnding : kAlwaysPersonalDigits)) return true;
  return digits.size() >= kShortestLearnedNumber && number_endings_.contains(ending_of(digits));
}

void Pseudonyms::replace_by_form(std::string_view text, std::string& out) {
  bool in_word = false;
  while (!text.empty()) {
    std::size_t taken = take_device_id(text, out);
    if (taken == 0) taken = take_address(text, out);
    if (taken == 0 && !in_word) taken = take_known_word(text, out);
    if (taken == 0) taken = take_number(text, out);
    const bool is_escape = taken == 0 && has_shape(text, "%hh");
    if (taken == 0) {
      taken = is_escape ? 3 : std::max<std::size_t>(digits_before_address(text), 1);
      out += text.substr(0, taken);
    }
    in_word = !is_escape && is_word_char(text[taken - 1]);
    text.remove_prefix(taken);
  }
}

std::size_t Pseudonyms::take_address(std::string_view text, std::string& out) {
  const std::string_view run = leading(text.substr(0, kLongestAddress),
                                       [](char c) { return hex_value(c) >= 0 || c == ':' || c == '.'; });
  if (std::ranges::count(run, ':') < 2 && std::ranges::count(run, '.') < 3) return 0;
  for (std::size_t length = run.size(); length >= 4; --length) {
    if (length < text.size() && is_digit(text[length]) && is_digit(text[length - 1])) continue;
    const auto address = Address::parse(run.substr(0, length));
    if (!address) continue;
    if (std::ranges::all_of(address->bytes(), [](std::uint8_t byte) { return byte == 0; })) return 0;
    // From reserved ranges (RFC 1112 4, RFC 6666), which no capture's own addresses come from.
    const std::uint64_t n = ordinal(address->is_v6() ? "ipv6" : "ipv4", address->to_string());
    out += !address->is_v6() ? fmt::format("240.{}.{}.{}", n >> 16 & 255, n >> 8 & 255, n & 255)
           : n >> 16 == 0    ? fmt::format("100::{:x}", n)
                             : fmt::format("100::{:x}:{:x}", n >> 16, n & 0xFFFF);
    return length;
  }
  return 0;
}

std::size_t Pseudonyms::take_device_id(std::string_view text, std::string& out) {
  constexpr std::string_view kUuid = "hhhhhhhh-hhhh-hhhh-hhhh-hhhhhhhhhhhh";
  constexpr std::string_view kImei = "99999999-999999";
  constexpr std::string_view kMac = "hh:hh:hh:hh:hh:hh";
  if (has_shape(text, kUuid)) {
    out += fmt::format("00000000-0000-4000-8000-{:012}",
                       ordinal("uuid", lowercase(text.substr(0, kUuid.size()))));
    return kUuid.size();
  }
  // The spare digit that follows is kept, since a rule asks for it to be 0.
  if (has_shape(text, kImei) && !has_shape(text.substr(kImei.size()), "9")) {
    out += number_for(text.substr(0, kImei.size()));
    return kImei.size();
  }
  if (!has_shape(text, kMac) || has_shape(text.substr(kMac.size()), ":h") ||
      has_shape(text.substr(kMac.size()), "h"))
    return 0;
  out += word_for(PersonalData::Kind::place, text.substr(0, kMac.size()));
  return kMac.size();
}

std::size_t Pseudonyms::take_known_word(std::string_view text, std::string& out) {
  const std::string_view word = leading(text, is_word_char);
  // Degrees of latitude or longitude.
  if (word.size() <= 3 && is_phone_number(word) && has_shape(text.substr(word.size()), ".9999")) {
    const std::size_t length = word.size() + 1 + leading(text.substr(word.size() + 1), is_digit).size();
    out += word_for(PersonalData::Kind::place, text.substr(0, length));
    return length;
  }
  if (word.size() < kShortestLearnedWord) return 0;
  auto known = words_.find(word);
  if (known == words_.end()) {
    known = words_.find(lowercase(word));
    if (known == words_.end() || known->second != PersonalData::Kind::place) return 0;
  }
  out += word_for(known->second, word);
  return word.size();
}

std::size_t Pseudonyms::take_number(std::string_view text, std::string& out) {
  const bool international = has_shape(text, "+9");
  if (!international && !is_digit(text.front())) return 0;
  const std::string_view run =
      text.substr(0, international + leading(text.substr(international), is_digit).size());
  // First with the separators that people write.
  std::string_view spaced = leading(text.substr(0, kLongestNumber), [&](char c) {
    return is_digit(c) || c == '-' ||
           (international && std::string_view("+.() ").find(c) != std::string_view::npos);
  });
  spaced = spaced.substr(0, spaced.find_last_of("0123456789") + 1);
  const std::string_view number = is_personal_number(run) ? run : spaced;
  if (!is_personal_number(number)) return 0;
  out += number_for(number);
  return number.size();
}

}  // namespace imslint::report
