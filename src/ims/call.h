#pragma once

#include <list>
#include <string>
#include <vector>

#include "ims/context.h"
#include "ims/dialog.h"
#include "ims/transaction.h"

namespace imslint::ims {

// All that one UE sends and gets under one Call-ID: its transactions, and its dialogs, several if forked.
class Call {
 public:
  static constexpr std::size_t kMaxDialogs = 64;
  static constexpr std::size_t kMaxTransactions = 32;

  explicit Call(std::string_view call_id) : id_(call_id) {}

  // Fills in the context of its current message, and then learns from that message. `opens_dialog` says that
  // a request is an initial one in spite of its To tag.
  void observe(Context& context, const Losses& losses, bool opens_dialog);

  // Whether a message with another Call-ID belongs here by all its other fields.
  bool claims(const Observed& message) const;
  // Whether the message is a response with the branch of one of its requests.
  bool is_answered_by(const Observed& message) const;
  // Whether the message is of the far end's side of this call, as when both ends are on one address.
  bool is_mirrored_by(const Observed& message) const;
  // Whether a request with this Call-ID begins another leg: the call comes back, or is forked to another
  // port.
  bool has_other_leg_in(const Observed& message) const;
  // Nothing more is to come, late answers aside.
  bool is_over() const;

  const std::string& id() const { return id_; }
  const ObservedPtr& origin() const { return origin_; }
  std::list<Dialog>& dialogs() { return dialogs_; }

  std::uint64_t line = 0;  // the id of the line of its last message
  bool is_emergency = false;
  bool is_unregistered = false;

 private:
  void on_initial_request(Context& context);
  void on_dialog_request(Context& context, const Losses& losses);
  void on_ack(Context& context, const Losses& losses);
  void on_cancel(Context& context);
  void on_response(Context& context, const Losses& losses);
  Dialog* on_dialog_creating_response(const ObservedPtr& response, Transaction& transaction);
  void on_dialog_response(const ObservedPtr& response, Transaction& transaction);
  void describe_prack(Context& context, Dialog& dialog);
  void negotiate(Context& context, Dialog& dialog, const Losses& losses) const;
  void end_early_dialogs();

  bool is_in_dialog(const Observed& request) const;
  bool joins_unseen_fork(const Observed& request, const Losses& losses);
  Dialog* exact_dialog(const sip::Message& message, Sender client);
  Dialog& dialog_for_request(const ObservedPtr& request, const Losses& losses);
  Dialog& add_dialog();
  Transaction& add_transaction(const ObservedPtr& message);
  Transaction& transaction_for_response(const ObservedPtr& response);
  Transaction* invite_for(const Observed& request);
  Transaction* open_invite(Sender client);

  std::string id_;
  ObservedPtr origin_;
  ObservedPtr subscription_;
  ObservedPtr last_caller_request_;
  std::vector<Transaction> transactions_;
  std::list<Dialog> dialogs_;
  std::vector<std::uint64_t> messages_before_dialog_;
  std::uint64_t marks_ = 0;
};

}  // namespace imslint::ims
