#include "extract/recording.h"

namespace recording {
namespace {

const std::string kXml = "<?xml version=\"1.0\"?>\r\n<a>text</a>";
const std::string kSms("\x00\x01\x00\x07\x91\x0D\x0A\x21\x43", 9);

TEST(Streams, SeveralMessagesAndKeepAlivesShareASegment) {
  Connection c;
  const std::string xml = request(2, with_body("application/pidf+xml", kXml));
  const Result result =
      extract({c.up("\r\n\r\n"), c.down("\r\n"), c.up(invite(1) + xml + "\r\n\r\n" + request(3))});
  EXPECT_THAT(result.texts, ElementsAre(invite(1), xml, request(3)));
  EXPECT_THAT(result.notices, IsEmpty());
}

TEST(Streams, AStartInMidMessageSkipsOnlyThatMessage) {
  for (std::size_t start = 1; start + 2 < invite(1).size(); ++start) {
    Connection c;
    const Result result = extract({c.up(invite(1).substr(start) + request(2))});
    ASSERT_THAT(result.texts, ElementsAre(request(2))) << start;
    ASSERT_THAT(result.notices, ElementsAre("tcp-mid-stream")) << start;
  }
}

TEST(Streams, LaterMessagesWaitForAHoleToFill) {
  Connection c;
  const auto first = c.up(request(1));
  const auto late = c.up(request(2));
  const auto early = c.up(request(3));
  const Result result = extract({first, early, datagram(response(3), kDown), late});
  EXPECT_THAT(result.texts, ElementsAre(request(1), request(2), request(3), response(3)));
  EXPECT_THAT(result.frames, ElementsAre(1, 4, 2, 3));
  EXPECT_THAT(result.notices, IsEmpty());
}

TEST(Streams, AnAnswerCapturedBeforeItsRequestFollowsIt) {
  Connection c;
  const std::vector frames{c.syn(),          c.syn_ack(),        c.up(request(1)), c.down(response(1)),
                           c.up(request(2)), c.down(response(2))};
  const Result result = extract({frames[0], frames[1], frames[2], frames[3], frames[5], frames[4]});
  EXPECT_THAT(result.texts, ElementsAre(request(1), response(1), request(2), response(2)));
}

TEST(Streams, TheFirstSegmentsMayComeInReverseWithoutAHandshake) {
  Connection c;
  const std::vector frames{c.up("I"), c.up(invite(1).substr(1)), c.up(request(2))};
  const Result result = extract({frames[2], frames[1], frames[0]});
  EXPECT_THAT(result.texts, ElementsAre(invite(1), request(2)));
  EXPECT_THAT(result.frames, ElementsAre(3, 1));
  EXPECT_THAT(result.notices, IsEmpty());
}

TEST(Streams, AGapIsALossAtItsPlace) {
  for (const Micros step : {Micros{1000}, 20 * kSecond}) {
    Connection c;
    std::vector frames{c.up(request(1)), c.up(invite(2).substr(0, 100))};
    c.up(invite(2).substr(100, 50));
    frames.insert(frames.end(),
                  {c.up(invite(2).substr(150)), datagram(response(2), kDown), c.up(request(3))});
    const Result result = extract(frames, {.step = step});
    EXPECT_EQ(result.events, "mLmm");
    EXPECT_THAT(result.frames, ElementsAre(1, 4, 5));
    EXPECT_THAT(result.notices, ElementsAre("tcp-gap"));
    EXPECT_THAT(result.summary.incomplete, IsEmpty());
  }
}

TEST(Streams, AnAcknowledgementShowsALostLastMessage) {
  Connection c;
  std::vector frames{c.up(request(1)), c.down(response(1))};
  c.up(request(2));
  frames.push_back(c.down(response(2)));
  EXPECT_EQ(extract(frames).events, "mmLm");
}

TEST(Streams, MeaninglessAcknowledgementsShowNothing) {
  const Result result = extract({ip(kUp, 6, tcp(1, 2, 1000, 9000, kAck, request(1))),
                                 ip(kDown, 6, tcp(2, 1, 5000, 9000, kAck, response(1)))});
  EXPECT_EQ(result.events, "mm");
}

TEST(Streams, AMessageThatTheFileCutsIsNeverDelivered) {
  for (std::size_t size = 12; size < invite(1).size(); ++size) {
    Connection c;
    const Result result = extract({c.up(invite(1).substr(0, size)), c.down("", kAck)});
    ASSERT_EQ(result.events, "L") << size;
    ASSERT_THAT(result.notices, ElementsAre("tcp-unfinished"));
  }
}

TEST(Streams, PortsAreReused) {
  for (const std::uint32_t start : {1000U, 1100U, 500U, 3'000'000'000U}) {
    Connection first;
    Connection second{{start, start + 899'999'000}};
    EXPECT_EQ(extract({first.syn(), first.syn_ack(), first.up(request(1)), first.down(response(1)),
                       second.syn(), second.syn_ack(), second.up(request(2)), second.down(response(2))})
                  .events,
              "mmmm")
        << start;
    Connection old_sa{.spi = 0x100};
    Connection new_sa{.next = {start, 7}, .spi = 0x200};
    EXPECT_EQ(extract({old_sa.up(request(1)), old_sa.down(response(1)), new_sa.up(request(2)),
                       new_sa.down(response(2))})
                  .events,
              "mmmm")
        << start;
  }
}

TEST(Streams, AConnectionMayOutliveItsSa) {
  Connection c{.spi = 0x100};
  const auto first = c.up(invite(1).substr(0, 100));
  c.spi = 0x200;
  EXPECT_THAT(extract({first, c.up(invite(1).substr(100)), first}).texts, ElementsAre(invite(1)));
}

TEST(Streams, LateCopiesOfAnEarlierConnectionAreIgnored) {
  Connection first;
  Connection second{{2'000'000'000, 3'000'000'000}};
  const std::vector old{first.syn(), first.up(request(1))};
  EXPECT_EQ(
      extract({old[0], old[1], second.syn(), second.up(request(2)), old[0], old[1], second.up(request(3))})
          .events,
      "mmm");
}

std::vector<std::string> badly_framed_messages() {
  std::vector<std::string> texts;
  for (const int error :
       {-1000, -static_cast<int>(kSdp.size()), -30, -24, -2, -1, 1, 2, 7, 40, 100, 9000, 90'000'000})
    texts.push_back(invite(1, error));
  for (const int error : {-3, 3, 500}) {
    texts.push_back(request(1, with_body("application/pidf+xml", kXml, error)));
    texts.push_back(request(1, with_body("application/vnd.3gpp.sms", kSms, error)));
  }
  for (const std::string tail : {"\r\n", "Content-Length: 10\r\n\r\n", "Content-Length: none\r\n\r\n",
                                 "Content-Length: 0\r\n", "l: 5\r\nl: 0\r\n\r\n"})
    texts.push_back(request(1, tail));
  texts.push_back(request(1, "Content-Type: application/sdp\r\n\r\n" + kSdp));
  texts.push_back(request(1, "Content-Length: 3\r\n" + with_body("application/sdp", kSdp)));
  texts.push_back(request(1));
  std::erase(texts.back(), '\r');
  return texts;
}

TEST(WrongLength, TheNextMessageShowsTheTrueEnd) {
  for (const std::string& text : badly_framed_messages()) {
    Connection c{.has_true_acknowledgements = false};
    const Result apart = extract({c.up(text), datagram(request(5)), c.up(invite(2)), c.up(request(3))});
    EXPECT_THAT(apart.texts, ElementsAre(text, request(5), invite(2), request(3)));
    EXPECT_THAT(apart.frames, ElementsAre(1, 2, 3, 4)) << text;
    EXPECT_THAT(apart.notices, IsEmpty()) << text;
    EXPECT_THAT(extract({c.up(text + response(2) + request(3))}).texts,
                ElementsAre(text, response(2), request(3)));
  }
}

TEST(WrongLength, TheAnswerShowsTheTrueEnd) {
  for (const std::string& text : badly_framed_messages()) {
    Connection c;
    const Result result = extract({c.up(text), c.down(response(1))});
    EXPECT_THAT(result.texts, ElementsAre(text, response(1)));
    EXPECT_THAT(result.notices, IsEmpty()) << text;
  }
}

TEST(WrongLength, AnAnswerOnAnotherFlowIsEnoughForAWholeBody) {
  Connection c{.has_true_acknowledgements = false};
  EXPECT_THAT(extract({c.up(invite(1, 20)), datagram(response(1), kDown)}).texts,
              ElementsAre(invite(1, 20), response(1)));
}

TEST(WrongLength, AnAnswerDoesNotEndTheMessageAfterItsRequest) {
  const std::string wrong = request(1, with_body("application/pidf+xml", kXml, 5000));
  Connection c;
  const Result result =
      extract({c.up(wrong + invite(2).substr(0, 250)), c.down(response(1)), c.up(invite(2).substr(250))});
  EXPECT_THAT(result.texts, ElementsAre(wrong, response(1), invite(2)));
}

TEST(Streams, ABodyMayQuoteAMessage) {
  const std::string part = "--b\r\nContent-Type: message/sip\r\n\r\n" + request(9) + "\r\n--b--\r\n";
  for (const std::string& tail :
       {with_body("message/sipfrag", "SIP/2.0 200 OK\r\n"), with_body("message/sip", request(9)),
        with_body("text/plain", request(9)), with_body("multipart/mixed;boundary=b", part)}) {
    const std::string text = request(1, tail);
    Connection c;
    EXPECT_THAT(
        extract({c.up(text.substr(0, text.size() - 5)), c.up(text.substr(text.size() - 5) + request(2))})
            .texts,
        ElementsAre(text, request(2)));
  }
}

TEST(Limits, MessageSize) {
  Connection c;
  std::vector frames{c.up(request(1, "Content-Type: text/plain\r\nContent-Length: 1200000\r\n\r\n"))};
  for (int i = 0; i < 20; ++i) frames.push_back(c.up(std::string(60000, 'x')));
  frames.push_back(c.up("\r\n" + request(2)));
  const Result result = extract(frames);
  EXPECT_THAT(result.texts, ElementsAre(request(2)));
  EXPECT_THAT(result.notices, ElementsAre("message-limit"));
  EXPECT_EQ(result.summary.incomplete.size(), 1);
}

TEST(Limits, HeldMessages) {
  Connection c;
  std::vector frames{c.up(request(1))};
  c.up(request(2));
  frames.push_back(c.up(request(3)));
  frames.insert(frames.end(), 8200, datagram("SIP/2.0 200 OK\r\n\r\n"));
  const Result result = extract(frames, {.step = 1});
  EXPECT_EQ(result.events, "mL" + std::string(8201, 'm'));
  EXPECT_THAT(result.notices, ElementsAre("tcp-gap", "hold-limit"));
}

TEST(Limits, Connections) {
  std::vector<std::string> frames;
  for (int port = 10000; port <= 60000; ++port)
    frames.push_back(ip(kUp, 6, tcp(port, 6100, 1, 1, kAck, "SIP/2.0 200 OK\r\nl: 0\r\n\r\n")));
  const Result result = extract(frames);
  EXPECT_EQ(result.texts.size(), frames.size());
  EXPECT_THAT(result.notices, ElementsAre("stream-limit"));
}

}  // namespace
}  // namespace recording
