#include "ims/conduct/sa_use.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

using sip::HeaderId;

constexpr std::size_t kMaxMechanisms = 32;
// A request may cross the 200 that accepts the new SAs, or its first repeat.
constexpr Micros kTimeToSwitch = 4 * kSecond;
constexpr std::uint16_t kUnprotectedPort = 5060;

struct Mechanism {
  std::string_view alg, ealg = "null", q;
  std::uint32_t spi_c = 0, spi_s = 0, port_c = 0, port_s = 0;

  bool has_algorithms_of(const Mechanism& other) const {
    return iequals(alg, other.alg) && iequals(ealg, other.ealg);
  }
  // A q value orders as its text does, once trailing zeros are gone.
  std::string_view preference() const { return q.substr(0, q.find_last_not_of("0.") + 1); }
};

std::vector<Mechanism> mechanisms_of(const sip::Message& message, HeaderId header) {
  std::vector<Mechanism> mechanisms;
  for (const sip::Element& element : message.elements(header)) {
    if (!iequals(element.value, "ipsec-3gpp") || mechanisms.size() == kMaxMechanisms) continue;
    Mechanism& mechanism = mechanisms.emplace_back();
    std::string_view params = element.params;
    while (const auto param = sip::take_param(params)) {
      const auto number = [&] { return static_cast<std::uint32_t>(parse_number(param->value).value_or(0)); };
      if (iequals(param->name, "alg")) mechanism.alg = param->value;
      if (iequals(param->name, "ealg")) mechanism.ealg = param->value;
      if (iequals(param->name, "q")) mechanism.q = param->value;
      if (iequals(param->name, "spi-c")) mechanism.spi_c = number();
      if (iequals(param->name, "spi-s")) mechanism.spi_s = number();
      if (iequals(param->name, "port-c")) mechanism.port_c = number();
      if (iequals(param->name, "port-s")) mechanism.port_s = number();
    }
  }
  return mechanisms;
}

bool is_complete(const Mechanism& mechanism) {
  return !mechanism.alg.empty() && mechanism.spi_c != 0 && mechanism.spi_s != 0 && mechanism.port_c != 0 &&
         mechanism.port_s != 0;
}

std::string algorithms_in(const std::vector<Mechanism>& mechanisms) {
  std::string text;
  for (const Mechanism& mechanism : mechanisms)
    text += fmt::format("{}{} with {}", text.empty() ? "" : ", ", mechanism.alg, mechanism.ealg);
  return text;
}

std::string algorithms_text(ipsec::Cipher cipher, std::optional<ipsec::Integrity> integrity) {
  constexpr std::string_view kCiphers[] = {"no encryption", "des-cbc", "des-ede3-cbc", "aes-cbc",
                                           "aes-ctr",       "aes-gcm", "aes-gmac"};
  constexpr std::string_view kIntegrities[] = {
      "", "hmac-md5-96", "hmac-sha-1-96", "hmac-sha2-256-128", "hmac-sha2-384", "hmac-sha2-512"};
  const std::string_view check =
      kIntegrities[static_cast<std::size_t>(integrity.value_or(ipsec::Integrity::none))];
  return fmt::format("{}{}{}", check, check.empty() ? "" : " with ",
                     kCiphers[static_cast<std::size_t>(cipher)]);
}

std::size_t call_id_hash(const Context& context) {
  return std::hash<std::string_view>{}(context.message().call_id());
}

}  // namespace

std::uint32_t SaUse::Set::spi_for(const Observed& message) const {
  if (message.network_end().address != peer) return 0;
  const End& to = recipient(message);
  const End& from = message.from_ue() ? ue : network;
  const Envelope& envelope = message.envelope;
  if (envelope.source.port == from.port_c && envelope.destination.port == to.port_s) return to.spi_s;
  return envelope.source.port == from.port_s && envelope.destination.port == to.port_c ? to.spi_c : 0;
}

bool SaUse::observe(const Context& context, Lapses& lapses) {
  const Envelope& envelope = context.current->envelope;
  const int status = context.message().status();
  if (context.is(Fact::answers_challenge)) {
    // SAs that the capture does not know may share ports or SPIs with those that it does.
    const ObservedPtr& challenge = context[Source::agreement].message;
    if (!challenge || std::ranges::count(sets_, challenge->envelope.frame, &Set::frame) == 0) sets_.clear();
  }
  if (context.method == "REGISTER" && status != 0 && !context[Source::request].message) sets_.clear();
  const bool arrives = envelope.synthetic || (envelope.is_protected ? check_protected(context, lapses)
                                                                    : check_clear(context, lapses));
  if (context.method == "REGISTER" && status == 401) on_challenge(context, lapses);
  if (context.method == "REGISTER" && status / 100 == 2) on_acceptance(context);
  return arrives;
}

// The UE takes the most preferred mechanism of the P-CSCF that it supports (TS 24.229 5.1.1.5.1).
void SaUse::on_challenge(const Context& context, Lapses& lapses) {
  const ObservedPtr& request = context[Source::request].message;
  if (!request) return;
  const std::vector<Mechanism> offered = mechanisms_of(*request->message, HeaderId::security_client);
  const std::vector<Mechanism> listed = mechanisms_of(context.message(), HeaderId::security_server);
  if (offered.empty() || listed.empty() || !std::ranges::all_of(offered, is_complete) ||
      !std::ranges::all_of(listed, is_complete)) {
    return;
  }
  Set set{context.current->envelope.frame, call_id_hash(context), context.current->network_end().address};
  const Mechanism* best = nullptr;
  bool knows_suites = true;
  for (const Mechanism& theirs : listed) {
    const auto own =
        std::ranges::find_if(offered, [&](const Mechanism& m) { return m.has_algorithms_of(theirs); });
    if (own == offered.end() || (best && theirs.preference() < best->preference())) continue;
    if (!best || theirs.preference() > best->preference()) {
      best = &theirs;
      set.ue = {own->spi_c, own->spi_s, own->port_c, own->port_s};
      set.network = {theirs.spi_c, theirs.spi_s, theirs.port_c, theirs.port_s};
      set.suites.clear();
    }
    const auto suite = ipsec::parse_suite(theirs.alg, theirs.ealg);
    knows_suites &= suite.has_value();
    if (suite) set.suites.push_back(*suite);
  }
  if (!best) {
    lapses.add(Lapse::no_common_algorithms, context, request->envelope.frame, algorithms_in(offered),
               algorithms_in(listed));
    return;
  }
  lapses.avoid(Lapse::no_common_algorithms);
  // A faulty offer has had its finding, and may not be what the UE can do.
  const auto security_client = static_cast<std::uint32_t>(HeaderId::security_client);
  if (!knows_suites || std::ranges::count(request->faults, security_client, &Fault::header) > 0)
    set.suites.clear();
  if (sets_.size() == kMaxSets) sets_.erase(sets_.begin());
  sets_.push_back(std::move(set));
}

void SaUse::on_acceptance(const Context& context) {
  const auto used = std::find_if(sets_.rbegin(), sets_.rend(),
                                 [&](const Set& set) { return set.spi_for(*context.current) != 0; });
  if (used == sets_.rend() || std::exchange(used->is_accepted, true)) return;
  for (auto set = used + 1; set != sets_.rend(); ++set) {
    Set& older = *set;
    if (older.call_id != used->call_id || older.replaced_in != 0) continue;
    older.replaced_in = context.current->envelope.frame;
    older.replaced_at = context.current->envelope.time;
  }
}

bool SaUse::check_protected(const Context& context, Lapses& lapses) {
  const Observed& message = *context.current;
  const Envelope& envelope = message.envelope;
  Set* same_ports = nullptr;
  Set* same_spi = nullptr;
  for (auto newest = sets_.rbegin(); newest != sets_.rend(); ++newest) {
    Set& set = *newest;
    const std::uint32_t spi = set.spi_for(message);
    if (spi != 0 && spi == envelope.spi) {
      lapses.avoid(Lapse::wrong_spi);
      lapses.avoid(Lapse::wrong_ports);
      if (!message.from_ue()) lapses.avoid(Lapse::network_outside_sas);
      check_age(context, set, lapses);
      return check_algorithms(context, set, lapses);
    }
    const End& to = set.recipient(message);
    const bool has_spi =
        set.peer == message.network_end().address && (to.spi_c == envelope.spi || to.spi_s == envelope.spi);
    if (!same_ports && spi != 0) same_ports = &set;
    if (!same_spi && has_spi) same_spi = &set;
  }
  // With neither the ports nor an SPI of a known set, only the answer to a challenge is known to be meant for
  // it.
  if (!same_ports && !same_spi && context.is(Fact::answers_challenge) && !sets_.empty() &&
      sets_.back().call_id == call_id_hash(context)) {
    same_spi = &sets_.back();
  }
  if (same_ports) {
    report(Lapse::wrong_spi, context, *same_ports, std::to_string(same_ports->spi_for(message)),
           std::to_string(envelope.spi), lapses);
  } else if (same_spi) {
    const End& to = same_spi->recipient(message);
    const End& from = message.from_ue() ? same_spi->ue : same_spi->network;
    const bool to_client = to.spi_c == envelope.spi && to.spi_s != envelope.spi;
    const auto ports = [](std::uint32_t a, std::uint32_t b) {
      return fmt::format("from port {} to {}", a, b);
    };
    report(Lapse::wrong_ports, context, *same_spi,
           to_client ? ports(from.port_s, to.port_c) : ports(from.port_c, to.port_s),
           ports(envelope.source.port, envelope.destination.port), lapses);
  }
  return !same_ports && !same_spi;
}

bool SaUse::check_algorithms(const Context& context, Set& set, Lapses& lapses) {
  const std::optional<EspAlgorithms>& used = context.current->envelope.esp_algorithms;
  if (!used || set.suites.empty()) return true;
  const auto cipher = static_cast<ipsec::Cipher>(used->cipher);
  const auto integrity = static_cast<ipsec::Integrity>(used->integrity);
  const auto fits = [&](ipsec::Suite suite) {
    return suite.cipher == cipher && (integrity == ipsec::Integrity::none || suite.integrity == integrity);
  };
  if (std::ranges::any_of(set.suites, fits)) {
    lapses.avoid(Lapse::wrong_algorithms);
    return true;
  }
  report(Lapse::wrong_algorithms, context, set,
         algorithms_text(set.suites.front().cipher, set.suites.front().integrity),
         algorithms_text(cipher, integrity), lapses);
  return false;
}

// A transaction may finish on the SAs that it began on (TS 33.203 7.4).
void SaUse::check_age(const Context& context, const Set& set, Lapses& lapses) {
  const Observed& message = *context.current;
  if (!message.from_ue() || !context.message().is_request() || context.method == "ACK" ||
      context.method == "CANCEL")
    return;
  if (set.replaced_in == 0) return lapses.avoid(Lapse::stale_sas);
  const Micros age = message.envelope.time - set.replaced_at;
  if (age < kTimeToSwitch) return;
  lapses.add(
      Lapse::stale_sas, context, set.replaced_in, "the new security associations",
      fmt::format("the old SPI {}, {} after the re-authentication", message.envelope.spi, in_seconds(age)));
}

// Clear text between the protected ports may have been captured after decryption.
bool SaUse::check_clear(const Context& context, Lapses& lapses) const {
  const Observed& message = *context.current;
  if (message.from_ue()) return !context.is(Fact::outside_sa);
  const ObservedPtr& request = context[Source::request].message;
  const bool is_request = context.message().is_request();
  const auto is_in_use = [&](const Set& set) {
    return set.is_accepted && set.peer == message.network_end().address;
  };
  const bool needs_sas = is_request ? context.is(Fact::ipsec) && context.is(Fact::registered) &&
                                          !context.is(Fact::sa_missing) && !context.is(Fact::unregistered) &&
                                          std::ranges::any_of(sets_, is_in_use)
                                    : request && request->envelope.is_protected;
  if (!needs_sas) return true;
  const bool may_be_protected =
      sets_.empty() ? message.network_end().port != kUnprotectedPort
                    : std::ranges::any_of(sets_, [&](const Set& set) { return set.spi_for(message) != 0; });
  if (may_be_protected) return true;
  lapses.add(Lapse::network_outside_sas, context, is_request ? sets_.back().frame : request->envelope.frame,
             "ESP",
             fmt::format("clear text from port {} to {}", message.envelope.source.port,
                         message.envelope.destination.port));
  return false;
}

void SaUse::report(Lapse lapse, const Context& context, Set& set, std::string expected, std::string observed,
                   Lapses& lapses) {
  const auto bit = static_cast<std::uint8_t>(1U << static_cast<unsigned>(context.current->sender()));
  if ((set.reported & bit) == 0)
    lapses.add(lapse, context, set.frame, std::move(expected), std::move(observed));
  set.reported |= bit;
}

}  // namespace imslint::ims
