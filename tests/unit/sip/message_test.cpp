#include "sip/message.h"

#include <gtest/gtest.h>

#include "sip/element.h"
#include "sip/uri.h"

namespace imslint::sip {
namespace {

std::string options_with(const std::string& lines, const std::string& body = "") {
  return "OPTIONS sip:a@example.org SIP/2.0\r\nv: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK1\r\n"
         "f: <sip:b@example.org>;tag=1\r\nt: sip:a@example.org\r\ni: x@y\r\nCSeq: 1 OPTIONS\r\n" +
         lines + "\r\n" + body;
}

TEST(SipMessage, EveryKnownHeaderIsFoundByItsName) {
  for (int i = 1; i < static_cast<int>(HeaderId::count); ++i) {
    const auto id = static_cast<HeaderId>(i);
    EXPECT_EQ(header_id(header_info(id).name), id);
  }
  EXPECT_EQ(header_id("wWw-aUtHenticate"), HeaderId::www_authenticate);
  EXPECT_EQ(header_id("X-Via"), HeaderId::other);
}

TEST(SipMessage, SplitAndJoinedListsKeepTheirOrder) {
  const auto message =
      Message::parse(options_with("Route: \"a,b\" <sip:1,1@h>, <sip:2@h>\r\nk: x\r\nROUTE: <sip:3@h>\r\n"));
  ASSERT_EQ(message->elements(HeaderId::route).size(), 3U);
  EXPECT_EQ(message->elements(HeaderId::route)[0].value, "sip:1,1@h");
  EXPECT_EQ(message->elements(HeaderId::route)[2].value, "sip:3@h");
  EXPECT_TRUE(message->defects().empty());
}

TEST(SipMessage, ABadHeaderSpoilsOnlyItself) {
  for (const char* line :
       {"Contact <sip:h>", "Contact: <sip:h", "Contact: <sip:h:70000>", "Contact: <sip:h:>",
        "Contact: <sip:@h>", "Contact: <sip:a@300.1.1.1>", "Contact: <sip:h>;a=\"b", "Contact: <sip:%4@h>",
        "Contact: <sip:h> x", "Contact: <sip:h>,", "Contact:"}) {
    const auto message = Message::parse(options_with(std::string(line) + "\r\nExpires: 5\r\n"));
    ASSERT_EQ(message->defects().size(), 1U) << line;
    EXPECT_EQ(message->defects()[0].header, "Contact") << line;
    EXPECT_EQ(message->first(HeaderId::expires).text, "5");
  }
}

TEST(SipMessage, PaddingIsNotBody) {
  EXPECT_EQ(Message::parse(options_with("l: 3\r\n", "a\r\n\r\n"))->body(), "a\r\n");
  EXPECT_EQ(Message::parse(options_with("l: 1\r\n", "a\r\n"))->body(), "a\r\n");
}

TEST(SipMessage, StopsAtTheHeaderLimit) {
  std::string lines;
  for (std::size_t i = 0; i < Message::kMaxHeaders; ++i) lines += "Y: y\r\n";
  const auto message = Message::parse(options_with(lines));
  EXPECT_TRUE(message->over_limit());
  EXPECT_TRUE(message->defects().empty());
}

TEST(SipMessage, HostsFollowTheGrammar) {
  for (const char* host : {"a", "a-b.example.org.", "3gpp.org", "192.0.2.1", "[::]", "[::1]", "[2001:db8::]",
                           "[1:2:3:4:5:6:7:8]", "[::ffff:192.0.2.1]"}) {
    EXPECT_TRUE(is_valid_host(host)) << host;
  }
  for (const char* host : {"",
                           ".",
                           "a..b",
                           "-a",
                           "a-",
                           "a_b",
                           "12345",
                           "192.0.2",
                           "192.0.2.256",
                           "[]",
                           "[:]",
                           "[:1]",
                           "[1:]",
                           "[:::]",
                           "[1::2::3]",
                           "[12345::]",
                           "[1:2:3:4:5:6:7]",
                           "[1:2:3:4::5:6:7:8]",
                           "[192.0.2.1]",
                           "[::1",
                           "[::1]x"}) {
    EXPECT_FALSE(is_valid_host(host)) << host;
  }
}

TEST(SipComparison, UrisFollowRfc3261) {
  EXPECT_TRUE(same_uri("sip:%61nn@example.org;transport=TCP", "SIP:ann@Example.ORG;Transport=tcp"));
  EXPECT_TRUE(same_uri("sip:a@h;x=1;lr", "sip:a@h;lr;y=2"));
  EXPECT_TRUE(same_uri("sip:[2001:db8::1]:5060", "sip:[2001:DB8:0:0:0:0:0:01]:5060"));
  EXPECT_TRUE(same_uri("tel:+1-555-0100", "tel:+15550100"));
  EXPECT_FALSE(same_uri("sip:Ann@h", "sip:ann@h"));
  EXPECT_FALSE(same_uri("sip:a@h", "sip:a@h:5060"));
  EXPECT_FALSE(same_uri("sip:a@h", "sip:a@h;transport=udp"));
  EXPECT_FALSE(same_uri("sip:a@h;x=1", "sip:a@h;x=2"));
  EXPECT_FALSE(same_uri("sip:a@h", "sips:a@h"));
  EXPECT_FALSE(same_uri("sip:a@h", "sip:a@h?subject=x"));
}

TEST(SipComparison, OverlongParameterListsMustBeSpelledAlike) {
  std::string params;
  for (int i = 0; i < 60; ++i) params += ";p" + std::to_string(i);
  EXPECT_TRUE(same_uri("sip:a@h;lr" + params, "sip:a@h" + params + ";lr"));
  params += params;
  EXPECT_FALSE(same_uri("sip:a@h;lr" + params, "sip:a@h" + params + ";lr"));
  EXPECT_TRUE(same_uri("sip:a@h" + params, "sip:a@H" + params));
}

TEST(SipComparison, ANumberIsOneIdentityInBothSchemes) {
  EXPECT_TRUE(same_identity("tel:+15550100", "sip:+15550100@example.org;user=phone"));
  EXPECT_FALSE(same_identity("sip:+15550100@example.net", "sip:+15550100@example.org"));
}

TEST(SipComparison, AServerMayStampTheVia) {
  EXPECT_TRUE(
      same_via("SIP/2.0/UDP h:1;rport;branch=b", "SIP / 2.0 / udp H : 1;branch=b;rport=9;received=::1"));
  EXPECT_FALSE(same_via("SIP/2.0/UDP h:1;branch=b", "SIP/2.0/UDP h:1;branch=c"));
  EXPECT_FALSE(same_via("SIP/2.0/UDP h:1;branch=b", "SIP/2.0/TCP h:1;branch=b"));
}

}  // namespace
}  // namespace imslint::sip
