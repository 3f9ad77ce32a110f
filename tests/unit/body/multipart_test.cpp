#include "body/multipart.h"

#include <gmock/gmock.h>

namespace imslint::body {
namespace {

Parts split_mixed(std::string_view body, std::string_view params = "boundary=b") {
  return split_body("multipart/mixed", params, body);
}

TEST(Multipart, APlainBodyIsItsOwnLeaf) {
  const Parts split = split_body("application/sdp", "", "v=0\r\n");
  ASSERT_EQ(split.parts.size(), 1U);
  EXPECT_EQ(split.parts[0].media_type, "application/sdp");
  EXPECT_EQ(split.parts[0].content, "v=0\r\n");
  EXPECT_TRUE(split_mixed("").parts.empty());
}

TEST(Multipart, ListsNestedLeavesWithTheirHeaders) {
  const Parts split = split_body("Multipart/Mixed", ";Boundary=\"a b\"",
                                 "preamble\r\n--a b \t\r\n"
                                 "content-type : application/sdp;x=1\r\nContent-ID: <one@example.com>\r\n"
                                 "Content-Disposition: session;handling=required\r\n\r\nv=0\r\n"
                                 "\r\n--a b\r\nContent-Type: multipart/related;\r\n boundary=in\r\n\r\n"
                                 "--in\r\n\r\n--inside\r\r\n--in\r\n\r\n--in--"
                                 "\r\n--a b--\r\nepilogue");
  EXPECT_EQ(split.error, "");
  ASSERT_EQ(split.parts.size(), 3U);
  EXPECT_EQ(split.parts[0].media_type, "application/sdp");
  EXPECT_EQ(split.parts[0].content_id, "one@example.com");
  EXPECT_EQ(split.parts[0].disposition, "session;handling=required");
  EXPECT_EQ(split.parts[0].content, "v=0\r\n");
  EXPECT_EQ(split.parts[1].media_type, "text/plain");
  EXPECT_EQ(split.parts[1].content, "--inside\r");
  EXPECT_EQ(split.parts[2].content, "");
}

TEST(Multipart, ReadsLineFeedEndings) {
  const Parts split = split_mixed("--b\nContent-Type: a/b\n\ntext\n--b--\n");
  EXPECT_EQ(split.error, "");
  EXPECT_EQ(split.parts.at(0).content, "text");
}

TEST(Multipart, NamesTheBreachAndKeepsWhatItRead) {
  using testing::HasSubstr;
  EXPECT_THAT(split_mixed("--b\r\n\r\nx\r\n--b--", "").error, HasSubstr("no boundary parameter"));
  EXPECT_THAT(split_mixed("--b*\r\n\r\nx\r\n--b*--", "boundary=b*").error, HasSubstr("1 to 70"));
  EXPECT_THAT(split_mixed("--c\r\n\r\nx\r\n--c--").error, HasSubstr("no line"));
  EXPECT_THAT(split_mixed("--b--").error, HasSubstr("before its first part"));
  EXPECT_THAT(split_mixed("--b\r\nContent-Type: a/b\r\nv=0\r\n--b--").error, HasSubstr("no blank line"));
  const Parts unclosed = split_mixed("--b\r\n\r\none\r\n--b\r\n\r\ntwo");
  EXPECT_THAT(unclosed.error, HasSubstr("no closing boundary"));
  EXPECT_EQ(unclosed.parts.at(1).content, "two");
}

TEST(Multipart, LimitsAreNoErrors) {
  const auto parts = [](int count) {
    std::string body;
    for (int i = 0; i < count; ++i) body += "--b\r\n\r\nx\r\n";
    return split_mixed(body + "--b--");
  };
  const auto nested = [](int depth) {
    std::string opening = "--b\r\n";
    std::string closing = "\r\n--b--";
    for (int i = 1; i < depth; ++i) {
      const std::string boundary = std::to_string(i);
      opening.append("Content-Type: multipart/mixed;boundary=" + boundary)
          .append("\r\n\r\n--" + boundary + "\r\n");
      closing.insert(0, "\r\n--" + boundary + "--");
    }
    return split_mixed(opening + "\r\nx" + closing);
  };
  EXPECT_FALSE(parts(kMostParts).over_limit);
  EXPECT_FALSE(nested(kDeepestMultipart).over_limit);
  for (const Parts& split : {parts(kMostParts + 1), nested(kDeepestMultipart + 1)}) {
    EXPECT_TRUE(split.over_limit);
    EXPECT_EQ(split.error, "");
  }
}

}  // namespace
}  // namespace imslint::body
