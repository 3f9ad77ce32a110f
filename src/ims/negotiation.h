#pragma once

#include "ims/context.h"
#include "ims/description.h"
#include "ims/payload_types.h"

namespace imslint::ims {

struct Losses;

// The offers and answers of one dialog (RFC 3261 13.2.1, RFC 3262 5, RFC 3311 5), as far as the capture shows
// them. Where it may lack one, less is stated, or Fact::negotiation_unseen is.
class Negotiation {
 public:
  // `origin` is the request that created the dialog, or null.
  explicit Negotiation(const ObservedPtr& origin);

  // Whether the context's message has a part in any negotiation.
  static bool concerns(const Context& context);
  // For an INVITE that has no dialog yet.
  static void describe_initial(Context& context);
  // Adds to a context that the call has filled in, and then learns from its message.
  void observe(Context& context, const Losses& losses);

 private:
  // The one exchange that an INVITE and its responses hold.
  struct Invite {
    ObservedPtr request;
    Description offer;     // in the request, or else in the first reliable response
    Description response;  // the first SDP among the responses
    bool is_open = false;  // the offer or its answer is still to come
    bool is_received = false;
    bool may_be_closed = false;  // by a message that the capture lacks
    Description client_before, server_before;
  };

  struct Side {
    Description in_force;
    Description latest;   // the same, or an offer that awaits its answer
    Invite invite;        // the last that this side sent
    ObservedPtr pending;  // its UPDATE or PRACK whose offer awaits an answer
  };

  Side& side(Sender sender) { return sender == Sender::ue ? ue_ : network_; }
  void begin_invite(const ObservedPtr& request, const Description& sdp);
  void on_request(Context& context, const Description& sdp, const Losses& losses);
  void on_acknowledgement(Context& context, const Description& sdp, const Losses& losses);
  void on_refusal(const ObservedPtr& request);
  void on_invite_response(Context& context, const Description& sdp, const Losses& losses);
  void on_other_response(Context& context, const Description& sdp);
  void take_offer(Context& context, const Description& sdp);
  void take_answer(Context& context, const Description& sdp, const Description& offer);
  void take_unplaced(Context& context, const Description& sdp);
  void take_repeat(Context& context, const Description& sdp, Invite& invite, const Losses& losses);
  void take_description(Context& context, const Description& sdp);
  void describe_open_invites(Context& context, const Losses& losses);
  void describe_alerting(Context& context);

  Side ue_, network_;
  PayloadTypes payload_types_;
  bool has_gap_ = false;  // a message has shown that the capture lacks a part of the last exchange
  bool has_alerted_ = false;
  bool is_alerting_described_ = false;
};

}  // namespace imslint::ims
