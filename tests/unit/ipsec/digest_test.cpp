#include "ipsec/digest.h"

#include <gtest/gtest.h>

#include "ipsec/hex.h"
#include "keys/key_file.h"

namespace imslint::ipsec {
namespace {

DigestVerdict verdict_with(std::string_view key_text, const DigestFields& fields) {
  Secrets secrets;
  keys::parse_key_text(key_text, "keys", secrets);
  return verify_digest(secrets, fields);
}

// The example of RFC 2617 3.5.
constexpr DigestFields kMufasa{.username = "Mufasa",
                               .realm = "testrealm@host.com",
                               .nonce = "dcd98b7102dd2f0e8b11d0f600bfb0c093",
                               .uri = "/dir/index.html",
                               .qop = "auth",
                               .nonce_count = "00000001",
                               .cnonce = "0a4f113b",
                               .response = "6629fae49393a05397450978507c4ef1",
                               .method = "GET"};

TEST(Digest, ChecksAPassword) {
  EXPECT_EQ(verdict_with("password=Circle Of Life", kMufasa), DigestVerdict::correct);
  EXPECT_EQ(verdict_with("password = \"Circle Of Life\" user=Mufasa", kMufasa), DigestVerdict::correct);
  EXPECT_EQ(verdict_with("password=Circle of life", kMufasa), DigestVerdict::wrong);
  EXPECT_EQ(verdict_with("", kMufasa), DigestVerdict::no_secret);
}

TEST(Digest, DoesNotHoldAnotherSubscribersPasswordAgainstAResponse) {
  EXPECT_EQ(verdict_with("username=Simba password=other", kMufasa), DigestVerdict::no_secret);
  EXPECT_EQ(verdict_with("username=Simba password=other\nusername=Mufasa password=Circle Of Life", kMufasa),
            DigestVerdict::correct);
}

class AkaDigest : public testing::Test {
 protected:
  // The challenge of TestAlgorithm.IsChosenByVerifyingAutn.
  const std::string nonce = "NDQ0NDQ0NDQ0NDQ0NDQ0NDcwMTIzPYAANDU2NzAwsjM=";
  const std::string sim = "k=000102030405060708090a0b0c0d0e0f";

  DigestVerdict verdict(const std::string& key_text, const std::string& res_hex, std::string_view auts = "") {
    const auto md5 = [](const std::string& text) { return hex_digest("MD5", text); };
    const std::string response = md5(md5("u:r:" + from_hex(res_hex).value()) + ":" + nonce +
                                     ":00000001:c:auth-int:" + md5("REGISTER:sip:r:" + md5("body")));
    return verdict_with(key_text, {"u", "r", nonce, "sip:r", "auth-int", "00000001", "c", "AKAv1-MD5",
                                   response, "REGISTER", "body", auts});
  }
};

TEST_F(AkaDigest, TakesEachLengthOfResFromATestSim) {
  EXPECT_EQ(verdict(sim, "34353637303132333c3d3e3f38393a3b"), DigestVerdict::correct);
  EXPECT_EQ(verdict(sim, "3435363730313233"), DigestVerdict::correct);
  EXPECT_EQ(verdict(sim, "343536"), DigestVerdict::wrong);
  EXPECT_EQ(verdict(sim, "3435363730313234"), DigestVerdict::wrong);
}

TEST_F(AkaDigest, IsNotWrongByAnotherSubscribersSecret) {
  EXPECT_EQ(verdict("k=ff0102030405060708090a0b0c0d0e0f", "3435363730313233"), DigestVerdict::no_secret);
  EXPECT_EQ(verdict("password=secret", "3435363730313233"), DigestVerdict::no_secret);
  EXPECT_EQ(verdict("res=1100220033004400", "3435363730313233"), DigestVerdict::no_secret);
}

TEST_F(AkaDigest, HashesResAsRawBytesWithItsZeros) {
  EXPECT_EQ(verdict("res=1100220033004400", "1100220033004400"), DigestVerdict::correct);
  EXPECT_EQ(verdict("res=1100220033004400 nonce=" + nonce, "11"), DigestVerdict::wrong);
}

TEST_F(AkaDigest, TakesAnEmptyPasswordOnlyInAResynchronisation) {
  EXPECT_EQ(verdict(sim, "", "AAAAAAAAAAAAAAAAAAA="), DigestVerdict::correct);
  EXPECT_EQ(verdict(sim, ""), DigestVerdict::wrong);
}

}  // namespace
}  // namespace imslint::ipsec
