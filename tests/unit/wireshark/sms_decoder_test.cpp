#include "wireshark/sms_decoder.h"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <malloc.h>

#include <thread>

#include "base/text.h"
#include "wireshark/loader.h"
#include "wireshark/module_interface.h"

namespace imslint::wireshark {
namespace {

using testing::HasSubstr;

std::string octets(std::string_view hex) {
  std::string bytes;
  for (std::string_view word = take_word(hex); !word.empty(); word = take_word(hex)) {
    for (std::size_t i = 0; i + 1 < word.size(); i += 2) {
      bytes += static_cast<char>(hex_value(word[i]) << 4 | hex_value(word[i + 1]));
    }
  }
  return bytes;
}

std::string carrying(std::string_view rp_start, const std::string& tpdu) {
  const std::string bytes = octets(tpdu);
  return octets(rp_start) + static_cast<char>(bytes.size()) + bytes;
}

std::string from_ue(const std::string& tpdu) {
  return carrying("00 05 00 04 91214365", tpdu);
}

std::string to_ue(const std::string& tpdu) {
  return carrying("01 05 04 91214365 00", tpdu);
}

std::string repeated(std::size_t count) {
  return std::string(count * 2, '4');
}

// " name=value name=value ", or the error.
std::string listing(const std::string& pdu) {
  const body::SmsPdu sms = decode_sms(pdu);
  std::string text = " ";
  for (const body::SmsField& field : sms.fields) text += fmt::format("{}={} ", field.name, field.value);
  return sms.error.empty() ? text + sms.unavailable : "error: " + sms.error;
}

const std::string kTime = " 32103101020380 ";

struct Legal {
  std::string pdu;
  std::string_view fields;
};

std::vector<Legal> legal_pdus() {
  return {
      {from_ue("01 07 05 912143f5 00 00 04 d4f29c0e"),
       "RP-Message-Type=0 RP-Message-Reference=5 RP-Originator-Address= RP-Destination-Address=123456 "
       "RP-User-Data=010705912143f5000004d4f29c0e TP-MTI=1 TP-RD=0 TP-VPF=0 TP-SRR=0 TP-UDHI=0 TP-RP=0 "
       "TP-MR=7 "
       "TP-DA=12345 TP-PID=0 TP-DCS=0 TP-UDL=4 TP-UD=d4f29c0e"},
      {from_ue("b5 ff 04 81a1cb 41 00 a7 08 " + repeated(7)),
       "TP-RD=1 TP-VPF=2 TP-SRR=1 TP-RP=1 TP-MR=255 TP-DA=1*#a TP-PID=65 TP-VP=167 TP-UDL=8"},
      {from_ue("19 07 02 8121 00 04 32103101020388 02 ffff"),
       "TP-VPF=3 TP-VP=23-01-13T10:20:30-02:00 TP-DCS=4 TP-UDL=2 TP-UD=ffff"},
      {from_ue("09 07 00 81 00 00 01050000000000 01 41"), "TP-DA= TP-VP=01050000000000 TP-UDL=1 TP-UD=41"},
      {from_ue("01 07 02 8121 00 00 00"), "TP-UDL=0"},
      {from_ue("01 07 02 8121 00 00 a0 " + repeated(140)), "TP-UDL=160"},
      {from_ue("01 07 02 8121 00 f5 8c " + repeated(140)), "TP-DCS=245 TP-UDL=140"},
      {from_ue("01 07 02 8121 00 20 08 " + repeated(8)), "TP-DCS=32 TP-UDL=8"},
      {from_ue("01 07 02 8121 00 c8 08 " + repeated(7)), "TP-DCS=200 TP-UDL=8"},
      {from_ue("41 07 02 8121 00 00 08 050003010201 82"), "TP-UDHI=1 TP-UDL=8"},
      {from_ue("41 07 02 8121 00 08 09 06080400010202 0041"), "TP-DCS=8 TP-UD=060804000102020041"},
      {from_ue("41 07 02 8121 00 04 09 0605040b8423f0 0106"), "TP-UDL=9"},
      {from_ue("02 01 00 01 05 02 8121 02 1122"), "TP-MTI=2 TP-CT=1 TP-MN=5 TP-DA=12 TP-CDL=2 TP-CD=1122"},
      {to_ue("04 07 d0d4f29c0e 00 08" + kTime + "02 0041"),
       "RP-Message-Type=1 RP-Originator-Address=123456 RP-Destination-Address= TP-MTI=0 TP-MMS=1 TP-RP=0 "
       "TP-OA=Test TP-DCS=8 TP-SCTS=23-01-13T10:20:30+02:00 TP-UDL=2 TP-UD=0041"},
      {to_ue("02 07 05 912143f5" + kTime + "32103101020480 45"),
       "TP-MTI=2 TP-MMS=0 TP-SRQ=0 TP-MR=7 TP-RA=12345 TP-DT=23-01-13T10:20:40+02:00 TP-ST=69"},
      {octets("02 09"), "RP-Message-Type=2 RP-Message-Reference=9"},
      {carrying("02 09 41", "00 00"), "TP-MTI=0 TP-PI=0"},
      {carrying("02 09 41", "00 07 7f f6 01 aa"), "TP-PI=7 TP-PID=127 TP-DCS=246 TP-UDL=1 TP-UD=aa"},
      {carrying("02 09 41", "00 81 00 7f"), "TP-PI=129 TP-PID=127"},
      {carrying("03 09 41", "01 00" + kTime),
       "RP-Message-Type=3 TP-MTI=1 TP-PI=0 TP-SCTS=23-01-13T10:20:30+02:00"},
      {carrying("04 09 02 1601 41", "00 d3 00"), "RP-Message-Type=4 RP-Cause=22 TP-FCS=211 TP-PI=0"},
      {carrying("05 09 01 15 41", "01 c5 00" + kTime), "RP-Cause=21 TP-FCS=197"},
      {octets("05 09 01 2a"), "RP-Message-Type=5 RP-Cause=42"},
      {octets("06 03"), "RP-Message-Type=6 RP-Message-Reference=3"},
  };
}

TEST(Sms, DecodesLegalPdus) {
  for (auto [pdu, fields] : legal_pdus()) {
    const std::string decoded = listing(pdu);
    for (std::string_view field = take_word(fields); !field.empty(); field = take_word(fields)) {
      EXPECT_THAT(decoded, HasSubstr(fmt::format(" {} ", field)));
    }
  }
}

TEST(Sms, EveryCutOrPaddedPduIsMalformed) {
  for (const auto& [pdu, fields] : legal_pdus()) {
    EXPECT_THAT(decode_sms(pdu + '\0').error, HasSubstr("follow the RP message")) << fields;
    for (std::size_t size = 0; size < pdu.size(); ++size) {
      const bool drops_only_optional_data = pdu[0] >= 2 && pdu[size] == 0x41;
      EXPECT_EQ(decode_sms(pdu.substr(0, size)).error.empty(), drops_only_optional_data) << size << fields;
    }
  }
}

TEST(Sms, NamesTheFault) {
  const std::pair<std::string, const char*> cases[] = {
      {octets("07 01"), "RP-Message-Type 7 is reserved"},
      {octets("00 01 00 0c " + repeated(12) + " 00"), "RP-Destination-Address cannot have 12 octets"},
      {octets("04 01 00"), "RP-Cause cannot have 0 octets"},
      {from_ue(""), "RP-User-Data cannot have 0 octets"},
      {from_ue("00 00"), "TP-MTI 0 does not belong"},
      {to_ue("03 00"), "TP-MTI 3 does not belong"},
      {carrying("02 09 41", "01 07 02 8121 00 00 00"), "TP-MTI 1 does not belong"},
      {carrying("02 09 41", "00"), "TP-PI is missing"},
      {carrying("02 09 41", "00 01"), "TP-PID is missing"},
      {carrying("02 09 41", "00 00 00"), "follow the TPDU"},
      {carrying("03 09 41", "01 00 3210"), "TP-SCTS needs 7 octets and has 2"},
      {from_ue("01 07 15 81" + repeated(11) + "00 00 00"), "TP-DA cannot have 21 digits"},
      {from_ue("01 07 02 8121 00 00 05 d4f29c0e"), "TP-UDL 5 calls for 5 octets of TP-UD, and there are 4"},
      {from_ue("01 07 02 8121 00 00 03 d4f29c0e"), "TP-UDL 3 calls for 3 octets of TP-UD, and there are 4"},
      {from_ue("01 07 02 8121 00 04 8d " + repeated(141)), "at most 140"},
      {from_ue("01 07 02 8121 00 08 03 004100"), "half a UCS-2 character"},
      {from_ue("41 07 02 8121 00 04 03 050003"), "header is longer than TP-UD"},
      {from_ue("41 07 02 8121 00 04 07 050004010201 00"), "do not add up"},
  };
  for (const auto& [pdu, error] : cases) EXPECT_THAT(decode_sms(pdu).error, HasSubstr(error));
}

TEST(Sms, AMalformedPduKeepsTheFieldsBeforeTheFault) {
  const body::SmsPdu sms = decode_sms(from_ue("01 07 02 8121 00 00 09 d4f29c0e"));
  ASSERT_FALSE(sms.fields.empty());
  EXPECT_EQ(sms.fields.back().name, "TP-UDL");
  EXPECT_EQ(sms.fields.back().value, "9");
}

TEST(Sms, ThreadsGetTheirOwnAnswersAcrossSessions) {
  const auto decode_many = [](int reference) {
    const std::string pdu = octets(fmt::format("06 {:02x}", reference));
    for (int i = 0; i < 11'000; ++i) ASSERT_EQ(decode_sms(pdu).fields.at(1).value, std::to_string(reference));
  };
  const std::jthread first(decode_many, 1);
  const std::jthread second(decode_many, 2);
}

TEST(Session, StartingAfreshKeepsNothing) {
  Module& module = *start_module().module;
  const auto bytes_in_use_after = [&](int sessions) {
    for (int i = 0; i < sessions; ++i) module.new_decoder({});
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
  };
  const std::size_t before = bytes_in_use_after(2);
  EXPECT_LT(bytes_in_use_after(10), before + (16 << 20));
}

TEST(Loader, NamesTheLibraryVersion) {
  EXPECT_THAT(library_versions(), testing::MatchesRegex("libwireshark [0-9]+\\.[0-9]+.*"));
}

TEST(Loader, SaysWhyTheModuleIsUnavailable) {
  // A fresh process, since the module is loaded once.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto decode_without_module = [] {
    setenv("IMSLINT_WIRESHARK_MODULE", "/nowhere/module.so", 1);
    const body::SmsPdu sms = decode_sms(octets("06 03"));
    fmt::print(stderr, "{}", sms.unavailable);
    _exit(sms.fields.empty() && sms.error.empty() ? 0 : 1);
  };
  EXPECT_EXIT(decode_without_module(), testing::ExitedWithCode(0), "cannot be loaded: /nowhere/module.so");
}

}  // namespace
}  // namespace imslint::wireshark
