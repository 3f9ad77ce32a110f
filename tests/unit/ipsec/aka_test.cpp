#include "ipsec/aka.h"

#include <nlohmann/json.hpp>

#include "ipsec/hex.h"
#include "support/shared_files.h"

namespace imslint::ipsec {
namespace {

Block block_of(const std::string& hex) {
  return block_from_hex(hex).value();
}

TEST(Milenage, PassesTheTestSetsOfTs35208) {
  REQUIRE_SHARED_FILES();
  const auto sets = nlohmann::json::parse(read_shared("vectors/milenage_ts35208.json"));
  ASSERT_EQ(sets.size(), 20U);
  for (const auto& set : sets) {
    SCOPED_TRACE(set["set"].dump());
    const auto text = [&](const char* name) { return set.at(name).get<std::string>(); };
    const Sim sim{block_of(text("K")), derive_opc(block_of(text("K")), block_of(text("OP")))};
    EXPECT_EQ(sim.opc, block_of(text("OPc")));

    Challenge challenge{block_of(text("RAND")), block_of(text("SQN") + text("AMF") + text("MACA"))};
    const std::string ak = from_hex(text("AK")).value();
    for (std::size_t i = 0; i < ak.size(); ++i) challenge.autn[i] ^= static_cast<std::uint8_t>(ak[i]);
    const AkaVector answer = answer_challenge(sim, challenge).value_or(AkaVector{});
    EXPECT_EQ(answer.res, from_hex(text("RES")));
    EXPECT_EQ(answer.keys, (SessionKeys{block_of(text("CK")), block_of(text("IK"))}));

    challenge.autn.back() ^= 1;
    EXPECT_FALSE(answer_challenge(sim, challenge));
  }
}

// With the default K of TS 34.108 8.2, SQN 1 and AMF 8000.
TEST(TestAlgorithm, IsChosenByVerifyingAutn) {
  const Block k = block_of("000102030405060708090a0b0c0d0e0f");
  const Challenge challenge{block_of("34343434343434343434343434343434"),
                            block_of("37303132333d8000343536373030b233")};
  for (const Sim& sim : {Sim{k}, Sim{k, Block{}}}) {
    const AkaVector answer = answer_challenge(sim, challenge).value_or(AkaVector{});
    EXPECT_EQ(to_hex(as_bytes(answer.res)), "34353637303132333c3d3e3f38393a3b");
    EXPECT_EQ(answer.keys, (SessionKeys{block_of("353637303132333c3d3e3f38393a3b34"),
                                        block_of("3637303132333c3d3e3f38393a3b3435")}));
  }
  EXPECT_FALSE(answer_challenge(Sim{}, challenge));
}

}  // namespace
}  // namespace imslint::ipsec
