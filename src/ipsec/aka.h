#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "ipsec/crypto.h"

// What a USIM computes from a challenge (TS 33.102 6.3).
namespace imslint::ipsec {

struct Challenge {
  Block rand{};
  Block autn{};

  // RAND, AUTN and optional data (RFC 3310 3.2).
  static std::optional<Challenge> from_bytes(std::string_view bytes);
  // The same in base64.
  static std::optional<Challenge> from_nonce(std::string_view nonce);
  auto operator<=>(const Challenge&) const = default;
};

struct SessionKeys {
  Block ck{};
  Block ik{};

  auto operator<=>(const SessionKeys&) const = default;
};

// The outcome of one challenge. A key file or a capture may give only a part of it.
struct AkaVector {
  std::optional<Challenge> challenge;
  std::optional<SessionKeys> keys;
  std::string res;
  bool res_may_be_shorter = false;  // a test USIM cuts RES to a length that it was configured with

  auto operator<=>(const AkaVector&) const = default;
};

struct Sim {
  Block k{};
  std::optional<Block> opc;
};

// OPc from OP (TS 35.206 4.1).
Block derive_opc(const Block& k, const Block& op);

// Runs Milenage (TS 35.206) and then the test algorithm (TS 34.108 8.1.2), and answers with the one that
// verifies AUTN. Nothing means that the challenge was not made for this SIM.
std::optional<AkaVector> answer_challenge(const Sim& sim, const Challenge& challenge);

}  // namespace imslint::ipsec
