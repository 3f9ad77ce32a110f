#include "net/rtp.h"

#include <gtest/gtest.h>

namespace imslint::net {
namespace {

constexpr Micros kMs = 1000;

class RtpCounterTest : public testing::Test {
 protected:
  // Speech at 8000 Hz. `slot` counts 20 ms from the start.
  void send(int sequence, int slot, Micros late = 0, bool marker = false) {
    counter_.add(
        {marker, 97, static_cast<std::uint16_t>(sequence), static_cast<std::uint32_t>(slot) * 160 - 800},
        kSecond + slot * (20 * kMs) + late, 8000, true);
  }

  RtpCounter counter_;
};

TEST_F(RtpCounterTest, NumbersAndTimeStampsWrapAround) {
  for (int slot = 0; slot < 20; ++slot) send(65530 + slot, slot);
  EXPECT_EQ(counter_.packets(), 20U);
  EXPECT_EQ(counter_.lost(), 0U);
  EXPECT_EQ(counter_.jitter(), 0);
  EXPECT_EQ(counter_.longest_gap(), 20 * kMs);
}

TEST_F(RtpCounterTest, CopiesCountOnceAndALatePacketIsNoLoss) {
  for (const int slot : {1, 1, 0, 2, 4, 2, 3, 4, 1}) send(slot, slot);
  EXPECT_EQ(counter_.packets(), 5U);
  EXPECT_EQ(counter_.lost(), 0U);
}

TEST_F(RtpCounterTest, ALongOutageIsLossButANewStartIsNot) {
  send(0, 0);
  send(5000, 5000);
  EXPECT_EQ(counter_.lost(), 4999U);
  EXPECT_EQ(counter_.longest_gap(), 100 * kSecond);
  send(30000, 5001);
  EXPECT_EQ(counter_.lost(), 4999U);
  EXPECT_EQ(counter_.packets(), 3U);
}

TEST_F(RtpCounterTest, SilenceIsNoGapButAStallIs) {
  send(0, 0);
  send(1, 1);
  send(2, 9);
  send(3, 200);
  EXPECT_EQ(counter_.longest_gap(), 20 * kMs);
  send(4, 201, 300 * kMs);
  EXPECT_EQ(counter_.longest_gap(), 320 * kMs);
}

TEST_F(RtpCounterTest, ATalkspurtMayResumeWithAClockThatStoodStill) {
  send(0, 0);
  send(1, 1, 5 * kSecond, true);
  EXPECT_EQ(counter_.longest_gap(), 20 * kMs);
}

// RFC 3550 6.4.1: J is 16/16 ms after the second packet, and 1 + 15/16 ms after the third.
TEST_F(RtpCounterTest, JitterIsTheMeanOfTheEstimate) {
  send(0, 0);
  send(1, 1, 16 * kMs);
  send(2, 2);
  EXPECT_EQ(counter_.jitter(), 1469);
}

}  // namespace
}  // namespace imslint::net
