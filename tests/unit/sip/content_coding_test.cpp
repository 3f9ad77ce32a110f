#include "sip/content_coding.h"

#include <gtest/gtest.h>
#include <zlib.h>

#include "sip/message.h"

namespace imslint::sip {
namespace {

constexpr int kGzip = 31;
constexpr int kZlib = 15;

std::string packed(std::string text, int format) {
  z_stream stream{};
  deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, format, 8, Z_DEFAULT_STRATEGY);
  std::string result(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(result.data());
  stream.avail_out = static_cast<uInt>(result.size());
  deflate(&stream, Z_FINISH);
  result.resize(stream.total_out);
  deflateEnd(&stream);
  return result;
}

MessagePtr encoded(const std::string& codings, const std::string& body) {
  return Message::parse(
      "SIP/2.0 200 OK\r\nv: SIP/2.0/UDP h\r\nf: <sip:h>\r\nt: <sip:h>\r\ni: a\r\nCSeq: 1 BYE\r\ne: " +
      codings + "\r\nl: " + std::to_string(body.size()) + "\r\n\r\n" + body);
}

TEST(ContentCoding, IsUndoneInReverseOrder) {
  const std::pair<std::string, std::string> cases[] = {
      {"GZIP", packed("v=0\r\n", kGzip)},
      {"gzip", packed("v=", kGzip) + packed("0\r\n", kGzip)},
      {"deflate, identity, gzip", packed(packed("v=0\r\n", kZlib), kGzip)},
      {"identity", "v=0\r\n"},
  };
  for (const auto& [codings, body] : cases) {
    const MessagePtr message = encoded(codings, body);
    encoded("gzip", packed("a later message", kGzip));
    EXPECT_EQ(message->body(), "v=0\r\n") << codings;
    EXPECT_EQ(message->sent_body(), body);
    EXPECT_EQ(message->body_obstacle(), "");
    EXPECT_TRUE(message->defects().empty());
  }
}

TEST(ContentCoding, ABodyThatIsNotInItsCodingIsADefect) {
  const std::string whole = packed("v=0\r\n", kGzip);
  for (const std::string& body : {std::string("v=0\r\n"), whole.substr(0, whole.size() - 1), whole + "x"}) {
    const MessagePtr message = encoded("gzip", body);
    ASSERT_EQ(message->defects().size(), 1U);
    EXPECT_EQ(message->defects()[0].header, "Message-body");
  }
}

TEST(ContentCoding, WhatCannotBeReadIsNoDefect) {
  EXPECT_EQ(encoded("gzip", packed(std::string(kMaxDecodedBytes, 'a'), kGzip))->body().size(),
            kMaxDecodedBytes);
  for (const MessagePtr& message :
       {encoded("br", "abc"), encoded("gzip", packed(std::string(kMaxDecodedBytes + 1, 'a'), kGzip))}) {
    EXPECT_NE(message->body_obstacle(), "");
    EXPECT_EQ(message->body(), message->sent_body());
    EXPECT_TRUE(message->defects().empty());
  }
}

}  // namespace
}  // namespace imslint::sip
