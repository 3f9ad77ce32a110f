#include "extract/key_learner.h"

#include <algorithm>

#include "base/text.h"
#include "ipsec/digest.h"
#include "ipsec/hex.h"
#include "sip/params.h"

namespace imslint::extract {
namespace {

std::string_view credential(const sip::Element& element, std::string_view name) {
  return sip::find_param(element.params, name, ',').value_or("");
}

// Tools that anonymise a capture overwrite keys with one repeated digit.
std::optional<ipsec::SessionKeys> unmasked_keys(std::optional<ipsec::Block> ck,
                                                std::optional<ipsec::Block> ik) {
  if (!ck || !ik) return std::nullopt;
  const auto is_blank = [&](const ipsec::Block& key) {
    return std::count(key.begin(), key.end(), key[0]) == 16;
  };
  if (*ck == *ik && is_blank(*ik)) return std::nullopt;
  return ipsec::SessionKeys{*ck, *ik};
}

// A q value in thousandths.
int thousandths(std::string_view q) {
  const bool is_one = take_until(q, '.') == "1";
  const std::string fraction =
      std::string(q.substr(0, 3)).append(3 - std::min<std::size_t>(q.size(), 3), '0');
  return is_one ? 1000 : static_cast<int>(parse_number(fraction).value_or(0));
}

}  // namespace

std::vector<KeyLearner::Mechanism> KeyLearner::mechanisms(const sip::Message& message, sip::HeaderId header) {
  constexpr std::size_t kMaxMechanisms = 32;
  std::vector<Mechanism> found;
  for (const sip::Element& element : message.elements(header)) {
    if (!iequals(element.value, "ipsec-3gpp") || found.size() == kMaxMechanisms) continue;
    const auto param = [&](std::string_view name) {
      return sip::find_param(element.params, name).value_or("");
    };
    found.push_back({ipsec::parse_suite(param("alg"), param("ealg")), ipsec::parse_u32(param("spi-c")),
                     ipsec::parse_u32(param("spi-s")), thousandths(param("q"))});
  }
  return found;
}

void KeyLearner::on_message(Envelope& envelope, const sip::Message& message) {
  const bool is_register = message.method() == "REGISTER";
  esp_.unread().note_sip(envelope.source.address, envelope.destination.address, is_register);
  if (envelope.is_protected)
    envelope.esp_algorithms =
        esp_.algorithms_of({envelope.source.address, envelope.destination.address, envelope.spi});
  if (is_register) on_register(envelope, message);
  if (message.status() == 401) on_challenge(envelope, message);
}

void KeyLearner::on_vector(std::uint64_t frame, std::string_view nonce, std::string_view ck,
                           std::string_view ik, std::string_view xres) {
  esp_.ring().learn(
      {ipsec::Challenge::from_bytes(nonce), unmasked_keys(ipsec::to_block(ck), ipsec::to_block(ik)),
       std::string(xres.size() >= 4 && xres.size() <= 16 ? xres : "")},
      frame);
}

void KeyLearner::on_register(Envelope& envelope, const sip::Message& message) {
  if (message.has(sip::HeaderId::security_client)) {
    // An offer only names the SPIs of SAs that have no packets yet, so little is lost with it.
    if (offers_.size() >= ipsec::KeyRing::kMaxPeers) offers_.clear();
    offers_[{envelope.source.address, envelope.destination.address}] =
        mechanisms(message, sip::HeaderId::security_client);
  }
  const sip::Element authorization = message.first(sip::HeaderId::authorization);
  const auto field = [&](std::string_view name) { return credential(authorization, name); };
  const auto challenge = ipsec::Challenge::from_nonce(field("nonce"));
  if (!challenge) return;
  // The 401 may be missing from the capture.
  esp_.ring().answer(*challenge, envelope.frame);
  const ipsec::AkaVector* answer = esp_.ring().vector_for(*challenge);
  if (!answer) return;
  const auto verdict = ipsec::verify_aka_digest(
      *answer, {field("username"), field("realm"), field("nonce"), field("uri"), field("qop"), field("nc"),
                field("cnonce"), field("algorithm"), field("response"), message.method(), message.sent_body(),
                field("auts")});
  if (verdict != ipsec::DigestVerdict::no_secret) {
    envelope.aka_response_correct = verdict == ipsec::DigestVerdict::correct;
  }
}

ipsec::AkaVector KeyLearner::learn_challenge(std::uint64_t frame, const sip::Message& message) {
  ipsec::KeyRing& ring = esp_.ring();
  for (const sip::Element& element : message.elements(sip::HeaderId::www_authenticate)) {
    ipsec::AkaVector vector{ipsec::Challenge::from_nonce(credential(element, "nonce")),
                            unmasked_keys(ipsec::block_from_hex(credential(element, "ck")),
                                          ipsec::block_from_hex(credential(element, "ik")))};
    const bool is_aka = istarts_with(credential(element, "algorithm"), "AKA");
    if (vector.keys) ring.learn(vector, frame);
    const bool is_answered = vector.challenge && ring.answer(*vector.challenge, frame);
    if (is_aka && vector.challenge && !is_answered && !ring.files().sims().empty() &&
        vector.challenge != last_unanswered_) {
      last_unanswered_ = vector.challenge;
      notices_.add(
          "aka-wrong-key", frame,
          "no given K verifies the AUTN of this challenge: wrong key, wrong OP or OPc, or another SIM");
    }
    if (is_aka || is_answered || vector.keys) return vector;
  }
  return {};
}

void KeyLearner::on_challenge(const Envelope& envelope, const sip::Message& message) {
  const ipsec::AkaVector vector = learn_challenge(envelope.frame, message);
  const std::vector<Mechanism> answers = mechanisms(message, sip::HeaderId::security_server);
  const Address& ue = envelope.destination.address;
  const Address& pcscf = envelope.source.address;
  if (answers.empty() || ue.empty() || envelope.synthetic) return;

  const auto offer = offers_.find({ue, pcscf});
  const auto offered = [&](const Mechanism& answer) -> const Mechanism* {
    if (offer == offers_.end()) return nullptr;
    const auto at = std::find_if(offer->second.begin(), offer->second.end(),
                                 [&](const Mechanism& mechanism) { return mechanism.suite == answer.suite; });
    return at == offer->second.end() ? nullptr : &*at;
  };
  // The UE takes the most preferred mechanism that it supports (RFC 3329 2.3.1).
  const auto rank = [&](const Mechanism& m) { return std::pair(offered(m) != nullptr, m.preference); };
  const Mechanism& server = *std::max_element(
      answers.begin(), answers.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  const Mechanism* client = offered(server);
  if (!client && offer != offers_.end() && !offer->second.empty()) client = &offer->second.front();

  // A packet carries the SPI that its receiver chose.
  ipsec::Agreement agreement{{}, server.suite, vector.challenge, vector.keys};
  for (const auto& spi : {server.client_spi, server.server_spi}) {
    if (spi) agreement.sas.push_back({ue, pcscf, *spi});
  }
  if (agreement.sas.empty()) return;
  for (const ipsec::Agreement& known : esp_.ring().agreements(agreement.sas.front())) {
    const bool is_copy = known.challenge == agreement.challenge && known.keys == agreement.keys;
    if (is_copy && known.lists(agreement.sas.front())) return;
  }
  if (client && client->client_spi) agreement.sas.push_back({pcscf, ue, *client->client_spi});
  if (client && client->server_spi) agreement.sas.push_back({pcscf, ue, *client->server_spi});
  if (on_agreement) on_agreement(agreement);
  esp_.agree(std::move(agreement), envelope.frame);
}

}  // namespace imslint::extract
