#include "extract/recording.h"

namespace recording {
namespace {

std::string without_cr(std::string text) {
  std::erase(text, '\r');
  return text;
}

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? be(c, 2) : le(c, 2);
  return wide;
}

std::string with_margin(const std::string& margin, const std::string& text) {
  std::string lines;
  for (const char c : text) lines += (lines.empty() || lines.ends_with('\n') ? margin : "") + c;
  return lines;
}

TEST(TextLog, EverySpellingGivesTheSameMessages) {
  const std::vector texts = {
      invite(1),
      response(1),
      request(2, with_body("application/pidf+xml", "<a>\r\n  <b/>\r\n</a>")),
      request(3, with_body("message/sipfrag", "SIP/2.0 200 OK\r\n")),
      request(4, with_body("text/plain", "hello")),
      request(5, with_body("multipart/mixed; boundary=\"b\"",
                           "--b\r\nContent-Type: application/sdp\r\n\r\n" + kSdp + "\r\n--b--\r\n"))};
  std::string log = std::string(70000, '=') + "\r\nstarting\r\n";
  std::string on_start_lines;
  for (const std::string& text : texts) {
    log += "2021-03-04 10:00:01.250 sending\r\n" + text + "\r\n-----\r\nstate: idle\r\n";
    on_start_lines += "[10:00:01] TX: " + text + (text.ends_with('\n') ? "" : "\r\n");
  }
  for (const std::string& file :
       {log, without_cr(log), "\xEF\xBB\xBF" + log, "\xFF\xFE" + utf16(log, false), utf16(log, true),
        on_start_lines, with_margin("03-04 10:00:01.250 D/sip: ", log), with_margin("    ", log)}) {
    const Result result = extract_bytes(file);
    ASSERT_EQ(result.texts, texts) << file.substr(0, 40);
    EXPECT_THAT(result.notices, ElementsAre("text-log"));
    for (const imslint::Envelope& envelope : result.envelopes)
      EXPECT_TRUE(envelope.synthetic && !envelope.rewritten);
  }
  const imslint::Envelope first = extract_bytes(log).envelopes.at(0);
  EXPECT_EQ(first.frame, 4);
  EXPECT_EQ(imslint::format_time(first.time), "2021-03-04T10:00:01.250000Z");
}

TEST(TextLog, AnEditedBodyEndsByItsForm) {
  const Result result = extract_bytes(invite(1, -20) + "12:00:00 received\n" + response(1));
  ASSERT_THAT(result.texts, ElementsAre(invite(1, -20), response(1)));
  EXPECT_TRUE(result.envelopes[0].rewritten);
}

TEST(TextLog, ABodyThatIsTooShortIsLost) {
  const Result result = extract_bytes(invite(1, 200) + "12:00:00 received\n" + response(1));
  ASSERT_EQ(result.events, "mLm");
  EXPECT_TRUE(result.envelopes[0].body_is_lost && result.texts[0].ends_with("\r\n\r\n"));
  EXPECT_THAT(result.notices, Contains("log-body-lost"));
}

TEST(TextLog, TheBlankLineMayBeMissing) {
  const std::string headers = request(1, "Content-Length: 0\r\n");
  EXPECT_THAT(extract_bytes(headers + "----\nstate: idle\n" + headers + headers).texts,
              ElementsAre(request(1), request(1), request(1)));
}

TEST(TextLog, ASummaryLineIsNoMessage) {
  EXPECT_THAT(
      extract_bytes("got SIP/2.0 200 OK\nstate: idle\nsend INVITE sip:a@b SIP/2.0\n" + request(1)).texts,
      ElementsAre(request(1)));
}

TEST(TextLog, ABinaryBodyKeepsItsBytes) {
  const std::string text =
      request(1, with_body("application/vnd.3gpp.sms", std::string("\x00\x01\n\x91\r\n\xFF", 7)));
  EXPECT_THAT(extract_bytes(text + "\n" + response(1)).texts, ElementsAre(text, response(1)));
}

TEST(TextLog, AMessageThatTheEndCutsIsNotDelivered) {
  for (const std::size_t size : {100, 150}) {
    const Result result = extract_bytes(response(1) + invite(2).substr(0, size));
    EXPECT_EQ(result.events, "mL");
    EXPECT_THAT(result.notices, Contains("log-message-cut"));
    EXPECT_EQ(result.summary.incomplete.size(), 1);
  }
}

TEST(TextLog, OnlyAnExplicitDirectionNamesTheSender) {
  const Result result =
      extract_bytes("Direction = UE_TO_NETWORK\n" + request(1) + "received\n" + response(1));
  ASSERT_EQ(result.events, "mm");
  EXPECT_EQ(result.envelopes[0].sender, imslint::Sender::ue);
  EXPECT_EQ(result.envelopes[1].sender, imslint::Sender::unknown);
}

}  // namespace
}  // namespace recording
