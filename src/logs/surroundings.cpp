#include "logs/surroundings.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/text.h"
#include "logs/line_forms.h"
#include "logs/log_time.h"

namespace imslint::logs {
namespace {

constexpr std::size_t kMaxWordsBytes = 512;
constexpr std::uint16_t kGtpPort = 2152;

// 192.0.2.1:5060, tcpdump's 192.0.2.1.5060, or either after a label such as udp: or [0:0].
std::optional<Endpoint> parse_endpoint(std::string_view word) {
  word = word.substr(0, word.find_last_of("0123456789") + 1);
  const std::size_t sign = word.find_last_of(":.");
  if (sign == kNowhere || std::ranges::count_if(word, [](char c) { return c == ':' || c == '.'; }) < 3)
    return std::nullopt;
  const auto port = parse_number(word.substr(sign + 1));
  // The ends of a tunnel are not those of the message.
  if (!port || *port > UINT16_MAX || *port == kGtpPort) return std::nullopt;
  std::string_view host = word.substr(0, sign);
  if (host.size() > 4 && is_alpha(host[0]) && to_lower(host[2]) > 'f') host.remove_prefix(4);
  if (host.ends_with(']')) host.remove_suffix(1);
  const auto address = Address::parse(host.substr(host.find_last_of("[]/=(") + 1));
  return address ? std::optional(Endpoint{*address, static_cast<std::uint16_t>(*port)}) : std::nullopt;
}

// Two addresses with an arrow, "to" or "from" between them.
bool read_ends(std::string_view words, Envelope& envelope) {
  std::optional<Endpoint> first;
  bool has_direction = false;
  bool is_forward = false;
  for (std::string_view word; !(word = take_word(words)).empty();) {
    if (word.ends_with('>') || iequals(word, "to") || word == "\u2192") {
      has_direction = is_forward = true;
    } else if (word.starts_with("<-") || iequals(word, "from")) {
      has_direction = true;
      is_forward = false;
    } else if (const auto end = parse_endpoint(word); end && first && has_direction) {
      envelope.source = is_forward ? *first : *end;
      envelope.destination = is_forward ? *end : *first;
      return true;
    } else if (end) {
      first = end;
      has_direction = false;
    }
  }
  return false;
}

}  // namespace

void Surroundings::note(std::string_view words) {
  if (trim(words).empty()) return;
  if (const auto time = find_log_time(words, latest_)) {
    latest_ = *time;
    has_time_ = true;
  }
  // "Sent" and "received" say nothing, as the log may be the network's.
  if (contains(words, "UE_TO_NETWORK")) sender_ = Sender::ue;
  if (contains(words, "NETWORK_TO_UE")) sender_ = Sender::network;
  std::rotate(recent_.begin(), recent_.end() - 1, recent_.end());
  recent_[0] = words.substr(0, kMaxWordsBytes);
}

Envelope Surroundings::take(std::string_view message) {
  Envelope envelope{.time = std::exchange(has_time_, false) ? latest_ : kNoTime,
                    .synthetic = true,
                    .sender = std::exchange(sender_, Sender::unknown)};
  bool has_ends = false;
  for (std::string& words : recent_) {
    has_ends = has_ends || read_ends(words, envelope);
    words.clear();
  }
  // Where the log gives no addresses as a rule, these may be from a line about other traffic.
  const auto is_named = [&](const Endpoint& end) { return contains(message, end.address.to_string()); };
  if (has_ends && lacked_addresses_ && !(is_named(envelope.source) && is_named(envelope.destination))) {
    envelope.source = envelope.destination = {};
    has_ends = false;
  }
  lacked_addresses_ = !has_ends;
  return envelope;
}

}  // namespace imslint::logs
