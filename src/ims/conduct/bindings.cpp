#include "ims/conduct/bindings.h"

#include <fmt/core.h>

#include <utility>

#include "base/text.h"
#include "body/xml.h"
#include "ims/conduct/refresh_duties.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::ims {
namespace {

using sip::HeaderId;

constexpr std::size_t kMaxIdentities = 32;
// The UE counts from the moment that the 200 reaches it.
constexpr Micros kTimeToLearn = 2 * kSecond;

std::optional<Micros> lifetime_of(const sip::Message& message, const sip::Element& contact) {
  return parse_seconds(
      sip::find_param(contact.params, "expires").value_or(message.first(HeaderId::expires).text));
}

// The longest entry of a 200 for this contact, or an empty one. A lone one may have been rewritten for a NAT.
sip::Element entry_for(const sip::Message& response, std::string_view contact) {
  const auto entries = response.elements(HeaderId::contact);
  sip::Element found;
  for (const sip::Element& entry : entries) {
    if (entries.size() > 1 && !sip::same_uri(entry.value, contact)) continue;
    if (found.text.empty() || lifetime_of(response, entry) > lifetime_of(response, found)) found = entry;
  }
  return found;
}

// RFC 5626 4.1 and 4.2.
bool is_other_flow(const sip::Message& request, const sip::Element& entry) {
  return std::ranges::any_of(std::array{"+sip.instance", "reg-id"}, [&](std::string_view name) {
    const auto asked = sip::find_param(request.first(HeaderId::contact).params, name);
    const auto held = sip::find_param(entry.params, name);
    return asked && held && !iequals(*asked, *held);
  });
}

void excuse_refresh(const ObservedPtr& granted, Ledger& ledger) {
  ledger.excuse(
      [&](const Duty& duty) { return duty.lapse == Lapse::no_reregistration && duty.trigger == granted; });
}

// The SUBSCRIBE, and even the NOTIFY, may overtake the 200 for the REGISTER.
bool has_subscribed(const Context& context, const Observed& request, Ledger& ledger) {
  const ObservedPtr& notify = context[Source::reginfo].message;
  return (notify && notify->id > request.id) || ledger.find(Lapse::no_answer, [](const Duty& duty) {
    return duty.message().method() == "SUBSCRIBE";
  }) || ledger.find(Lapse::no_resubscription, [&](const Duty& duty) {
    return duty.trigger->id > request.id;
  });
}

// TS 24.229 5.1.1.4.1, and a margin for a UE that has to wake its radio.
Micros time_to_refresh(Micros lifetime) {
  const Micros nominal = lifetime > 1200 * kSecond ? lifetime - 600 * kSecond : lifetime / 2;
  return nominal + std::min(kShortestTransaction, lifetime / 10);
}

// Without SAs, the first REGISTER of a capture may be a refresh.
bool is_initial(const Context& context) {
  const ObservedPtr& first = context[Source::initial_register].message;
  return first && !context.is(Fact::registered) &&
         (first->message->has(HeaderId::security_client) || first->message->cseq() <= 1U ||
          context[Source::too_brief].message);
}

// RFC 3680 5.3: a full or last state in which the contact is active under no identity.
bool ends_contact(const sip::Message& notify, std::string_view contact) {
  static const auto state = body::compile_xml_path("reginfo/@state");
  static const auto contacts = body::compile_xml_path("reginfo/registration/contact");
  static const auto registration_states = body::compile_xml_path("reginfo/registration/@state");
  static const auto own_state = body::compile_xml_path("@state");
  static const auto uri = body::compile_xml_path("uri");
  const body::XmlDocument document(notify.body());
  const auto is = [](std::string_view text) {
    return [text](const body::XmlNode& node) { return node.text == text; };
  };
  if (std::ranges::none_of(document.select(state), is("full")) &&
      !notify.lists(HeaderId::subscription_state, "terminated"))
    return false;
  const auto registrations = document.select(registration_states);
  if (!registrations.empty() && std::ranges::all_of(registrations, is("terminated"))) return true;
  bool is_listed = false;
  for (const body::XmlNode& entry : document.select(contacts)) {
    const auto uris = document.select(uri, entry.element);
    if (uris.empty() || !sip::same_uri(uris.front().text, contact)) continue;
    if (std::ranges::none_of(document.select(own_state, entry.element), is("terminated"))) return false;
    is_listed = true;
  }
  return is_listed;
}

}  // namespace

bool Bindings::Binding::has_identity(std::string_view uri) const {
  const auto is_it = [&](const sip::Element& identity) { return sip::same_identity(identity.value, uri); };
  const sip::Message& response = *granted->message;
  return is_it(response.first(HeaderId::to)) ||
         std::ranges::any_of(response.elements(HeaderId::p_associated_uri).take(kMaxIdentities), is_it);
}

void Bindings::observe(const Context& context, Ledger& ledger, Lapses& lapses) {
  const int status = context.message().status();
  const ObservedPtr& request = context[Source::request].message;
  if (context.method == "REGISTER") {
    if (context.message().is_request()) return on_register(context, ledger);
    if (status / 100 == 2) return on_success(context, ledger);
    Binding* binding = binding_of(context);
    if (!binding) return;
    binding->is_in_doubt = status < 300;
    if (!request) ledger.excuse([&](const Duty& duty) { return duty.trigger == binding->granted; });
  } else if (context.method == "NOTIFY" && !context.current->from_ue() && context.message().is_request()) {
    on_reginfo(context, *context.current, ledger);
  } else if (context.method == "NOTIFY" && context.current->from_ue() && request && status / 100 == 2) {
    on_reginfo(context, *request, ledger);
  } else if (context.current->from_ue() && context.current == context[Source::origin].message) {
    check_registered(context, ledger, lapses);
  }
}

bool Bindings::have_ended(Micros now) const {
  return !bindings_.empty() &&
         std::ranges::all_of(bindings_, [&](const Binding& binding) { return binding.has_ended(now); });
}

Bindings::Binding* Bindings::binding_of(const Context& context) {
  const ObservedPtr& request = context[Source::request].message;
  const sip::Message& message = request ? *request->message : context.message();
  const auto found = std::ranges::find_if(bindings_, [&](const Binding& binding) {
    const sip::Message& granted = *binding.granted->message;
    const bool is_same_kind = binding.is_emergency == context.is(Fact::emergency_registration);
    return (is_same_kind || granted.call_id() == message.call_id()) &&
           binding.has_identity(message.first(HeaderId::to).value) &&
           !is_other_flow(message, binding.contact);
  });
  return found == bindings_.end() ? nullptr : &*found;
}

void Bindings::on_register(const Context& context, Ledger& ledger) {
  const sip::Message& request = context.message();
  if (!request.has(HeaderId::contact)) return;
  Binding* binding = binding_of(context);
  if (binding) {
    // The 200 for the last one may have granted any time.
    if (std::exchange(binding->is_in_doubt, true)) binding->ends = kLatestTime;
    // A UE may give up one flow while it keeps the identity registered over another.
    for (const Binding& other : bindings_) {
      if (&other != binding && !binding->is_emergency &&
          other.has_identity(request.first(HeaderId::to).value))
        excuse_refresh(other.granted, ledger);
    }
  }
  // A refresh with a wrong identity has its finding there.
  Duty* refresh = ledger.find(Lapse::no_reregistration, [&](const Duty& duty) {
    return binding ? duty.trigger == binding->granted : duty.trigger == context[Source::registration].message;
  });
  if (!refresh) return;
  const bool skips_number = request.call_id() == refresh->message().call_id() &&
                            request.cseq() > refresh->message().cseq().value_or(0) + 1;
  ledger.meet(*refresh, skips_number ? "its CSeq shows a REGISTER that the capture lacks" : "");
}

void Bindings::on_success(const Context& context, Ledger& ledger) {
  const sip::Message& response = context.message();
  const ObservedPtr& request = context[Source::request].message;
  if (request && !request->message->has(HeaderId::contact)) return;
  Binding* binding = binding_of(context);
  const sip::Element asked = request ? request->message->first(HeaderId::contact) : sip::Element{};
  const std::string_view contact = request || !binding ? asked.value : binding->contact.value;
  if (request && lifetime_of(*request->message, asked) == 0)
    return on_removal(context, binding, contact, ledger);

  const bool is_new = binding ? binding->ended_by != nullptr : is_initial(context);
  if (binding) excuse_refresh(binding->granted, ledger);
  const sip::Element entry = entry_for(response, contact);
  const Micros lifetime = entry.text.empty() ? 0 : lifetime_of(response, entry).value_or(0);
  const Binding& kept = (binding ? *binding : add()) = {
      .granted = context.current,
      .contact = entry,
      .ends = lifetime == 0 ? kLatestTime : ledger.now() + lifetime + kTimeToLearn,
      .is_emergency = context.is(Fact::emergency_registration)};
  // Without its request, the 200 may confirm a de-registration.
  if (lifetime == 0) return ledger.excuse([](const Duty& duty) { return duty.debtor == Sender::ue; });
  if (kept.is_emergency || !request) return;
  ledger.open(Lapse::no_reregistration, Sender::ue, context.current, time_to_refresh(lifetime)).expiry =
      kept.ends;
  if (is_new && !has_subscribed(context, *request, ledger))
    ledger.open(Lapse::no_reg_subscription, Sender::ue, context.current, kLongestTransaction);
  if (!context.is(Fact::registered)) {
    ledger.excuse([&](const Duty& duty) {
      return duty.lapse == Lapse::no_resubscription && duty.trigger->id < request->id;
    });
  }
}

// A UE may remove an old contact and keep its new one.
void Bindings::on_removal(const Context& context, Binding* binding, std::string_view removed,
                          Ledger& ledger) {
  if (!binding) return end(add() = {context.current}, context.current, ledger);
  binding->is_in_doubt = false;
  const std::string_view own = binding->contact.value;
  const sip::Element listed = entry_for(context.message(), own);
  if (sip::same_uri(own, removed) || !sip::same_uri(own, listed.value) ||
      lifetime_of(context.message(), listed) == 0)
    end(*binding, context.current, ledger);
}

Bindings::Binding& Bindings::add() {
  if (bindings_.size() == kMaxBindings) bindings_.erase(bindings_.begin());
  return bindings_.emplace_back();
}

// The UE knows of the end once it has answered the NOTIFY, but owes no refresh from the start.
void Bindings::on_reginfo(const Context& context, const Observed& notify, Ledger& ledger) {
  const sip::Message& message = *notify.message;
  if (!message.lists(HeaderId::event, "reg") || message.body().find("terminated") == std::string_view::npos)
    return;
  for (Binding& binding : bindings_) {
    if (binding.ended_by || binding.is_emergency || !binding.has_identity(message.first(HeaderId::to).value))
      continue;
    ledger.excuse([&](const Duty& duty) { return duty.trigger == binding.granted; });
    // It may tell of the registration before this one.
    const ObservedPtr& subscribe = context[Source::origin].message;
    const ObservedPtr& initial = context[Source::initial_register].message;
    const bool is_current =
        initial ? subscribe && subscribe->id > initial->id : binding.granted->id < notify.id;
    if (context.current->from_ue() && is_current && ends_contact(message, binding.contact.value))
      end(binding, context[Source::request].message, ledger);
  }
}

// What is pending may go down with the SAs (TS 34.229-1 C.30).
void Bindings::end(Binding& binding, const ObservedPtr& message, Ledger& ledger) {
  binding.ended_by = message;
  binding.ends = ledger.now();
  ledger.excuse([&](const Duty& duty) {
    return duty.lapse > Lapse::no_prack || ledger.now() - duty.since() < kShortestTransaction;
  });
}

void Bindings::check_registered(const Context& context, const Ledger& ledger, Lapses& lapses) const {
  if (context.is(Fact::emergency) || bindings_.empty()) return;
  const Micros now = ledger.now();
  if (!have_ended(now)) return lapses.avoid(Lapse::not_registered);
  const auto own = std::ranges::find_if(bindings_, [&](const Binding& binding) {
    return !binding.is_emergency &&
           std::ranges::any_of(
               std::array{HeaderId::from, HeaderId::p_preferred_identity},
               [&](HeaderId header) { return binding.has_identity(context.message().first(header).value); });
  });
  // Another P-CSCF may hold a registration from before the capture.
  if (own == bindings_.end() || own->granted->network_end().address != context.current->network_end().address)
    return;
  const Observed& last = own->ended_by ? *own->ended_by : *own->granted;
  const std::string observed =
      own->ended_by
          ? fmt::format("{} after the de-registration", in_seconds(now - own->ends))
          : fmt::format("{} after the registration ran out", in_seconds(now - own->ends + kTimeToLearn));
  Breach& breach =
      lapses.add(Lapse::not_registered, context, last.envelope.frame, "a registration", observed);
  if (ledger.has_loss_since(last, Sender::ue)) breach.doubt = "the capture may have lost a new registration";
}

}  // namespace imslint::ims
