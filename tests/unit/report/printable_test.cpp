#include "report/privacy/printable.h"

#include <gtest/gtest.h>

namespace imslint::report {
namespace {

TEST(Printable, KeepsTextInAnyScript) {
  const std::string text = "Zo\u00EB \u65E5\u672C \U0001F4DE\r\n\t~";
  EXPECT_TRUE(is_printable(text));
  EXPECT_EQ(printable(text), text);
}

TEST(Printable, SpellsOutControlsAndBadEncodings) {
  const std::pair<std::string, std::string> cases[] = {{std::string("a\0b", 3), R"(a\x00b)"},
                                                       {"\x1B[2J", R"(\x1B[2J)"},
                                                       {"\x7F", R"(\x7F)"},
                                                       {"\xC2\x9B", R"(\xC2\x9B)"},
                                                       {"\xE2\x80\xA8", R"(\xE2\x80\xA8)"},
                                                       {"\xC0\xAF", R"(\xC0\xAF)"},
                                                       {"\xE0\x9F\xBF", R"(\xE0\x9F\xBF)"},
                                                       {"\xED\xA0\x80", R"(\xED\xA0\x80)"},
                                                       {"\xEF\xBF\xBF", R"(\xEF\xBF\xBF)"},
                                                       {"\xF4\x90\x80\x80", R"(\xF4\x90\x80\x80)"},
                                                       {"\xE6\x97", R"(\xE6\x97)"}};
  for (const auto& [bytes, text] : cases) {
    EXPECT_FALSE(is_printable(bytes)) << text;
    EXPECT_FALSE(is_printable("eight or more bytes" + bytes + "on either side")) << text;
    EXPECT_EQ(printable(bytes), text);
  }
}

TEST(Printable, UnfoldsAndShortensByCharacters) {
  EXPECT_EQ(one_line("Via: a,\r\n  b\tc  d"), "Via: a, b c  d");
  EXPECT_EQ(shorten("\u00E4\u00F6\u00FCabc", 6), "\u00E4\u00F6\u00FCabc");
  EXPECT_EQ(shorten("\u00E4\u00F6\u00FCabc", 5), "\u00E4\u00F6...");
}

}  // namespace
}  // namespace imslint::report
