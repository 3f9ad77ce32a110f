#include <map>

#include "extract/recording.h"

namespace recording {
namespace {

TEST(Carriers, EachLinkLayerAndTunnelLeadsToTheInnerPacket) {
  const std::string v4 = datagram(invite(1));
  const std::string v6 = datagram(invite(1), kUp6);
  const std::string bridged = ethernet(0x0800, v4);
  const auto gre = [](const std::string& rest) { return ip(kOuter, 47, rest); };
  const auto in_udp = [](int port, const std::string& rest) { return ip(kOuter, 17, udp(rest, port)); };
  const std::map<std::string, std::pair<int, std::string>> cases = {
      {"raw IPv4", {228, v4}},
      {"raw IPv6", {229, v6}},
      {"BSD loopback", {0, le(30, 4) + v6}},
      {"OpenBSD loopback", {108, be(2, 4) + v4}},
      {"Ethernet with a trailer", {1, bridged + "FCS!"}},
      {"SNAP", {1, ethernet(1000, be(0xAAAA03000000, 6) + be(0x0800, 2) + v4)}},
      {"QinQ", {1, ethernet(0x88A8, be(5, 2) + be(0x8100, 2) + be(6, 2) + be(0x86DD, 2) + v6)}},
      {"cooked", {113, std::string(14, '\0') + be(0x0800, 2) + v4}},
      {"cooked v2", {276, be(0x86DD, 2) + std::string(18, '\0') + v6}},
      {"MPLS", {1, ethernet(0x8847, be(0x10040, 4) + be(0x20140, 4) + v4)}},
      {"pseudowire", {1, ethernet(0x8847, be(0x20140, 4) + be(0, 4) + bridged)}},
      {"PPPoE", {1, ethernet(0x8864, be(0x11000001, 4) + be(v6.size() + 2, 2) + be(0x57, 2) + v6)}},
      {"IPv6 options",
       {kRawIp,
        ip(kUp6, 0, be(0x3C00, 2) + be(0, 6) + be(0x1101, 2) + std::string(14, '\0') + udp(invite(1)))}},
      {"atomic fragment", {kRawIp, ip(kUp6, 44, be(0x11000000, 4) + be(9, 4) + udp(invite(1)))}},
      {"AH", {kRawIp, ip(kUp, 51, be(0x1104, 2) + std::string(22, '\1') + udp(invite(1)))}},
      {"IP in IP", {kRawIp, ip(kOuter, 4, ip(kOuter, 41, v6))}},
      {"GRE with key", {kRawIp, gre(be(0xB000, 2) + be(0x0800, 2) + std::string(12, '\1') + v4)}},
      {"GRE bridge", {kRawIp, gre(be(0x6558, 4) + bridged)}},
      {"ERSPAN I", {kRawIp, gre(be(0x88BE, 4) + bridged)}},
      {"ERSPAN II", {kRawIp, gre(be(0x100088BE, 4) + be(1, 4) + be(0x10, 1) + be(0, 7) + bridged)}},
      {"ERSPAN III", {kRawIp, gre(be(0x22EB, 4) + be(0x20, 1) + be(0, 7) + be(1, 4) + be(0, 8) + bridged)}},
      {"VXLAN", {kRawIp, in_udp(4789, be(0x08000000, 4) + be(0x100, 4) + bridged)}},
      {"Geneve", {kRawIp, in_udp(6081, be(0x01006558, 4) + be(0x100, 4) + be(0, 4) + bridged)}},
      {"GTP-U", {kRawIp, ip(kOuter, 17, gtp(v6))}},
      {"GTP-U extensions",
       {kRawIp, in_udp(2152, be(0x34FF, 2) + be(v4.size() + 12, 2) + be(1, 4) + be(0x85, 4) +
                                 be(0x01100940, 4) + be(0x01000000, 4) + v4)}},
      {"ESP tunnel in UDP", {kRawIp, in_udp(4500, null_esp(0x1000, 1, 4, v4))}},
      {"SCAT user plane", {kRawIp, in_udp(47290, v6)}},
  };
  for (const auto& [name, frame] : cases) {
    const Result result = extract({frame.second}, {.link_type = frame.first});
    ASSERT_THAT(result.texts, ElementsAre(invite(1))) << name;
    const imslint::Envelope& envelope = result.envelopes[0];
    EXPECT_THAT(envelope.source.to_string(), testing::AnyOf("192.0.2.1:40000", "[2001:db8::1]:40000"))
        << name;
    EXPECT_FALSE(envelope.is_protected || envelope.synthetic) << name;

    // However little of it was captured, no part of the message is delivered.
    std::vector<std::string> starts;
    for (std::size_t size = 0; size + 4 < frame.second.size(); ++size)
      starts.push_back(frame.second.substr(0, size));
    EXPECT_THAT(extract(starts, {.link_type = frame.first}).texts, IsEmpty()) << name;
  }
}

TEST(Carriers, TransportModeEspProtects) {
  const Result result = extract({ip(kOuter, 17, gtp(ip(kUp, 50, null_esp(0x1234, 1, 17, udp(request(1))))))});
  ASSERT_EQ(result.events, "m");
  EXPECT_TRUE(result.envelopes[0].is_protected);
  EXPECT_EQ(result.envelopes[0].spi, 0x1234);
}

TEST(Carriers, ScatModemLogIsSyntheticAndNamesTheSender) {
  const Hosts modem{"10.0.0.2", "10.0.0.1"};
  const Result result =
      extract({ip(kOuter, 17, udp(ip(modem, 17, udp(request(1), 5060, 50600)), 47290)),
               ip(kOuter, 17, udp(ip(modem.reversed(), 17, udp(response(1), 50600, 5060)), 47290))});
  ASSERT_EQ(result.events, "mm");
  EXPECT_TRUE(result.envelopes[0].synthetic && result.envelopes[1].synthetic);
  EXPECT_EQ(result.envelopes[0].sender, imslint::Sender::ue);
  EXPECT_EQ(result.envelopes[1].sender, imslint::Sender::network);
  EXPECT_THAT(result.notices, ElementsAre("modem-log"));
}

TEST(Carriers, MalformedStartLinesAreStillSip) {
  const std::string headers = request(1).substr(request(1).find('\r'));
  for (const std::string line :
       {"invite sip:b@example.com SIP/2.0", "INVITE sip:b@example.com SIP/3.0",
        "INVITE sip:b@example.com sip/2.0", "INVITE  sip:b@example.com\tSIP/2.0 ",
        " INVITE sip:b@example.com SIP/2.0", "INVITE sip:b@example.com", "INVITE sip:b@example.com HTTP/1.1",
        "INVITE SIP/2.0", "SIP/2.0  200 OK", "SIP/2.0 OK", "sip/1.0 200 OK", "200 OK"}) {
    const std::string text = line + headers;
    EXPECT_THAT(extract({datagram(text)}).texts, ElementsAre(text));
    Connection c;
    EXPECT_THAT(extract({c.syn(), c.up(text), c.up(invite(2) + text)}).texts,
                ElementsAre(text, invite(2), text));
  }
}

TEST(Carriers, OtherProtocolsAreNotSip) {
  for (const std::string& text : std::vector<std::string>{
           "NOTIFY * HTTP/1.1\r\nHOST: 239.255.255.250:1900\r\n\r\n",
           "OPTIONS rtsp://example.com/a RTSP/1.0\r\nCSeq: 1\r\n\r\n", "RTSP/1.0 200 OK\r\nCSeq: 1\r\n\r\n",
           "SUBSCRIBE /event HTTP/1.1\r\nVia: 1.1 proxy\r\n\r\n",
           "HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\n" + request(1), "\r\n\r\n",
           "\x80\x60" + std::string(160, 'x')}) {
    Connection c;
    const Result result = extract({datagram(text), c.up(text)});
    EXPECT_EQ(result.events, "") << text;
    EXPECT_THAT(result.notices, IsEmpty()) << text;
  }
  Connection download;
  EXPECT_EQ(extract({download.down("HTTP/1.1 200 OK\r\n\r\n"), download.down(request(1))}).events, "");
}

TEST(Carriers, WhatNothingDecodesIsCountedByReason) {
  const Result result =
      extract({ethernet(0x0806, std::string(28, '\0')), ethernet(0x1234, "abc"), ethernet(0x0800, "E")},
              {.link_type = 1});
  EXPECT_THAT(result.summary.undecoded, ElementsAre(testing::Pair("EtherType 0x1234", 1),
                                                    testing::Pair("cut or malformed IP header", 1)));
  EXPECT_THAT(result.summary.incomplete, IsEmpty());

  const Result mirrored =
      extract({datagram(request(1)), ip(kOuter, 17, udp(be(0x01100211, 4) + request(2), 9060))});
  EXPECT_THAT(mirrored.summary.incomplete, ElementsAre(HasSubstr("SIP in HEP")));
  EXPECT_THAT(extract({ip(kUp, 6, tcp(40000, 5061, 1, 1, kAck, "\x17\x03\x03\x01\x01"))}).notices,
              ElementsAre("sip-over-tls"));
}

}  // namespace
}  // namespace recording
