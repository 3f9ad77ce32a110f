#include "ims/outcomes/attempts.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace imslint::ims {
namespace {

class AttemptsTest : public testing::Test, private OutcomeListener {
 protected:
  // Each message comes one second after the one before. `what` is a method or a status.
  void send(Sender sender, std::string_view what, std::string_view cseq, std::string_view more = "",
            std::string_view to_tag = "", std::string_view from_tag = "a") {
    const std::string start = what.front() <= '9' ? fmt::format("SIP/2.0 {} Phrase", what)
                                                  : fmt::format("{} sip:b@x SIP/2.0", what);
    const auto message = sip::Message::parse(
        fmt::format("{}\r\nFrom: <sip:a@x>;tag={}\r\nTo: <sip:b@x>{}{}\r\nCall-ID: {}\r\nCSeq: {}\r\n{}\r\n",
                    start, from_tag, to_tag.empty() ? "" : ";tag=", to_tag, call_id_, cseq, more));
    now_ += kSecond;
    ++id_;
    const Envelope envelope{.frame = id_, .time = now_, .sender = sender};
    log_.observe({std::make_shared<Observed>(Observed{id_, envelope, message}), message->cseq_method()},
                 "192.0.2.1");
  }
  void ue(std::string_view what, std::string_view cseq, std::string_view more = "",
          std::string_view to_tag = "") {
    send(Sender::ue, what, cseq, more, to_tag);
  }
  void network(std::string_view what, std::string_view cseq, std::string_view to_tag = "b") {
    send(Sender::network, what, cseq, "", to_tag);
  }
  void other_traffic_later() {
    now_ += 40 * kSecond;
    call_id_ += "+";
    ue("OPTIONS", "1 OPTIONS");
    log_.finish(now_);
  }

  std::vector<RegistrationRecord> registrations_;
  std::vector<CallRecord> calls_;
  Notices notices_;
  Attempts log_{*this, nullptr, notices_};
  std::string call_id_ = "c";
  Micros now_ = 0;
  std::uint64_t id_ = 0;

 private:
  void on_outcome(const RegistrationRecord& record) override { registrations_.push_back(record); }
  void on_outcome(const CallRecord& record) override { calls_.push_back(record); }
  void on_outcome(const ShortMessageRecord& /*record*/) override { ADD_FAILURE(); }
};

TEST_F(AttemptsTest, ARegistrationSpansItsRetriesAndTakesItsFirstCell) {
  ue("REGISTER", "1 REGISTER");
  network("423", "1 REGISTER");
  ue("REGISTER", "2 REGISTER");
  network("401", "2 REGISTER");
  ue("REGISTER", "3 REGISTER", "P-Access-Network-Info: 3GPP-NR-FDD; UTRAN-cell-id-3gpp=\"00101AB\"\r\n");
  network("200", "3 REGISTER");
  ue("REGISTER", "4 REGISTER", "Contact: <sip:a@h>;expires=600\r\nExpires: 0\r\n");
  network("403", "4 REGISTER");
  ue("REGISTER", "5 REGISTER", "Contact: *\r\nExpires: 0\r\n");
  log_.finish(now_);
  ASSERT_EQ(registrations_.size(), 3U);
  const auto facts = [&](std::size_t index) {
    const RegistrationRecord& record = registrations_[index];
    return fmt::format("{} {} {} {} {}", record.kind, record.outcome, record.status,
                       record.delay.value_or(-1), record.cell);
  };
  EXPECT_EQ(facts(0), "initial accepted 200 5000000 00101ab");
  EXPECT_EQ(facts(1), "refresh rejected 403 -1 00101ab");
  EXPECT_EQ(facts(2), "deregistration unfinished 0 -1 00101ab");
}

TEST_F(AttemptsTest, SilenceCountsOnlyWhenTheCaptureGoesOn) {
  ue("REGISTER", "1 REGISTER");
  call_id_ = "d";
  ue("REGISTER", "1 REGISTER");
  network("401", "1 REGISTER");
  call_id_ = "e";
  ue("INVITE", "1 INVITE");
  call_id_ = "f";
  ue("INVITE", "1 INVITE");
  network("180", "1 INVITE");
  other_traffic_later();
  ASSERT_EQ(registrations_.size(), 2U);
  ASSERT_EQ(calls_.size(), 2U);
  EXPECT_EQ(registrations_[0].outcome, "no-response");
  EXPECT_EQ(registrations_[1].outcome, "abandoned");
  EXPECT_EQ(calls_[0].outcome, "no-response");
  EXPECT_EQ(calls_[1].outcome, "unfinished");
}

TEST_F(AttemptsTest, ACallOutlivesARetryASecondForkAndAFailedReinvite) {
  ue("INVITE", "1 INVITE");
  network("422", "1 INVITE");
  ue("INVITE", "2 INVITE");
  network("180", "2 INVITE");
  network("200", "2 INVITE");
  network("200", "2 INVITE", "fork");
  ue("BYE", "3 BYE", "", "fork");
  ue("INVITE", "4 INVITE", "", "b");
  network("488", "4 INVITE");
  send(Sender::network, "BYE", "1 BYE", "Reason: Q.850;cause=16\r\n", "a", "b");
  ASSERT_EQ(calls_.size(), 1U);
  const CallRecord& call = calls_[0];
  EXPECT_EQ(call.outcome, "answered");
  EXPECT_EQ(call.direction, "mo");
  EXPECT_EQ(call.peer, "sip:b@x");
  EXPECT_EQ(call.to_ringing, 3 * kSecond);
  EXPECT_EQ(call.to_answer, 4 * kSecond);
  EXPECT_EQ(call.duration, 5 * kSecond);
  EXPECT_EQ(call.released_by, "network");
  EXPECT_EQ(call.release_reason, "Q.850;cause=16");
}

TEST_F(AttemptsTest, TheReasonTellsADropFromAHangUp) {
  const std::pair<std::string, std::string> cases[] = {{"SIP;cause=200;text=\"User\"", "answered"},
                                                       {"SIP;text=\"Bye\"", "answered"},
                                                       {"RELEASE_CAUSE;cause=1", "answered"},
                                                       {"RELEASE_CAUSE;cause=2", "dropped"},
                                                       {"SIP;cause=503", "dropped"},
                                                       {"q.850;cause=41", "dropped"}};
  for (const auto& [reason, outcome] : cases) {
    calls_.clear();
    ue("INVITE", "1 INVITE");
    network("200", "1 INVITE");
    ue("BYE", "2 BYE", "Reason: " + reason + "\r\n", "b");
    EXPECT_EQ(calls_.at(0).outcome, outcome) << reason;
  }
}

TEST_F(AttemptsTest, RefusalsOfAnIncomingCall) {
  const std::pair<std::string, std::string> cases[] = {
      {"486", "busy"}, {"603", "declined"}, {"480", "unanswered"}, {"488", "failed"}};
  for (const auto& [status, outcome] : cases) {
    calls_.clear();
    network("INVITE", "1 INVITE", "");
    ue("180", "1 INVITE", "", "b");
    ue(status, "1 INVITE", "", "b");
    EXPECT_EQ(calls_.at(0).outcome, outcome);
    EXPECT_EQ(calls_.at(0).direction, "mt");
    EXPECT_EQ(calls_.at(0).released_by, "ue");
    EXPECT_EQ(calls_.at(0).release_reason, status + " Phrase");
  }
}

TEST_F(AttemptsTest, ACancelCountsUnlessAnAnswerCrossesIt) {
  for (const char* status : {"487", "200"}) {
    ue("INVITE", "1 INVITE");
    ue("CANCEL", "1 CANCEL");
    network("200", "1 CANCEL");
    network(status, "1 INVITE");
  }
  log_.finish(now_);
  ASSERT_EQ(calls_.size(), 2U);
  EXPECT_EQ(calls_[0].outcome, "cancelled");
  EXPECT_EQ(calls_[0].released_by, "ue");
  EXPECT_EQ(calls_[1].outcome, "answered");
  EXPECT_EQ(calls_[1].released_by, "");
}

}  // namespace
}  // namespace imslint::ims
