#include "ipsec/payload.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "ipsec/hex.h"

namespace imslint::ipsec {
namespace {

const std::string kHeader = "00001234 00000001";
const std::string kBareAck = "13c4 13c5 00000001 00000001 5010 ffff 0000 0000";
const std::string kIcv12 = "d1d2d3d4d5d6d7d8d9dadbdc";

std::string payload_of(const std::string& hex) {
  const std::string packet = from_hex(hex).value();
  const auto layout = detect_null_layout(as_bytes(packet), {});
  return layout ? std::string(as_text(read_null_packet(as_bytes(packet), {}, *layout).value().bytes))
                : "none";
}

TEST(NullEsp, FindsThePayloadOfEachLayout) {
  const std::string trailer = "0102 02 06";
  EXPECT_EQ(payload_of(kHeader + kBareAck + trailer + kIcv12), from_hex(kBareAck));
  EXPECT_EQ(payload_of(kHeader + kBareAck + trailer + kIcv12 + "e1e2e3e4"), from_hex(kBareAck));
  EXPECT_EQ(payload_of(kHeader + "0000000000000001" + kBareAck + trailer + kIcv12 + "e1e2e3e4"),
            from_hex(kBareAck));
  const std::string fragment = "11 00 0011 00000007 4142434445464748";
  EXPECT_EQ(payload_of(kHeader + fragment + "0102 02 2c" + kIcv12), from_hex(fragment));
}

TEST(NullEsp, RefusesAPayloadThatIsNotWhatItAnnounces) {
  EXPECT_EQ(payload_of(kHeader + kBareAck + "0102 02 11" + kIcv12), "none");
  EXPECT_EQ(payload_of(kHeader + kBareAck + "0707 02 06" + kIcv12), "none");
  EXPECT_EQ(payload_of(kHeader), "none");
}

// The noise holds dozens of valid trailers.
TEST(NullEsp, TakesNoCipherTextForClearText) {
  std::mt19937 random(1);
  std::vector<std::uint8_t> noise(400'000);
  std::generate(noise.begin(), noise.end(), [&] { return static_cast<std::uint8_t>(random()); });
  int taken = 0;
  for (std::size_t at = 0; at + 324 <= noise.size(); ++at) {
    taken += detect_null_layout(Bytes(noise).subspan(at, 324), {}).has_value();
  }
  EXPECT_EQ(taken, 0);
}

}  // namespace
}  // namespace imslint::ipsec
