#include "run/late_findings.h"

#include <gtest/gtest.h>

namespace imslint::run {
namespace {

TEST(LateFindings, ManyRunsInAnyOrderJoinTheirMessages) {
  constexpr std::uint64_t kMessages = 1000;
  report::Report report{.store = std::make_unique<report::BlockStore>(1000)};
  report::Part& part = report.parts.emplace_back(*report.store);
  for (std::uint64_t id = 1; id <= kMessages; ++id) part.spool<report::MessageEntry>().add({.id = id});
  part.close();
  LateFindings late(part, 100'000);
  const auto observed = [](std::uint64_t id) { return std::string(500, 'x') + std::to_string(id); };
  for (std::uint64_t i = 0; i < 2 * kMessages; ++i) {
    const std::uint64_t id = i * 367 % kMessages + 1;
    late.add({.finding = {.message = id, .observed = observed(id)}, .text = std::to_string(id)});
  }
  late.insert();
  std::uint64_t seen = 0;
  report.each_message(
      [&](const report::MessageEntry& message, std::span<const report::FindingEntry> findings) {
        EXPECT_EQ(message.text, std::to_string(++seen));
        EXPECT_EQ(message.verdict, report::Verdict::fail);
        ASSERT_EQ(findings.size(), 2U);
        EXPECT_TRUE(findings[0].observed == observed(seen) && findings[1].observed == observed(seen));
      });
  EXPECT_EQ(seen, kMessages);
}

}  // namespace
}  // namespace imslint::run
