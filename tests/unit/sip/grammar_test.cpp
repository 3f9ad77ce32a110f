// Header lines written from RFC 3261 25.1 and from the RFC of each extension.
#include <gtest/gtest.h>

#include "sip/message.h"
#include "sip/uri.h"

namespace imslint::sip {
namespace {

using namespace std::string_view_literals;

// The headers with a defect, in a response that has `line` and lacks nothing else.
std::string headers_at_fault(std::string_view line) {
  std::string text = "SIP/2.0 200 OK\r\n" + std::string(line) + "\r\n";
  for (const std::string_view needed :
       {"Via: SIP/2.0/UDP h", "From: <sip:h>", "To: <sip:h>", "Call-ID: a", "CSeq: 1 BYE"}) {
    if (!line.starts_with(needed.substr(0, needed.find(' ')))) text.append(needed).append("\r\n");
  }
  const MessagePtr message = Message::parse(text + "\r\n");
  std::string names;
  for (const Defect& defect : message->defects()) names += defect.header;
  return names;
}

struct Spellings {
  std::string_view header;
  std::vector<std::string_view> legal, malformed;
};

const Spellings kSpellings[] = {
    {"Accept", {"", "*/*;q=0.5, text / plain;level=1"}, {"sdp", "a/b;q=2", "a/b c/d"}},
    {"Accept-Contact", {"*;+a=\"b\";video;require"}, {"+g.3gpp.smsip", "*;+a=b"}},
    {"Accept-Encoding", {"", "gzip;q=1.000, *;q=0"}, {"gzip identity", "gzip;q=1.1", "gzip;q=0.1234"}},
    {"Accept-Language", {"", "da, en-gb;q=0.8, es-419, *"}, {"en_GB", "en-", "123", "toolongtag"}},
    {"Alert-Info", {"<urn:alert:tone:normal>, <http://h/a>;x"}, {"http://h/a", "Bell <http://h/a>"}},
    {"Allow", {"", "INVITE ,ACK"}, {"INVITE;ACK", "INVITE ACK", "INVITE,,ACK"}},
    {"Allow-Events", {"reg, presence.winfo"}, {"reg;presence", "reg."}},
    {"Authentication-Info", {"nextnonce=\"a\", qop=auth"}, {"nextnonce", "rspauth=ab", "a=b c=d"}},
    {"Authorization",
     {R"(Digest username="a", response="", nc=00000001)", "Bearer YWI="},
     {"Digest", "Digest uri=sip:h", "Digest nonce=a", "Digest qop", R"(Digest realm="a", realm="a")"}},
    {"Call-Info", {"<cid:a@h>;purpose=info"}, {"cid:a@h"}},
    {"Contact",
     {"*", "<sip:h>;q=1;expires=0;+a;+b=\"<c>\""},
     {"<sip:h>;q=1.5", "<sip:h>;expires=soon", "<sip:h>;expires=-1", "*, <sip:h>", "<sip:h>;+a=b"}},
    {"Content-Disposition", {"session ;handling=optional"}, {"by reference"}},
    {"Content-Encoding", {"identity"}, {"", "gzip;q=1"}},
    {"Content-ID", {"<a.b@h>"}, {"a@h", "<a>", "<a b@h>"}},
    {"Content-Language", {"fr, en-US"}, {"", "*", "en;q=1", "en US"}},
    {"Content-Type", {"a/b;c=\"d:e\""}, {"a", "a/b;c", "a/b;c=d:e", "a/b, c/d"}},
    {"Date",
     {"Sat, 13 Nov 2010 23:29:00 GMT"},
     {"Sam, 13 Nov 2010 23:29:00 GMT", "Sat, 13 Okt 2010 23:29:00 GMT", "Sat, 13 Nov 2010 24:29:00 GMT"}},
    {"Error-Info", {"<sip:tone@h>"}, {"sip:tone@h"}},
    {"Event", {"refer;id=7"}, {"reg, presence", "refer;id=\"7\"", ".reg"}},
    {"Feature-Caps", {"*;+g.3gpp.srvcc"}, {"+g.3gpp.srvcc"}},
    {"From",
     {"\"\\\a\" <sip:h>;tag=a"},
     {"<sip:h>;tag", "<sip:h>;tag=\"a\"", "<sip:h>;tag=a;tag=b", "\"\a\" <sip:h>"}},
    {"History-Info", {"<sip:h?Reason=SIP%3Bcause%3D302>;index=1.1"}, {"<sip:h>;index=1.", "<sip:h>;index=a"}},
    {"MIME-Version", {"1.0"}, {"one", "1", "1.0.0"}},
    {"Min-SE", {"90;x"}, {"ninety"}},
    {"Organization", {"", "Zo\xC3\xAB \"&\" Co"}, {"Zo\xEB & Co", "a\rb"}},
    {"P-Answer-State", {"Unconfirmed"}, {"not confirmed"}},
    {"P-Asserted-Identity", {"<sip:h>, tel:+1;cpc=ordinary"}, {"<sip:h>;tag=a"}},
    {"P-Early-Media", {"", "sendrecv, gated"}, {"sendrecv;gated"}},
    {"P-Preferred-Service",
     {"urn:urn-7:3gpp-service.ims.icsi.mmtel"},
     {"mmtel", "urn:urn-7:", "urn:urn-7:a b"}},
    {"Priority", {"non-urgent"}, {"", "very urgent", "urgent;now"}},
    {"Privacy", {"id; critical"}, {"", "id, header", "id;"}},
    {"Reason", {"SIP ;cause=200 ;text=\"a, b\", Q.850"}, {"SIP;cause=busy", "SIP;text=busy"}},
    {"Refer-Sub", {"FALSE;x"}, {"no"}},
    {"Replaces", {"a@h;to-tag=b;from-tag=c"}, {";to-tag=b"}},
    {"Reply-To", {"Bob <sip:b@h>"}, {"Bob", "<sip:h"}},
    {"Request-Disposition", {"proxy, no-fork"}, {"nofork"}},
    {"Require", {"a, b"}, {"", "a;b"}},
    {"Resource-Priority", {"esnet.0, wps.1"}, {"esnet", "a.b.c"}},
    {"Retry-After", {"5 (a (b;) \\)) ;duration=9"}, {"5 (a", "5 (a) b", "5;duration=long", "5;"}},
    {"Security-Server", {"ipsec-3gpp; q=0.1"}, {"ipsec-3gpp;q=10"}},
    {"Server", {"a / 1 (b (c/d)) e-f g(h)"}, {"", "a/", "a/1/2", "a)"}},
    {"Session-Expires", {"1800;refresher=UAC"}, {"long", "1800;refresher=me"}},
    {"Session-ID",
     {"0123456789abcdef0123456789abcdef;remote=0"},
     {"0123", "0123456789ABCDEF0123456789ABCDEF"}},
    {"SIP-ETag", {"a.1"}, {"a;1"}},
    {"Subject", {"", "a\tb\r\n c"}, {"a\0b"sv, "a\\\x7F"}},
    {"Subscription-State", {"active;expires=5"}, {"active;expires=x", "terminated;retry-after", "a;reason"}},
    {"Supported", {""}, {"a b", "a;b"}},
    {"Target-Dialog", {"a@h;local-tag=b"}, {"a b"}},
    {"Timestamp", {"54", "54. .5", "1.5 2"}, {"now", ".5", "1 2 3", "1.2.3"}},
    {"User-Agent", {"OS/8.1 (12B; x, y) Phone"}, {"Phone (12B", "Phone, 12B", "Phone [12B]"}},
    {"Via",
     {"SIP/2.0/UDP h;rport;ttl=1;maddr=h;received=::1", "SIP/2.0/UDP h;received=[::1];rport=5"},
     {"SIP/2.0/UDP h;branch", "SIP/2.0/UDP h;received=h", "SIP/2.0/UDP h;ttl=256", "SIP/2.0/UDP h;rport=x",
      "SIP/2.0/UDP h;maddr=-"}},
    {"WWW-Authenticate", {"Digest realm=\"h\", stale=true"}, {"Digest realm=h"}},
    {"X-Note", {"", "\"<(\x80"}, {"a\x01"}},
};

TEST(HeaderGrammar, TellsLegalValuesFromMalformedOnes) {
  for (const auto& [header, legal, malformed] : kSpellings) {
    const std::string start = std::string(header) + ": ";
    for (const auto value : legal)
      EXPECT_EQ(headers_at_fault(start + std::string(value)), "") << start << value;
    for (const auto value : malformed)
      EXPECT_EQ(headers_at_fault(start + std::string(value)), header) << start << value;
  }
}

TEST(HeaderGrammar, OnlyAListMayBeRepeated) {
  EXPECT_EQ(headers_at_fault("Subject: a\r\ns: b"), "Subject");
  EXPECT_EQ(headers_at_fault("User-Agent: a\r\nUser-Agent: b"), "User-Agent");
  EXPECT_EQ(headers_at_fault("Accept-Language: da\r\nAccept-Language: en"), "");
}

TEST(HeaderGrammar, AMediaTypeLosesItsSpaces) {
  const MessagePtr message = Message::parse("SIP/2.0 200 OK\r\nc: application /\r\n sdp ;a=b\r\n\r\n");
  Message::parse("SIP/2.0 200 OK\r\nc: text / plain\r\n\r\n");
  EXPECT_EQ(message->first(HeaderId::content_type).value, "application/sdp");
}

TEST(UriGrammar, ChecksNumbersParametersAndHeaders) {
  for (const char* uri :
       {"tel:+1-(555).0100;ext=1", "tel:*31#5a;phone-context=h", "tel:%2331", "sip:h;a=b?c=&d=e"})
    EXPECT_TRUE(is_valid_uri(uri)) << uri;
  for (const char* uri : {"tel:+1555abc", "tel:+", "tel:+-", "tel:1+1", "tel:alice", "tel:+1@h", "sip:h;=a",
                          "sip:h;a=", "sip:h?", "sip:h?a", "sip:h?a=b&"})
    EXPECT_FALSE(is_valid_uri(uri)) << uri;
}

}  // namespace
}  // namespace imslint::sip
