#include <gmock/gmock.h>

#include <set>

#include "sip/message.h"
#include "support/shared_files.h"

namespace imslint::sip {
namespace {

std::set<std::string> spoiled_headers(const std::string& name) {
  const auto message = Message::parse(read_shared("vectors/rfc4475/" + name + ".dat"));
  std::set<std::string> headers;
  for (const Defect& defect : message->defects()) headers.emplace(defect.header);
  return headers;
}

TEST(Rfc4475, WellFormedMessagesHaveNoDefect) {
  REQUIRE_SHARED_FILES();
  for (const char* name :
       {"wsinv",  "intmeth",  "esc01",      "escnull",  "esc02",    "lwsdisp",  "longreq",
        "dblreq", "semiuri",  "transports", "mpart01",  "unreason", "noreason", "badbranch",
        "unkscm", "novelsc",  "unksm2",     "bext01",   "invut",    "regaut01", "bcast",
        "zeromf", "cparam01", "cparam02",   "regescrt", "sdp01",    "inv2543"}) {
    EXPECT_THAT(spoiled_headers(name), testing::IsEmpty()) << name;
  }
}

TEST(Rfc4475, InvalidMessagesAreDiagnosedOnTheirHeaders) {
  REQUIRE_SHARED_FILES();
  const std::pair<const char*, std::set<std::string>> cases[] = {
      {"badinv01", {"Via", "Contact"}},
      {"clerr", {"Content-Length"}},
      {"ncl", {"Content-Length"}},
      {"scalar02", {"CSeq", "Max-Forwards", "Expires"}},
      {"scalarlg", {"CSeq", "Retry-After", "Warning"}},
      {"quotbal", {"To"}},
      {"ltgtruri", {"Request-Line"}},
      {"lwsruri", {"Request-Line"}},
      {"lwsstart", {"Request-Line"}},
      {"trws", {"Request-Line"}},
      {"escruri", {"Request-Line"}},
      {"baddate", {"Date"}},
      {"regbadct", {"Contact"}},
      {"badaspec", {"To"}},
      {"baddn", {"From", "To", "Message-body"}},
      {"badvers", {"Request-Line"}},
      {"mismatch01", {"CSeq"}},
      {"mismatch02", {"CSeq"}},
      {"bigcode", {"Status-Line"}},
      {"insuf", {"From", "To", "Call-ID"}},
      {"multi01", {"CSeq", "Call-ID", "From", "To", "Max-Forwards"}},
      {"mcl01", {"Content-Length"}},
  };
  for (const auto& [name, headers] : cases) EXPECT_EQ(spoiled_headers(name), headers) << name;
}

TEST(Rfc4475, FoldedAndSpacedValuesAreRead) {
  REQUIRE_SHARED_FILES();
  const auto message = Message::parse(read_shared("vectors/rfc4475/wsinv.dat"));
  EXPECT_EQ(message->to_tag(), "1918181833n");
  EXPECT_EQ(message->from_tag(), "98asjd8");
  EXPECT_EQ(message->cseq(), 9U);
  EXPECT_EQ(message->cseq_method(), "INVITE");
  EXPECT_EQ(message->elements(HeaderId::via).size(), 3U);
  EXPECT_EQ(message->body().size(), 150U);
}

}  // namespace
}  // namespace imslint::sip
