#include "base/byte_scan.h"

#include <gtest/gtest.h>

#include <string>

namespace imslint {
namespace {

TEST(ByteScan, FindsTheFirstSpecialByteAtEveryPlaceAndLength) {
  const auto is_special = [](auto c) { return (c == ';') | (c > '~'); };
  for (std::size_t size = 0; size <= 33; ++size) {
    EXPECT_EQ(plain_length(std::string(size, 'a'), is_special), size);
    for (std::size_t place = 0; place < size; ++place) {
      std::string text(size, 'a');
      text.back() = ';';
      text[place] = '\xE9';
      EXPECT_EQ(plain_length(text, is_special), place);
    }
  }
}

}  // namespace
}  // namespace imslint
