#include "ipsec/aka.h"

#include <algorithm>

#include "base/text.h"

namespace imslint::ipsec {
namespace {

// AUTN is SQN xor AK (6 bytes), AMF (2) and MAC (8).
constexpr std::size_t kSqnSize = 6;
constexpr std::size_t kMacOffset = 8;

Block xored(Block a, const Block& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] ^= b[i];
  return a;
}

Block rotated(Block block, int bytes) {
  std::rotate(block.begin(), block.begin() + bytes, block.end());
  return block;
}

// SQN and AMF, twice over.
Block unmask_sequence(const Block& autn, const Block& ak) {
  Block block;
  for (std::size_t i = 0; i < kMacOffset; ++i) {
    block[i] = block[kMacOffset + i] = i < kSqnSize ? autn[i] ^ ak[i] : autn[i];
  }
  return block;
}

bool holds_mac(const Block& autn, const Block& mac) {
  return std::equal(autn.begin() + kMacOffset, autn.end(), mac.begin());
}

std::optional<AkaVector> run_milenage(const Block& k, const Block& opc, const Challenge& challenge) {
  const Block temp = aes_encrypt(k, xored(challenge.rand, opc));
  const auto output = [&](int rotation, std::uint8_t constant) {
    Block input = rotated(xored(temp, opc), rotation);
    input.back() ^= constant;
    return xored(aes_encrypt(k, input), opc);
  };
  const Block ak_and_res = output(0, 1);
  const Block sequence = unmask_sequence(challenge.autn, ak_and_res);
  const Block mac = xored(aes_encrypt(k, xored(temp, rotated(xored(sequence, opc), 8))), opc);
  if (!holds_mac(challenge.autn, mac)) return std::nullopt;
  return AkaVector{challenge, SessionKeys{output(4, 2), output(8, 4)},
                   std::string(as_text(ak_and_res).substr(8))};
}

std::optional<AkaVector> run_test_algorithm(const Block& k, const Challenge& challenge) {
  const Block xdout = xored(k, challenge.rand);
  const Block mac = xored(xdout, unmask_sequence(challenge.autn, rotated(xdout, 3)));
  if (!holds_mac(challenge.autn, mac)) return std::nullopt;
  return AkaVector{challenge, SessionKeys{rotated(xdout, 1), rotated(xdout, 2)}, std::string(as_text(xdout)),
                   true};
}

}  // namespace

std::optional<Challenge> Challenge::from_bytes(std::string_view bytes) {
  if (bytes.size() < 32) return std::nullopt;
  Challenge challenge;
  std::copy_n(bytes.begin(), 16, challenge.rand.begin());
  std::copy_n(bytes.begin() + 16, 16, challenge.autn.begin());
  return challenge;
}

std::optional<Challenge> Challenge::from_nonce(std::string_view nonce) {
  return from_bytes(base64_decode(nonce).value_or(""));
}

Block derive_opc(const Block& k, const Block& op) {
  return xored(aes_encrypt(k, op), op);
}

std::optional<AkaVector> answer_challenge(const Sim& sim, const Challenge& challenge) {
  if (sim.opc) {
    if (auto answer = run_milenage(sim.k, *sim.opc, challenge)) return answer;
  }
  return run_test_algorithm(sim.k, challenge);
}

}  // namespace imslint::ipsec
