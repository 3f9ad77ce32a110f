#pragma once

#include <deque>
#include <map>
#include <tuple>
#include <vector>

#include "base/capture_summary.h"
#include "ims/ims_signs.h"
#include "ims/observed.h"
#include "ims/preview.h"
#include "ims/roles.h"

namespace imslint::ims {

// Passes on each Gm message once, in capture order, with its sender. Messages wait here while the roles on
// their link are open or their UE has shown no sign of IMS, a REGISTER while only its answer can show which
// security it uses, and a protected message while only the network's next packets can show the UE's server
// port.
class GmFilter {
 public:
  static constexpr std::size_t kMaxWaiting = 5000;
  static constexpr std::size_t kMaxWaitingBytes = std::size_t{16} << 20;

  class Listener {
   public:
    virtual ~Listener() = default;
    // `id` counts from 1.
    virtual void on_gm_message(std::uint64_t id, const Envelope& envelope, sip::MessagePtr message,
                               Preview preview) = 0;
    // On any leg: a copy or retransmission, or without a message a packet event or else a loss.
    virtual void on_sign(const Envelope& envelope, sip::MessagePtr repeat) = 0;
  };

  GmFilter(const std::vector<Endpoint>& ues, Listener& listener, Notices& notices);

  void add(const Envelope& envelope, sip::MessagePtr message);
  void add(const Loss& loss);
  void add_event(const Envelope& event);
  void finish();

  const SipCounts& counts() const { return counts_; }
  // Messages that may have been a UE's and were left unjudged.
  bool left_messages_unread() const { return left_unread_; }

 private:
  struct Waiting {
    Envelope envelope;
    sip::MessagePtr message;  // null for a loss or an event
    Preview preview;
  };

  // The UE, the Call-ID and the CSeq number of a REGISTER.
  using RegisterKey = std::tuple<Address, std::string_view, std::optional<std::uint64_t>>;

  void give_answer(const Address& ue, const sip::MessagePtr& response);
  void stop_awaiting_answer(const Waiting& waiting);
  void release(bool at_end);
  bool awaits_evidence(Waiting& next);
  bool awaits_server_port(Waiting& next);
  void pass_on(Waiting& waiting);
  void note_unread(std::string_view kind, std::uint64_t frame, std::string text);

  Roles roles_;
  ImsSigns ims_signs_;
  Listener& listener_;
  Notices& notices_;
  std::deque<Waiting> waiting_;
  std::multimap<RegisterKey, Waiting*> unanswered_;  // each key's oldest first
  ServerPortSearches searches_;
  ServerPortFinder finder_;
  std::size_t searched_ = 0;  // of those waiting, for the server port of the first
  std::size_t waiting_bytes_ = 0;
  Micros now_ = 0;
  SipCounts counts_;
  bool left_unread_ = false;
};

}  // namespace imslint::ims
