#include "sip/params.h"

#include <gtest/gtest.h>

namespace imslint::sip {
namespace {

TEST(SipParams, ANameIsFoundOnlyWhereItIsAName) {
  EXPECT_EQ(find_param("tagged=1;x=tag;y=\"a;tag=2\" ; TAG = 3", "tag"), "3");
  EXPECT_EQ(find_param("some-long-name=\"a\\\";tag=2\";ta", "tag"), std::nullopt);
  EXPECT_EQ(find_param(";;lr", "lr"), "");
  EXPECT_EQ(find_param("realm=\"a,nonce=b\", nonce=\"c;d\"", "nonce", ','), "c;d");
}

TEST(SipParams, ARepeatedNameIsTakenEachTime) {
  std::string_view rest = "q=1;other;q=2";
  EXPECT_EQ(take_named_param(rest, "q"), "1");
  EXPECT_EQ(take_named_param(rest, "q"), "2");
  EXPECT_EQ(take_named_param(rest, "q"), std::nullopt);
}

}  // namespace
}  // namespace imslint::sip
