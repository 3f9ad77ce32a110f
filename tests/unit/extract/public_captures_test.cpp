#include <set>

#include "extract/recording.h"
#include "support/shared_files.h"

namespace recording {
namespace {

Result extract_shared(const std::string& name) {
  return extract_files({shared_path("captures/" + name)});
}

// The messages to and from a host, each text once.
std::size_t distinct_messages(const Result& result, const std::string& host) {
  std::set<std::string> texts;
  for (std::size_t i = 0; i < result.texts.size(); ++i) {
    const imslint::Envelope& envelope = result.envelopes[i];
    if (envelope.source.address.to_string() == host || envelope.destination.address.to_string() == host)
      texts.insert(result.texts[i]);
  }
  return texts.size();
}

TEST(PublicCaptures, TransportsGiveEveryMessageAndNoLoss) {
  REQUIRE_SHARED_FILES();
  for (const auto& [name, count] : {std::pair<std::string, std::size_t>{"ipv6frag.pcap", 32},
                                    {"ipip.pcap", 4},
                                    {"aaa.pcap", 81},
                                    {"sip_ipv4_tcp_fragmented.pcap", 406},
                                    {"erspan_sip_ipv4_udp.pcapng", 140}}) {
    const Result result = extract_shared("sip/" + name);
    EXPECT_EQ(result.events, std::string(count, 'm')) << name;
    EXPECT_THAT(result.summary.incomplete, testing::IsEmpty()) << name;
  }
}

TEST(PublicCaptures, HandsetsHaveTheirMessages) {
  REQUIRE_SHARED_FILES();
  struct Case {
    std::string name, host;
    std::size_t count;
  };
  for (const Case& c : {Case{"ipsec_reg.pcapng", "192.168.101.5", 12},
                        {"ipsec_reg.pcapng", "192.168.101.2", 2},
                        {"ipsec_to_ipsec_call.pcapng", "192.168.101.2", 12},
                        {"ipsec_to_ipsec_call.pcapng", "192.168.101.3", 12},
                        {"nonipsec_reg.pcapng", "192.168.101.2", 12},
                        {"volte.pcapng", "192.168.101.2", 6},
                        {"volte.pcapng", "192.168.101.3", 6},
                        {"51_esp_sip.pcapng.gz", "10.228.38.176", 50}}) {
    const Result result = extract_shared("ims/" + c.name);
    EXPECT_EQ(distinct_messages(result, c.host), c.count) << c.name << " " << c.host;
    EXPECT_THAT(result.summary.incomplete, testing::IsEmpty()) << c.name;
    EXPECT_THAT(result.events, testing::Not(testing::HasSubstr("L"))) << c.name;
  }
  for (const auto& [name, count] :
       {std::pair<std::string, std::size_t>{"gtp-iphone.pcap", 17}, {"50_sip_ott.pcap.gz", 14}}) {
    const Result result = extract_shared("ims/" + name);
    ASSERT_FALSE(result.texts.empty()) << name;
    EXPECT_EQ(distinct_messages(result, result.envelopes[0].source.address.to_string()), count) << name;
  }
}

TEST(PublicCaptures, EveryTortureMessageIsRecognised) {
  REQUIRE_SHARED_FILES();
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(shared_path("vectors/rfc4475"))) {
    if (entry.path().extension() != ".dat") continue;
    ++count;
    const std::string name = entry.path().filename();
    const std::string text = read_shared("vectors/rfc4475/" + name);
    EXPECT_THAT(extract({datagram(text)}).texts, testing::ElementsAre(text)) << name;

    Connection connection;
    const Result stream = extract({connection.up(text), connection.up(request(2))});
    ASSERT_EQ(stream.texts.size(), name == "dblreq.dat" ? 3 : 2) << name;
    EXPECT_THAT(text, testing::StartsWith(stream.texts.front())) << name;
    EXPECT_EQ(stream.frames.front(), 1) << name;
    EXPECT_EQ(stream.texts.back(), request(2)) << name;
  }
  EXPECT_EQ(count, 49);
}

}  // namespace
}  // namespace recording
