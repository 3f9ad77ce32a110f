#include "ipsec/digest.h"

#include <fmt/core.h>

#include "base/text.h"
#include "ipsec/secrets.h"

namespace imslint::ipsec {
namespace {

struct DigestAlgorithm {
  const char* hash = nullptr;  // null if we do not know it
  bool is_aka = false;
  bool is_session = false;
};

DigestAlgorithm parse_digest_algorithm(std::string_view text) {
  const std::string lower = lowercase(text);
  std::string_view name = lower;
  DigestAlgorithm algorithm;
  algorithm.is_aka = name.starts_with("akav1-");
  if (algorithm.is_aka) name.remove_prefix(6);
  algorithm.is_session = name.ends_with("-sess");
  if (algorithm.is_session) name.remove_suffix(5);
  if (name.empty() || name == "md5") algorithm.hash = "MD5";
  if (name == "sha-256") algorithm.hash = "SHA256";
  if (name == "sha-512-256") algorithm.hash = "SHA512-256";
  return algorithm;
}

// RFC 2617 3.2.2.1 to 3.2.2.3.
bool response_follows_from(std::string_view password, const DigestAlgorithm& algorithm,
                           const DigestFields& f) {
  const auto hash = [&](std::string_view text) { return hex_digest(algorithm.hash, text); };
  std::string secret = hash(fmt::format("{}:{}:{}", f.username, f.realm, password));
  if (algorithm.is_session) secret = hash(fmt::format("{}:{}:{}", secret, f.nonce, f.cnonce));
  const std::string body = iequals(f.qop, "auth-int") ? ":" + hash(f.body) : "";
  const std::string request = hash(fmt::format("{}:{}{}", f.method, f.uri, body));
  const std::string protection =
      f.qop.empty() ? "" : fmt::format("{}:{}:{}:", f.nonce_count, f.cnonce, f.qop);
  return iequals(f.response, hash(fmt::format("{}:{}:{}{}", secret, f.nonce, protection, request)));
}

// A name without a domain stands for that user in any domain.
bool names_user(std::string_view name, std::string_view username) {
  return iequals(name, username) || iequals(name, username.substr(0, username.find('@')));
}

DigestVerdict verify_password(const Secrets& secrets, const DigestAlgorithm& algorithm,
                              const DigestFields& fields) {
  DigestVerdict verdict = DigestVerdict::no_secret;
  for (const Password& password : secrets.passwords()) {
    if (!password.username.empty() && !names_user(password.username, fields.username)) continue;
    if (response_follows_from(password.text, algorithm, fields)) return DigestVerdict::correct;
    verdict = DigestVerdict::wrong;
  }
  return verdict;
}

}  // namespace

DigestVerdict verify_aka_digest(const AkaVector& answer, const DigestFields& fields) {
  const DigestAlgorithm algorithm = parse_digest_algorithm(fields.algorithm);
  if (!algorithm.hash || answer.res.empty() || fields.response.empty()) return DigestVerdict::no_secret;
  if (!fields.auts.empty()) {
    // Handsets differ in what they hash here, and the network does not look at it.
    return response_follows_from("", algorithm, fields) ? DigestVerdict::correct : DigestVerdict::no_secret;
  }
  const std::size_t shortest = answer.res_may_be_shorter ? 4 : answer.res.size();
  for (std::size_t size = answer.res.size(); size >= shortest; --size) {
    if (response_follows_from(answer.res.substr(0, size), algorithm, fields)) return DigestVerdict::correct;
  }
  return DigestVerdict::wrong;
}

DigestVerdict verify_digest(const Secrets& secrets, const DigestFields& fields) {
  const DigestAlgorithm algorithm = parse_digest_algorithm(fields.algorithm);
  if (!algorithm.hash || fields.nonce.empty() || fields.response.empty()) return DigestVerdict::no_secret;
  if (const auto challenge = Challenge::from_nonce(fields.nonce)) {
    const auto answer = secrets.answer(*challenge);
    if (answer && !answer->res.empty()) return verify_aka_digest(*answer, fields);
    // A RES that names no challenge can confirm a response, but it may belong to another one.
    for (const AkaVector& vector : secrets.vectors()) {
      if (!vector.challenge && verify_aka_digest(vector, fields) == DigestVerdict::correct) {
        return DigestVerdict::correct;
      }
    }
  }
  return algorithm.is_aka ? DigestVerdict::no_secret : verify_password(secrets, algorithm, fields);
}

}  // namespace imslint::ipsec
