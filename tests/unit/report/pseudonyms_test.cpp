#include "report/privacy/pseudonyms.h"

#include <gtest/gtest.h>

namespace imslint::report {
namespace {

std::string redacted(std::string_view text) {
  Pseudonyms names;
  names.learn(text);
  return names.replace(text);
}

TEST(Pseudonyms, ReplacesIdentitiesWhereverTheyRecur) {
  const std::pair<const char*, const char*> cases[] = {
      {"From: \"Ann Lee\" <sip:ann.lee@x.net>;tag=1\r\nX-Note: Lee, ann_7",
       "From: \"person1 person2\" <sip:person3.person4@x.net>;tag=1\r\nX-Note: person2, person3_7"},
      {"t: Ann <tel:+1-202-555-0143>, Bob<sip:%2B12025550143@x;user=phone> 5550143",
       "t: person1 <tel:+0-000-000-0001>, person2<sip:+00000000001@x;user=phone> 0000002"},
      {"From: \"a \\\"sip:b@c\\\" d\" <sip:1001@x>",
       "From: \"person1 \\\"sip:person2@person3\\\" person4\" <sip:0001@x>"},
      {"username=\"001010123456789@x\", response=\"ab12\" z9001010123456789",
       "username=\"000000000000001@x\", response=\"hidden1\" z0000000000000002"},
      {"+sip.instance=\"<urn:gsma:imei:35209900-176148-0>\";gr=urn%3Agsma%3Aimei%3A35209900-176148-0",
       "+sip.instance=\"<urn:gsma:imei:00000000-000001-0>\";gr=urn%3Agsma%3Aimei%3A00000000-000001-0"},
      {"<urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6>", "<urn:uuid:00000000-0000-4000-8000-000000000001>"},
      {"Subject: see you\r\n at six\r\no=ann 1 2 IN IP4 0.0.0.0",
       "Subject: hidden1\r\no=hidden2 1 2 IN IP4 0.0.0.0"}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(redacted(text), expected);
}

TEST(Pseudonyms, AnAddressHasOnePseudonymInAnySpelling) {
  EXPECT_EQ(redacted("[2001:DB8::1]:5060 x@2001:db8:0:0:0:0:0:1 id_2001:db8::2."),
            "[100::1]:5060 x@100::1 id_100::2.");
  EXPECT_EQ(redacted("192.0.2.1:5060, 192.0.2.10; ab192.0.2.1.pcap"),
            "240.0.0.1:5060, 240.0.0.2; ab240.0.0.1.pcap");
}

TEST(Pseudonyms, ReplacesPlaces) {
  const std::pair<const char*, const char*> cases[] = {
      {"P-Access-Network-Info: 3GPP-E-UTRAN-FDD;\r\n utran-cell-id-3gpp=0010100010019B01\r\nX: "
       "0010100010019b01",
       "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;\r\n utran-cell-id-3gpp=place1\r\nX: place1"},
      {"Cellular-Network-Info: 3GPP-NR-FDD; 00101A0019B01", "Cellular-Network-Info: 3GPP-NR-FDD; place1"},
      {"IEEE-802.11;i-wlan-node-id=\"02005e102030\" 02:00:5e:10:20:31",
       "IEEE-802.11;i-wlan-node-id=\"place1\" place2"},
      {"<gp:location-info><gml:pos>4.5 -7.2</gml:pos><ca:RD>Elm Road</ca:RD></gp:location-info><m>GPS</m>",
       "<gp:location-info><gml:pos>place1</gml:pos><ca:RD>place2</ca:RD></gp:location-info><m>GPS</m>"},
      {"geo:48.2010,-16.3695", "geo:place1,-place2"}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(redacted(text), expected);
}

TEST(Pseudonyms, KeepsWhatAVendorNeeds) {
  for (const char* text :
       {"Expires: 600000", "Security-Client: ipsec-3gpp;spi-c=4294967295;port-c=5100",
        "<sip:orig@scscf.x.net:6060;lr>", "sip:ims.mnc001.mcc001.3gppnetwork.org", "INVITE tel:112 SIP/2.0",
        "From: \"Anonymous\" <sip:anonymous@x>", "the first entry is <sip:x.net;lr>",
        "Date: Sat, 13 Nov 2010 23:29:00 GMT", "urn:service:sos"})
    EXPECT_EQ(redacted(text), text);
}

TEST(Pseudonyms, RemovesBodiesThatPeopleWrote) {
  EXPECT_EQ(remove_user_content("MESSAGE a\r\nc: application/x+xml\r\n\r\n<a>hi</a>\r\n\r\nmore", true),
            "MESSAGE a\r\nc: application/x+xml\r\n\r\n[removed]\r\n");
  const std::string head =
      "INVITE a\r\nContent-Type: multipart/mixed\r\n\r\n--b\r\nContent-Type: application/sdp\r\n\r\n"
      "v=0\r\n--b\r\n\r\n";
  EXPECT_EQ(remove_user_content(head + "hello\r\nthere\r\n--b--\r\n", false),
            head + "[removed]\r\n--b--\r\n");
}

}  // namespace
}  // namespace imslint::report
