#include <gmock/gmock.h>

#include "base/error.h"
#include "ipsec/hex.h"
#include "keys/esp_sa_file.h"
#include "keys/key_file.h"

namespace imslint::keys {
namespace {

using namespace ipsec;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

const std::string kFirst = "00112233445566778899aabbccddeeff";
const std::string kSecond = "a0a1a2a3a4a5a6a7a8a9aaabacadaeaf";

Secrets parsed(const std::string& text) {
  Secrets secrets;
  parse_key_text(text, "keys.txt", secrets);
  return secrets;
}

SaId sa_id(std::uint32_t spi = 0x1234, const char* source = "192.0.2.1",
           const char* destination = "192.0.2.2") {
  return {Address::parse(source).value(), Address::parse(destination).value(), spi};
}

std::vector<SaKeys> keys_in(const std::string& text, const SaId& id = sa_id()) {
  const Secrets secrets = parsed(text);
  std::vector<SaKeys> found;
  for (const SaKeys* keys : secrets.keys_for(id, 100)) found.push_back(*keys);
  return found;
}

SaKeys cbc_md5() {
  return {Cipher::aes_cbc, Integrity::hmac_md5, 12, from_hex(kFirst).value(), from_hex(kSecond).value()};
}

std::string esp_sa_line(const std::string& selector, const std::string& key = "0x" + kFirst) {
  return selector + R"(,"AES-CBC [RFC3602]",")" + key + R"(","HMAC-MD5-96 [RFC2403]","0x)" + kSecond + "\"";
}

const std::string kSelector = R"("IPv4","192.0.2.1","192.0.2.2","0x00001234")";

TEST(EspSa, ReadsEachSpellingOfOneLine) {
  const std::string line = esp_sa_line(kSelector);
  for (const std::string& text :
       {line, "# title\r\n\r\n  " + line + " # note\r\n", line + R"(,"32-bit","0x00")", line + ",,",
        line + ",lab 2", line + R"(,"32-bit")", esp_sa_line(kSelector, "0x" + kFirst.substr(1)),
        "Protocol,Src IP,Dest IP,SPI,Encryption,Key,Authentication,Key\n" + line,
        "ipv4; 192.0.2.1; 192.0.2.2; 4660; aes-cbc; 0X" + kFirst + "; hmac-md5-96; 0x" + kSecond,
        "IPv4\t*\t*\t00001234\tAES-CBC\t0x" + kFirst + "\tHMAC-MD5-96\t0x" + kSecond,
        esp_sa_line(kSelector, "00:11:22:33:44:55:66:77:88:99:AA:BB:CC:DD:EE:FF"),
        esp_sa_line(R"("IPv4","192.0.*.*","192.0.2.0/30","0x12**")"), esp_sa_line(R"("Any","*","*","*")"),
        format_esp_sa(sa_id(), cbc_md5())}) {
    EXPECT_THAT(keys_in(text), ElementsAre(cbc_md5())) << text;
  }
}

TEST(EspSa, KeepsBothReadingsOfHexWithoutItsPrefix) {
  SaKeys as_written = cbc_md5();
  as_written.cipher_key = kFirst;
  EXPECT_THAT(keys_in(esp_sa_line(kSelector, kFirst)), ElementsAre(cbc_md5(), as_written));
}

TEST(EspSa, ReadsEscapesInATextKeyAndLongSequenceNumbers) {
  const SaKeys keys = keys_in(esp_sa_line(kSelector, R"(a,\x22 # key of 16.)") + R"(,"64-bit","0x2")").at(0);
  EXPECT_EQ(keys.cipher_key, "a,\" # key of 16.");
  EXPECT_EQ(keys.sequence_high, 2U);
}

TEST(EspSa, MatchesOnlyItsOwnPackets) {
  EXPECT_THAT(keys_in(esp_sa_line(kSelector), sa_id(0x1235)), IsEmpty());
  EXPECT_THAT(keys_in(esp_sa_line(kSelector), sa_id(0x1234, "192.0.2.2", "192.0.2.1")), IsEmpty());
  const std::string prefix = esp_sa_line(R"("IPv6","2001:db8::/33","2001:db8::*","*")");
  EXPECT_THAT(keys_in(prefix, sa_id(7, "2001:db8:7fff::1", "2001:db8::abcd")), Not(IsEmpty()));
  EXPECT_THAT(keys_in(prefix, sa_id(7, "2001:db8:8000::1", "2001:db8::abcd")), IsEmpty());
  EXPECT_THAT(keys_in(prefix), IsEmpty());
}

TEST(Xfrm, ReadsPlainDetailedAndOneLineOutputAndCommands) {
  const std::string hosts = "src 192.0.2.1 dst 192.0.2.2";
  for (const std::string& text :
       {"# ip xfrm state\n" + hosts + "\n\tproto esp spi 0x00001234 reqid 0 mode transport\n" +
            "\tauth-trunc hmac(md5) 0x" + kSecond + " 96\n\tenc cbc(aes) 0x" + kFirst +
            "\n\tsel src 192.0.2.1/32 dst 192.0.2.2/32 sport 5100 dport 6100\n",
        hosts + "\n\tproto esp spi 0x00001234(4660) reqid 0(0x00000000) mode transport\n" +
            "\tauth-trunc hmac(md5) 0x" + kSecond + " (128 bits) 96\n\tenc cbc(aes) 0x" + kFirst +
            " (128 bits)\n\tanti-replay esn context:\n\t seq-hi 0x0, seq 0x3\n\tstats:\n\t replay-window 0\n",
        hosts + "\\\tproto esp spi 0x00001234 \\\tauth-trunc hmac(md5) 0x" + kSecond +
            " 96\\\tenc cbc(aes) 0x" + kFirst + "\\",
        "src \x1B[35m192.0.2.1\x1B[0m dst \x1B[1;35m192.0.2.2\x1B[m proto esp spi 4660 auth md5 0x" +
            kSecond + " enc aes 0x" + kFirst,
        "ip xfrm state add " + hosts + " proto esp spi 4660 auth md5 0x" + kSecond + " enc 'aes' 0x" +
            kFirst}) {
    EXPECT_THAT(keys_in(text), ElementsAre(cbc_md5())) << text;
  }
}

TEST(Xfrm, ReadsAeadWithLongSequenceNumbers) {
  EXPECT_THAT(keys_in("src 192.0.2.1 dst 192.0.2.2\n proto esp spi 0x1234\n replay-window 0 flag esn\n"
                      " aead rfc4106(gcm(aes)) 0x" +
                      kFirst +
                      "01020304 128\n anti-replay esn context:\n"
                      "  seq-hi 0x0, seq 0x0, oseq-hi 0x3, oseq 0x9\n"),
              ElementsAre(SaKeys{Cipher::aes_gcm, Integrity::none, 16, from_hex(kFirst + "01020304").value(),
                                 "", 3}));
}

TEST(Tcpdump, ReadsSeveralSecretsOnALine) {
  const std::string text = "0x99@192.0.2.2 none:,4660@192.0.2.2 aes128-cbc-hmac96:0x" + kFirst;
  EXPECT_THAT(keys_in(text),
              ElementsAre(SaKeys{Cipher::aes_cbc, Integrity::none, 12, from_hex(kFirst).value()}));
  EXPECT_THAT(keys_in(text, sa_id(0x99)), ElementsAre(SaKeys{}));
}

TEST(NamedKeys, FindsAPairInAnyText) {
  for (const std::string& text :
       {"ck=" + kFirst + " ik=" + kSecond, "IK = 0x" + kSecond + "\r\nCK = 0x" + kFirst + " # note\r\n",
        "{\"ck\": \"" + kFirst + "\", \"ik\": \"" + kSecond + "\"}",
        std::string("ck: 00 11 22 33 44 55 66 77 88 99 AA BB CC DD EE FF ik: "
                    "a0:a1:a2:a3:a4:a5:a6:a7:a8:a9:aa:ab:ac:ad:ae:af"),
        "10:00 op=send ack=1 res=0\nk=clear:x\n7@192.0.2.1\n10:01 Digest ck=\"" + kFirst + "\", ik=\"" +
            kSecond + "\"\n10:02 again ck=" + kFirst + ",ik=" + kSecond + " password=x\n"}) {
    const Secrets secrets = parsed(text);
    ASSERT_EQ(secrets.size(), 1U) << text;
    EXPECT_EQ(secrets.vectors().at(0).keys,
              (SessionKeys{block_from_hex(kFirst).value(), block_from_hex(kSecond).value()}));
  }
}

TEST(NamedKeys, GroupsSeveralSims) {
  const Block first = block_from_hex(kFirst).value();
  const Block second = block_from_hex(kSecond).value();
  const Secrets own = parsed("k=" + kFirst + "\nopc=" + kSecond + "\nopc=" + kFirst + " k=" + kSecond);
  ASSERT_EQ(own.sims().size(), 2U);
  EXPECT_EQ(own.sims()[0].opc, second);
  EXPECT_EQ(own.sims()[1].opc, first);

  const Secrets shared = parsed("op=" + kSecond + "\nk=" + kFirst + "\nk=" + kSecond);
  ASSERT_EQ(shared.sims().size(), 2U);
  EXPECT_EQ(shared.sims()[0].opc, derive_opc(first, second));
  EXPECT_EQ(shared.sims()[1].opc, derive_opc(second, second));
}

TEST(KeyFile, NamesTheLineAndTheCauseButNoKey) {
  const std::string good = esp_sa_line(kSelector) + "\n";
  const std::string state = "src 192.0.2.1 dst 192.0.2.2 proto esp spi 0x1234 mode transport\n";
  const std::pair<std::string, const char*> cases[] = {
      {good + esp_sa_line(kSelector, "0x" + kFirst + "g"), "not hex digits"},
      {good + kSelector + ",\"0x" + kFirst + "\"", "8 or 10 columns"},
      {good + kSelector + ",\"" + kFirst, "quote is not closed"},
      {good + kFirst, "not an SA"},
      {state + "enc cbc(aes) <<Keys hidden>>", "keys are hidden"},
      {"\n0x1@192.0.2.1 3des-cbc:0x" + kFirst, "3DES takes 24"},
      {"k=" + kFirst + "\nopc=" + kFirst.substr(2), "opc must have 32 hex digits"},
      {"\nck=" + kFirst, "has no IK"},
      {"\nopc=" + kFirst, "has no K"},
      {"\n" + kFirst, "no key here"},
  };
  for (const auto& [text, cause] : cases) {
    const auto parse = [&key_text = text] { parsed(key_text); };
    EXPECT_THAT(parse, testing::ThrowsMessage<InputError>(testing::AllOf(
                           HasSubstr("keys.txt: line 2: "), HasSubstr(cause), Not(HasSubstr("445566")))))
        << text;
  }
}

TEST(KeyFile, PassesOverAnSaThatItCannotUse) {
  const std::string good = esp_sa_line(kSelector) + "\n";
  const std::string state = "src 192.0.2.1 dst 192.0.2.2 proto esp spi 0x1234 mode transport\n";
  const std::pair<std::string, const char*> cases[] = {
      {good + esp_sa_line(kSelector, "0x" + kFirst + "00"), "has 17 bytes"},
      {good + esp_sa_line(R"("IPv4","192.0.2.256","*","1")"), "column 2"},
      {good + esp_sa_line(R"("IPv4","*","*","0x100000000")"), "column 4"},
      {good + kSelector + ",\"" + kFirst + R"(","","NULL","")", "column 5"},
      {state + "enc cbc(camellia) 0x" + kFirst, "the cipher is none of"},
      {"\n0x1@192.0.2.1 blowfish-cbc:0x" + kFirst, "the algorithm is none of"},
  };
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(parsed(text).remarks(),
                ElementsAre(testing::AllOf(HasSubstr("keys.txt: line 2: "), HasSubstr(cause),
                                           Not(HasSubstr("445566")))));
    EXPECT_THAT(keys_in(text + "\n" + good), testing::Contains(cbc_md5())) << text;
  }
}

}  // namespace
}  // namespace imslint::keys
