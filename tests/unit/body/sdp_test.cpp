#include "body/sdp.h"

#include <gmock/gmock.h>

#include "body/sdp_preconditions.h"
#include "body/sdp_syntax.h"
#include "body/speech_bandwidth.h"

namespace imslint::body {
namespace {

constexpr std::string_view kOffer =
    "v=0\r\no=- 1 2 IN IP6 2001:db8::1\r\ns=-\r\nc=IN IP6 2001:db8::1\r\nb=AS:41\r\nt=0 0\r\n"
    "m=audio 5004 RTP/AVP 97 98\r\nb=AS:37\r\na=rtpmap:97 AMR/8000 \r\na=rtpmap:98 telephone-event/8000\r\n"
    "a=sendrecv\r\nm=video 0 RTP/AVPF 99\r\n";

std::string offer_with(std::string_view old_text, std::string_view new_text) {
  return std::string(kOffer).replace(kOffer.find(old_text), old_text.size(), new_text);
}

TEST(Sdp, AcceptsLegalDescriptions) {
  for (const std::string& sdp : {
           std::string(kOffer),
           std::string(kOffer) + "\r\n",
           offer_with("s=-", "s= "),
           offer_with("s=-", "s=a call\r\ni=x\r\nu=http://example.com\r\ne=a@example.com\r\np=+1\r\np=+2"),
           offer_with("- 1 2", "user 123456789012345678901234567890 2"),
           offer_with("c=IN IP6 2001:db8::1\r\nb=AS:41\r\n", ""),
           offer_with("t=0 0", "t=0 0\r\nr=7d 1h 0\r\nt=0 0\r\nz=2882844526 -1h\r\nk=prompt\r\na=x"),
           offer_with("5004", "5004/2"),
           offer_with("a=sendrecv", "a=3gpp_x.y:any: thing"),
           offer_with("video 0 RTP/AVPF 99",
                      "message 9 TCP/MSRP *\r\nc=IN IP4 192.0.2.1\r\nc=IN IP4 192.0.2.2"),
           std::string("v=0\no=- 1 1 IN IP4 host.example\ns= \nt=0 0\n\n"),
           std::string("v=0\no=- 1 1 IN IP4 host.example\ns=-\nt=0 0"),
       }) {
    EXPECT_EQ(sdp_error(sdp), "") << sdp;
  }
}

TEST(Sdp, NamesTheFirstBreach) {
  const std::pair<std::string, const char*> cases[] = {
      {"", "no v= line"},
      {offer_with("v=0", "v=1"), "line 1: v= must hold"},
      {offer_with("- 1 2", "- x 2"), "line 2: o= must hold"},
      {offer_with("s=-", "s="), "line 3: s= must hold"},
      {offer_with("s=-\r\n", ""), "no s= line"},
      {offer_with("s=-", "s=-\r\ns=-"), "s= is repeated"},
      {offer_with("s=-", "s=-\r\n"), "line 4 is not of the form"},
      {offer_with("s=-", "s=-\r\nx=1"), "x= is no SDP line type"},
      {offer_with("c=IN IP6", "c=IN"), "c= must hold"},
      {offer_with("AS:41", "AS:many"), "b= must hold"},
      {offer_with("t=0 0\r\n", ""), "no t= line"},
      {offer_with("t=0 0", "t=0"), "t= must hold"},
      {offer_with(" 97 98", ""), "m= must hold"},
      {offer_with("a=sendrecv", "b=RS:0"), "b= must come before a="},
      {offer_with("a=sendrecv", "t=0 0"), "not allowed in a media description"},
      {offer_with("a=sendrecv", "a=send recv"), "a= must hold"},
  };
  for (const auto& [sdp, error] : cases) EXPECT_THAT(sdp_error(sdp), testing::HasSubstr(error));
}

TEST(Sdp, FindsSectionsAndLines) {
  const Sdp sdp(kOffer);
  EXPECT_EQ(sdp.session().value_for("b=AS"), "41");
  EXPECT_EQ(sdp.origin().version, "2");
  EXPECT_EQ(sdp.origin().address.address, "2001:db8::1");
  ASSERT_EQ(sdp.streams().size(), 2U);
  const SdpStream& audio = sdp.streams()[0];
  EXPECT_EQ(audio.value_for("m"), "audio 5004 RTP/AVP 97 98");
  EXPECT_EQ(audio.value_for("a=sendrecv"), "");
  EXPECT_EQ(audio.value_for("a=send"), std::nullopt);
  EXPECT_TRUE(audio.is_active());
  EXPECT_EQ(sdp.streams()[1].text, "m=video 0 RTP/AVPF 99\r\n");
  EXPECT_FALSE(sdp.streams()[1].is_active());
}

TEST(Sdp, StreamsInheritDirectionAndConnection) {
  const Sdp sdp(
      "c=IN IP4 192.0.2.1\na=sendonly\nm=audio 2/2 RTP/AVP 0\nm=video 4 RTP/AVP 34\nc=IN IP6 "
      "::1\na=inactive");
  EXPECT_EQ(sdp.streams()[0].port, "2");
  EXPECT_EQ(sdp.streams()[0].direction, "sendonly");
  EXPECT_EQ(sdp.streams()[0].connection.address, "192.0.2.1");
  EXPECT_EQ(sdp.streams()[1].direction, "inactive");
  EXPECT_EQ(sdp.streams()[1].connection.address_type, "IP6");
}

TEST(Sdp, JoinsFormatsWithTheirAttributes) {
  const Sdp sdp(
      "m=audio 2 RTP/AVP 97 8 99\na=fmtp:97 max-red=0\na=rtpmap:98 EVS/16000/2\na=rtpmap:97 AMR/8000\n");
  using testing::FieldsAre;
  EXPECT_THAT(sdp.streams()[0].codecs,
              testing::ElementsAre(
                  FieldsAre("97", "97 AMR/8000", "AMR", "8000", "1", "max-red=0", true, "AMR/8000", 0),
                  FieldsAre("8", "", "PCMA", "8000", "1", "", true, "PCMA/8000", 0),
                  FieldsAre("99", "", "", "", "1", "", true, "", 0),
                  FieldsAre("98", "98 EVS/16000/2", "EVS", "16000", "2", "", false, "EVS/16000", 0)));
}

TEST(Sdp, ReadsPreconditions) {
  const Sdp sdp(
      "m=audio 2 RTP/AVP 0\na=curr:qos local none\na=des:sec mandatory e2e send\na=des:qos optional remote "
      "send");
  using testing::FieldsAre;
  EXPECT_THAT(
      sdp.streams()[0].preconditions,
      testing::ElementsAre(FieldsAre("curr", "qos local none", "", "local", "none"),
                           FieldsAre("des", "qos optional remote send", "optional", "remote", "send")));
}

TEST(Sdp, TellsWhoLacksMandatoryResources) {
  const Sdp none("");
  const Sdp insists("m=audio 4 RTP/AVP 0\na=des:qos mandatory remote send");
  const Sdp declines("m=audio 0 RTP/AVP 0\na=des:qos mandatory remote send");
  const Sdp half_ready("m=audio 2 RTP/AVP 0\na=curr:qos local send\na=des:qos mandatory local send");
  const Sdp waiting("m=audio 2 RTP/AVP 0\na=curr:qos local none\na=des:qos mandatory local sendrecv");
  EXPECT_FALSE(lacks_resources(half_ready, none));
  EXPECT_TRUE(lacks_resources(half_ready, insists));
  EXPECT_TRUE(lacks_resources(waiting, none));
  EXPECT_FALSE(lacks_resources(waiting, declines));
}

TEST(Sdp, WorksOutTheBandwidthOfSpeech) {
  const std::tuple<std::string, std::optional<unsigned>, std::optional<unsigned>> cases[] = {
      {"AMR/8000", 29, 38},
      {"AMR/8000\na=fmtp:97 octet-align=1", 30, 38},
      {"AMR/8000\nc=IN IP6 ::1", 37, 38},
      {"AMR-WB/16000", 41, 49},
      {"AMR-WB/16000\na=fmtp:97 mode-set=0,2,1", 30, 38},
      {"EVS/16000", 145, 153},
      {"EVS/16000\na=fmtp:97 br=5.9-24.4", 42, 50},
      {"EVS/16000\na=fmtp:97 br=13.2", 30, 49},
      {"EVS/16000\na=fmtp:97 br=13.2;mode-set=0,1,2", 30, 38},
      {"opus/48000/2", std::nullopt, std::nullopt},
  };
  for (const auto& [codec, least, most] : cases) {
    const std::string text = "m=audio 2 RTP/AVP 97 13\na=rtpmap:97 " + codec;
    const Sdp sdp(text);
    EXPECT_EQ(least_bandwidth(sdp.streams()[0]), least) << codec;
    EXPECT_EQ(most_bandwidth(sdp.streams()[0]), most) << codec;
  }
}

}  // namespace
}  // namespace imslint::body
