#include "run/collector.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "report/model/tally.h"
#include "report/model/waivers.h"
#include "report/privacy/redaction.h"

namespace imslint::run {
namespace {

using namespace report;

// A collector with the builder behind it.
class PartCollector {
 public:
  explicit PartCollector(Part& part) : builder_(part) { collector_.direct(results_, 0, 0); }

  Collector* operator->() { return &collector_; }
  void finish() {
    builder_.commit(std::array{&results_});
    builder_.finish({});
  }

 private:
  PartBuilder builder_;
  Results results_;
  Collector collector_{{}};
};

void collect_message(PartCollector& collector, std::uint64_t id, const rules::Judgement& judgement,
                     std::string_view text = "") {
  collector->on_message(
      {{id, {.sender = Sender::ue}, sip::Message::parse(text)}, "192.0.2.1", {}, judgement});
}

TEST(Collector, SpilledPartsComeBackInOrderWithTheirFindings) {
  constexpr std::uint64_t kMessages = 600;
  const auto observed = [](std::uint64_t id) {
    return std::string(id == 302 ? 200'000 : 300, 'x') + std::to_string(id);
  };
  Report report{.store = std::make_unique<BlockStore>(100'000)};
  report.parts.assign(2, Part(*report.store));
  for (Part& part : report.parts) {
    PartCollector collector(part);
    for (std::uint64_t id = 1; id <= kMessages; ++id) {
      rules::Judgement judgement;
      judgement.findings.assign(id % 4, {.observed = observed(id)});
      collect_message(collector, id, judgement);
    }
    collector.finish();
  }
  std::uint64_t seen = 0;
  report.each_message([&](const MessageEntry& message, std::span<const FindingEntry> findings) {
    const std::uint64_t local = seen % kMessages + 1;
    EXPECT_EQ(message.capture, seen / kMessages);
    EXPECT_EQ(message.id, ++seen);
    EXPECT_EQ(findings.size(), local % 4);
    for (const FindingEntry& finding : findings)
      EXPECT_TRUE(finding.message == message.id && finding.observed == observed(local)) << message.id;
  });
  EXPECT_EQ(seen, 2 * kMessages);
}

TEST(Collector, ALateFindingJoinsItsMessageAndCounts) {
  Report report;
  PartCollector collector(report.parts.emplace_back(*report.store));
  collect_message(collector, 1, {.verdict = Verdict::pass});
  collect_message(collector, 2,
                  {.verdict = Verdict::warn, .findings = {{.rule = "early", .verdict = Verdict::warn}}});
  collector->on_procedure({.findings = {{2, 2, {.rule = "second"}}, {1, 1, {.rule = "first"}}}});
  collector.finish();
  std::string seen;
  report.each_message([&](const MessageEntry& message, std::span<const FindingEntry> findings) {
    seen += rules::verdict_name(message.verdict);
    for (const FindingEntry& finding : findings) seen += fmt::format(" {}", finding.rule);
    seen += ";";
  });
  EXPECT_EQ(seen, "fail first;fail early second;");
  EXPECT_EQ(make_tally(report).total.findings.fail, 2U);
}

TEST(Collector, AFindingThatQuotesABareKeyIsMasked) {
  const std::string key = "0f1e2d3c4b5a69788796a5b4c3d2e1f0";
  Report report;
  PartCollector collector(report.parts.emplace_back(*report.store));
  collect_message(collector, 1, {.findings = {{.expected = "ik=" + key, .observed = key}}},
                  "SIP/2.0 401\r\nW: ck=" + key);
  collector.finish();
  std::string seen;
  report.each<FindingEntry>(
      [&](const FindingEntry& finding) { seen.append(finding.expected).append(finding.observed); });
  EXPECT_EQ(seen, "ik=[masked][masked]");
}

TEST(Redaction, RemovesSmsTextFromFieldsAndFindings) {
  Report report;
  PartCollector collector(report.parts.emplace_back(*report.store));
  const auto on_body = [](const char* observed) {
    return rules::Finding{.header = "Message-body", .observed = observed, .line = "hello"};
  };
  collect_message(collector, 1,
                  {.findings = {on_body("c8329bfd06"), on_body("246")},
                   .sms = {{"TP-DA", "12345"}, {"TP-UD", "c8329bfd06"}}},
                  "MESSAGE sip:a SIP/2.0\r\n\r\n");
  collect_message(collector, 2, {.findings = {on_body("hello")}}, "MESSAGE sip:a SIP/2.0\r\n\r\n");
  collector.finish();
  redact(report);
  std::string seen;
  report.each_message([&](const MessageEntry& message, std::span<const FindingEntry> findings) {
    for (const auto& [field, value] : message.sms) seen.append(value).append(" ");
    for (const FindingEntry& finding : findings)
      seen.append(finding.observed).append(finding.line).append(" ");
  });
  EXPECT_EQ(seen, "00001 [removed] [removed] 246 [removed] ");
}

TEST(Tally, RatesLeaveOutWhatTheCaptureCannotTell) {
  Report report;
  PartCollector collector(report.parts.emplace_back(*report.store));
  const auto call = [&](std::string_view outcome, Delay ringing = {}, Delay answer = {},
                        Delay duration = {}) {
    collector->on_outcome(ims::CallRecord{{.outcome = outcome}, "mo", "", ringing, answer, duration});
  };
  call("answered", 10, 50, 100);
  call("answered", 20, 50);
  call("dropped", 40, 50, 100);
  call("cancelled", 90);
  for (const char* outcome : {"cancelled", "unfinished", "busy", "failed", "no-response"}) call(outcome);
  for (const char* outcome : {"accepted", "rejected", "unfinished"})
    collector->on_outcome(ims::RegistrationRecord{{.outcome = outcome}, "initial"});
  collector->on_outcome(ims::RegistrationRecord{{.outcome = "accepted"}, "deregistration"});
  collector.finish();
  const Group total = make_tally(report).total;
  const auto text = [](Rate rate) { return fmt::format("{}/{}", rate.part, rate.whole); };
  EXPECT_EQ(text(total.registered), "1/2");
  EXPECT_EQ(text(total.set_up), "5/7");
  EXPECT_EQ(text(total.answered), "3/8");
  EXPECT_EQ(text(total.dropped), "1/2");
  EXPECT_EQ(total.to_ringing, 30);
}

TEST(Waivers, PatternsMatchTheWholeText) {
  for (const char* pattern :
       {"A.1.1/Via/x", "a.1.1/via/X", "*", "A.1.1/*", "*/x", "A*Via*", "**/*/**x", "A.1.1/Via/x*"})
    EXPECT_TRUE(matches_pattern(pattern, "A.1.1/Via/x")) << pattern;
  for (const char* pattern : {"", "A.1.1", "A.1.10/*", "*Via", "Via*", "A.1.1/Via/x*x", "*x*x*"})
    EXPECT_FALSE(matches_pattern(pattern, "A.1.1/Via/x")) << pattern;
}

}  // namespace
}  // namespace imslint::run
