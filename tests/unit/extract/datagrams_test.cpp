#include "extract/recording.h"

namespace recording {
namespace {

std::string protected_request(std::uint32_t number) {
  return ip(kUp, 50, null_esp(0x1000, number, 17, udp(request(static_cast<int>(number)))));
}

TEST(Fragments, TheCompletingFrameIsTheMessages) {
  for (const Hosts& hosts : {kUp, kUp6}) {
    const auto f = fragments(hosts, 17, udp(invite(1)), 128);
    ASSERT_EQ(f.size(), 3);
    const Result result = extract({f[2], f[0], f[0], f[1], f[1], f[2]});
    EXPECT_THAT(result.texts, ElementsAre(invite(1)));
    EXPECT_THAT(result.frames, ElementsAre(4));
    EXPECT_THAT(result.notices, IsEmpty());
  }
}

TEST(Fragments, ALostOneIsALossBeforeTheNextMessage) {
  const auto f = fragments(kUp, 17, udp(invite(1)), 128);
  for (std::size_t lost = 0; lost < f.size(); ++lost) {
    auto frames = f;
    frames[lost] = frames.back();
    frames.back() = datagram(response(1), kDown);
    const Result result = extract(frames);
    EXPECT_EQ(result.events, "Lm") << lost;
    EXPECT_THAT(result.notices, ElementsAre("lost-fragment"));
    EXPECT_THAT(result.summary.incomplete, ElementsAre(HasSubstr("fragments")));
  }
}

TEST(Fragments, ARetransmissionMakesUpForALostOne) {
  const std::string text = request(1, with_body("text/plain", std::string(900, 'x')));
  const std::string start = fragments(kUp, 17, udp(text), 800)[0];
  EXPECT_THAT(extract({start, datagram(text)}).summary.incomplete, IsEmpty());
  EXPECT_THAT(extract({start, datagram(text)}, {.step = 6 * kSecond}).summary.incomplete, IsEmpty());
  EXPECT_THAT(extract({start, datagram(invite(2))}).summary.incomplete, ElementsAre(HasSubstr("fragments")));
}

TEST(Fragments, ALostOneOfATunnelWithSipMakesTheCaptureIncomplete) {
  const auto esp = [](std::uint32_t number) { return null_esp(0x1000, number, 4, datagram(invite(1))); };
  for (const auto& frames : {std::vector{fragments(kOuter, 50, esp(1), 128)[0], ip(kOuter, 50, esp(2))},
                             {fragments(kOuter, 17, gtp(datagram(invite(1))), 128)[2]}}) {
    EXPECT_THAT(extract(frames).summary.incomplete, ElementsAre(HasSubstr("fragments")));
  }
}

TEST(Fragments, ALostOneOfOtherTrafficIsNoLoss) {
  const Result result =
      extract({datagram(request(1)), fragments(kUp, 17, udp(std::string(300, '\x80'), 4000), 128)[0]});
  EXPECT_EQ(result.events, "m");
}

TEST(Fragments, AReusedIdentificationMixesNoDatagrams) {
  const std::string second = request(2, with_body("text/plain", std::string(kSdp.size() + 5, 'x')));
  const auto a = fragments(kUp, 17, udp(invite(1)), 200);
  const auto b = fragments(kUp, 17, udp(second), 200);
  EXPECT_THAT(extract({a[0], a[0], a[1], a[1], b[0], b[1]}).texts, ElementsAre(invite(1), second));
  EXPECT_THAT(extract({a[0], b[0], b[1]}).texts, ElementsAre(second));
  const auto longer = fragments(kUp, 17, udp(invite(100)), 200);
  EXPECT_THAT(extract({a[1], longer[0], longer[1]}).texts, ElementsAre(invite(100)));
}

TEST(EspSequence, ASkipIsALossUnlessThePacketComesLate) {
  const Result skipped = extract({protected_request(1), protected_request(3), protected_request(4)});
  EXPECT_EQ(skipped.events, "mLmm");
  EXPECT_THAT(skipped.notices, ElementsAre("esp-gap"));
  EXPECT_EQ(extract({protected_request(1), protected_request(3), protected_request(1), protected_request(2)})
                .events,
            "mmmm");
}

TEST(EspSequence, UnreadablePacketsAreOneLossBetweenMessages) {
  const auto unreadable = [](int number) {
    return ip(kUp, 50, be(0x2000, 4) + be(number, 4) + std::string(64, '\xC3'));
  };
  EXPECT_EQ(extract({unreadable(1), unreadable(2), datagram(request(1)), unreadable(3)}).events, "LmL");
}

TEST(SnapLength, CutSipMakesTheCaptureIncomplete) {
  for (const std::size_t snap_length : {68, 200, 300}) {
    Connection c;
    for (const auto& frames : {std::vector{datagram(invite(1))}, {c.up(invite(1)), c.up(invite(2))}}) {
      const Result result = extract(frames, {.snap_length = snap_length});
      EXPECT_THAT(result.texts, IsEmpty());
      EXPECT_THAT(result.events, HasSubstr("L"));
      EXPECT_THAT(result.notices, Contains("snap-length"));
      EXPECT_THAT(result.summary.incomplete, ElementsAre(HasSubstr("snap length")));
    }
  }
}

TEST(SnapLength, CutMediaDoesNot) {
  const Result result = extract({datagram(request(1)), ip(kUp, 17, udp(std::string(1000, '\x80'), 4000))},
                                {.snap_length = 300});
  EXPECT_EQ(result.events, "m");
  EXPECT_THAT(result.summary.incomplete, IsEmpty());
}

TEST(Time, RunningBackwardsIsOneNotice) {
  const Result result =
      extract({datagram(request(1)), datagram(request(2)), datagram(request(3))}, {.step = -5 * kSecond});
  EXPECT_THAT(result.frames, ElementsAre(1, 2, 3));
  EXPECT_THAT(result.notices, ElementsAre("time-backwards"));
}

TEST(Time, FramesWithinTheWindowAreReadInItsOrderAndKeepTheirNumbers) {
  const Result result =
      extract({datagram(request(3)), datagram(request(2)), datagram(request(1))}, {.step = -2 * kSecond});
  EXPECT_THAT(result.texts, ElementsAre(request(1), request(2), request(3)));
  EXPECT_THAT(result.frames, ElementsAre(3, 2, 1));
  EXPECT_THAT(result.notices, ElementsAre("time-order"));
}

TEST(Limits, FramesWaitingForTheirTurn) {
  const std::string bulk = ip(kOuter, 132, std::string(60'000, '\0'));
  EXPECT_THAT(extract(std::vector(600, bulk), {.step = -1}).notices, ElementsAre("order-limit"));
  EXPECT_THAT(extract(std::vector(600, bulk), {.step = 1}).notices, IsEmpty());
}

TEST(Limits, TunnelDepth) {
  std::string packet = datagram(request(1));
  for (int depth = 1; depth < 16; ++depth) packet = ip(kOuter, 4, packet);
  const Result result = extract({packet, ip(kOuter, 4, packet)});
  EXPECT_THAT(result.frames, ElementsAre(1));
  EXPECT_THAT(result.notices, ElementsAre("tunnel-limit"));
}

TEST(Limits, PendingFragments) {
  std::vector<std::string> frames;
  for (int id = 0; id <= 4096; ++id)
    frames.push_back(fragments(kOuter, 17, udp("\x80 media...", 4000), 16, id)[0]);
  frames.push_back(datagram(request(1)));
  const Result result = extract(frames, {.step = 1});
  EXPECT_EQ(result.events, "m");
  EXPECT_THAT(result.notices, ElementsAre("fragment-limit"));
}

}  // namespace
}  // namespace recording
