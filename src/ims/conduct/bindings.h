#pragma once

#include <vector>

#include "ims/conduct/ledger.h"

namespace imslint::ims {

// How long each registration of one UE lasts, and what follows from that (TS 24.229 5.1.1). Unlike a
// Registration, a binding is remembered after its end.
class Bindings {
 public:
  static constexpr std::size_t kMaxBindings = 16;

  void observe(const Context& context, Ledger& ledger, Lapses& lapses);
  // Whether the capture has shown registrations, and the end of each.
  bool have_ended(Micros now) const;

 private:
  struct Binding {
    ObservedPtr granted;   // the last 2xx
    ObservedPtr ended_by;  // the message that ended it, if it has not just run out
    sip::Element contact;  // the UE's, in `granted`
    Micros ends = 0;
    bool is_emergency = false;
    bool is_in_doubt = false;  // a later REGISTER has no final response in the capture

    bool has_ended(Micros now) const { return !is_in_doubt && now >= ends; }
    bool has_identity(std::string_view uri) const;
  };

  Binding* binding_of(const Context& context);
  Binding& add();
  void on_register(const Context& context, Ledger& ledger);
  void on_success(const Context& context, Ledger& ledger);
  void on_removal(const Context& context, Binding* binding, std::string_view removed, Ledger& ledger);
  void on_reginfo(const Context& context, const Observed& notify, Ledger& ledger);
  static void end(Binding& binding, const ObservedPtr& message, Ledger& ledger);
  void check_registered(const Context& context, const Ledger& ledger, Lapses& lapses) const;

  std::vector<Binding> bindings_;
};

}  // namespace imslint::ims
