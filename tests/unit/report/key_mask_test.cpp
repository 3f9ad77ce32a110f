#include "report/privacy/key_mask.h"

#include <gmock/gmock.h>

namespace imslint::report {
namespace {

TEST(KeyMask, MasksAkaKeysHoweverTheyAreWritten) {
  const std::string a = "0f1e2d3c4b5a6978", b = "8796a5b4c3d2e1f0";
  for (const std::string& text :
       {"ck=\"" + a + b + "\"", "IK = " + a + b + ", qop=auth", "nonce=\"x\"ck=\"" + a + b,
        "ik\r\n =\r\n\t\"" + a + b + "\"", "ck=\"" + a + "\r\n " + b + "\"", "ck=\"" + a + "\r\n" + b + "\"",
        "ck: " + a + b, "ik \"" + a + b + "\"", "qop=authck=" + a + b, "ck%3D%22" + a + b,
        "ck=\\\"0x" + a + b, "ck='" + a + "'"}) {
    const std::string masked = mask_keys(text);
    EXPECT_THAT(masked, testing::Not(testing::AnyOf(testing::HasSubstr(a), testing::HasSubstr(b)))) << text;
    EXPECT_EQ(mask_keys(masked), masked);
  }
  EXPECT_EQ(mask_keys("Digest ck=\"" + a + b + "\", ik=\"" + b + a + "\", qop=auth"),
            "Digest ck=\"[masked]\", ik=\"[masked]\", qop=auth");
}

TEST(KeyMask, MasksMediaKeys) {
  const std::string key = "MTIzNDU2Nzg5MGFiY2RlZmdoaWprbG1ub3Bxcn+/";
  const std::pair<std::string, std::string> cases[] = {
      {"a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:" + key + "|2^20;INLINE: " + key + "\r\na=x",
       "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:[masked]|2^20;INLINE: [masked]\r\na=x"},
      {"inline:" + key.substr(0, 20) + "\r\n " + key.substr(20), "inline:[masked]"},
      {"1 AES_CM_128_HMAC_SHA1_80 " + key, "1 AES_CM_128_HMAC_SHA1_80 [masked]"},
      {"a=key-mgmt:mikey " + key + "\r\na=x", "a=key-mgmt:mikey [masked]\r\na=x"},
      {"mikey AQ" + key, "mikey [masked]"},
      {"v=0\r\nk=clear:open sesame\r\nt=0 0", "v=0\r\nk=[masked]\r\nt=0 0"},
      {"the line k=base64:" + key, "the line k=[masked]"},
      {"Content-Type: application/mikey\r\n\r\n" + key + "\r\n--b",
       "Content-Type: application/mikey\r\n\r\n[masked]\r\n--b"}};
  for (const auto& [text, masked] : cases) {
    EXPECT_EQ(mask_keys(text), masked);
    EXPECT_EQ(mask_keys(masked), masked);
  }
}

TEST(KeyMask, LeavesOtherTextAlone) {
  for (const char* text :
       {"RAck: 1 2 INVITE", "ACK sip:a@b;track=12ab SIP/2.0", "Content-Disposition: inline;handling=optional",
        "k: 100rel", "k=prompt", "ck=\"\"", "Accept: application/mikey\r\n\r\nv=0", "no ck or ik parameter",
        "a=crypto with an inline key", "a key-mgmt attribute",
        "response=\"0f1e2d3c4b5a69788796a5b4c3d2e1f0\""})
    EXPECT_EQ(mask_keys(text), text);
}

TEST(KeyMask, MasksAPieceOfAKnownKeyWithoutItsName) {
  const auto known = find_keys("WWW-Authenticate: Digest ck=\"0f1e2d3c4b5a69788796a5b4c3d2e1f0\"");
  EXPECT_EQ(mask_keys("8796A5B4C3D2E1F0\", nc=00000001", known), "[masked]\", nc=00000001");
}

}  // namespace
}  // namespace imslint::report
