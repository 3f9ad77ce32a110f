#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "ims/context.h"
#include "ims/negotiation.h"

namespace imslint::ims {

// The last frames at which the capture may have missed a message, by sender.
struct Losses {
  std::uint64_t from_ue = 0;
  std::uint64_t from_network = 0;

  bool since(const ObservedPtr& message, Sender sender) const {
    return message && (sender == Sender::ue ? from_ue : from_network) > message->envelope.frame;
  }
};

// One early or confirmed dialog (RFC 3261 12), as far as the capture shows it.
class Dialog {
 public:
  enum class State : std::uint8_t { early, confirmed, terminated };

  // `origin` is the request that created it, or null if the capture lacks that.
  explicit Dialog(const ObservedPtr& origin);

  // How many of the message's two tags are this dialog's. `client` sent the request.
  int matching_tags(const sip::Message& message, Sender client) const;
  bool has_tag(Sender side, std::string_view tag) const;
  // Whether the URI is a Contact that `side` has given.
  bool has_contact(Sender side, std::string_view uri) const;

  // Says what a request in this dialog should carry.
  void describe(Context& context, const Losses& losses) const;

  // Takes what is still unknown of the two parties from any message.
  void learn_parties(const ObservedPtr& message, Sender client, bool unsure);
  // `message` is a request, or the answer to one that the capture lacks.
  void learn_cseq(const ObservedPtr& message, Sender client);
  void learn_contact(const ObservedPtr& message);
  void learn_route(const ObservedPtr& message, bool replaces);
  // After an accepted target refresh only the newest Contact of each side counts (RFC 3261 12.2).
  void drop_older_contacts();
  // A message that the capture lacks may have changed this.
  void doubt_contact(Sender side) { party(side).contact_unsure = true; }
  void trust_contact(Sender side) { party(side).contact_unsure = false; }
  void doubt_route() { route_unsure_ = true; }

  State state = State::early;
  std::vector<std::uint64_t> messages;
  std::unique_ptr<Negotiation> negotiation;  // only the dialog of a call has one
  bool awaits_ack = false;
  bool is_doubtful = false;  // only an ACK confirms it, which may have been for a refusal

 private:
  struct Party {
    Evidence uri;
    Evidence tag;
    std::string_view tag_text;
    ObservedPtr last_request;
    std::vector<ObservedPtr> contacts;  // the newest last
    bool contact_unsure = false;
  };

  Party& party(Sender side) { return side == Sender::ue ? ue_ : network_; }
  const Party& party(Sender side) const { return side == Sender::ue ? ue_ : network_; }
  Evidence target_for(const Context& context, const Losses& losses) const;
  Evidence route_for(const sip::Message& request) const;

  Party ue_;
  Party network_;
  std::vector<ObservedPtr> routes_;  // each a Record-Route that the UE may follow, the newest last
  bool route_unsure_ = false;
  bool start_seen_;
};

}  // namespace imslint::ims
