#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/envelope.h"
#include "ipsec/esp_reader.h"
#include "sip/message.h"

namespace imslint::extract {

// Tells the ESP reader what the signalling shows about keys: challenges, CK and IK, and sec-agree.
class KeyLearner {
 public:
  KeyLearner(ipsec::EspReader& esp, Notices& notices) : esp_(esp), notices_(notices) {}

  // Takes each message on any leg, before the next packet is decoded. Adds to `envelope` what the keys show.
  void on_message(Envelope& envelope, const sip::Message& message);
  // An authentication vector from a Cx answer, in raw bytes. `nonce` is RAND and AUTN. Any may be empty.
  void on_vector(std::uint64_t frame, std::string_view nonce, std::string_view ck, std::string_view ik,
                 std::string_view xres);

  std::function<void(const ipsec::Agreement&)> on_agreement;

 private:
  struct Mechanism {
    std::optional<ipsec::Suite> suite;
    std::optional<std::uint32_t> client_spi, server_spi;
    int preference = 0;
  };

  static std::vector<Mechanism> mechanisms(const sip::Message& message, sip::HeaderId header);
  void on_register(Envelope& envelope, const sip::Message& message);
  void on_challenge(const Envelope& envelope, const sip::Message& message);
  ipsec::AkaVector learn_challenge(std::uint64_t frame, const sip::Message& message);

  ipsec::EspReader& esp_;
  Notices& notices_;
  // The Security-Client of the last REGISTER between two hosts.
  std::unordered_map<ipsec::SaId, std::vector<Mechanism>, ipsec::SaIdHash> offers_;
  std::optional<ipsec::Challenge> last_unanswered_;
};

}  // namespace imslint::extract
