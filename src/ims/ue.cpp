#include "ims/ue.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "ims/ports.h"
#include "sip/uri.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

// The last NOTIFY and its answer follow a de-registration.
constexpr Micros kTimeKeptAfterDeregistration = 32 * kSecond;

bool is_emergency_service(std::string_view uri) {
  return istarts_with(uri, "urn:service:sos");
}

// What tells the lines apart, from the surest sign to the weakest.
auto fit_of(const Line& line, const Observed& message, const Call& call) {
  const auto& registration = line.registration;
  return std::tuple(line.carries(message), line.is_emergency() == call.is_emergency,
                    line.has_peer_of(message), line.id() == call.line, line.has_identity_in(message),
                    registration && registration->has_contact_in(message), line.reaches(message),
                    registration && registration->is_registered());
}

}  // namespace

Ue::Ue(std::size_t number, const Address& address, Security declared, Notices& notices)
    : index_(number),
      address_(address),
      name_(address.empty() ? "log" : address.to_string()),
      host_(address.to_host()),
      declared_(declared),
      notices_(notices) {}

const Line& Ue::observe(Context& context, Call& call, const Preview& preview) {
  const Observed& observed = *context.current;
  context.ue_host = host_;
  std::erase_if(lines_, [&](const Line& line) {
    return line.registration &&
           line.registration->ended_before(observed.envelope.time - kTimeKeptAfterDeregistration);
  });

  const bool is_registering = context.method == "REGISTER";
  if (!is_registering) classify_call(context, call);
  context.set(Fact::emergency, call.is_emergency);
  context.set(Fact::unregistered, call.is_unregistered);
  auto line = is_registering ? line_of_register(context) : line_of(observed, call);
  if (line == lines_.end()) line = add_line(observed);
  if (!is_registering && context[Source::request].message && !context.message().is_request())
    line = join_lines(line, call);
  lines_.splice(lines_.begin(), lines_, line);
  call.line = line->id();
  line->observe(context, losses, preview, assumptions_);

  learn_about_device(context);
  if (is_registering) turned_away_.observe(context, losses);
  context.set(Fact::behind_nat, !has_named_own_address_ && !observed.envelope.is_protected);
  return *line;
}

bool Ue::opens_dialog(const Observed& request) const {
  const sip::Message& message = *request.message;
  if (message.method() != "INVITE" && message.method() != "SUBSCRIBE") return false;
  const bool seen_from_start = std::ranges::any_of(lines_, [&](const Line& line) {
    return line.registration && line.registration->is_seen_from_start() && line.reaches(request);
  });
  if (!request.from_ue()) return seen_from_start && message.has(HeaderId::p_called_party_id);
  return (seen_from_start || message.cseq() == 1U) &&
         sip::same_uri(message.request_uri(), message.first(HeaderId::to).value);
}

bool Ue::is_for_other_line(const Observed& message, const Call& call) const {
  const auto own = std::ranges::find(lines_, call.line, &Line::id);
  if (own == lines_.end() || own->reaches(message) || call.is_answered_by(message)) return false;
  return call.is_mirrored_by(message) ||
         std::ranges::any_of(lines_, [&](const Line& other) { return other.carries(message); });
}

Ue::Lines::iterator Ue::line_of_register(const Context& context) {
  const ObservedPtr& request = context[Source::request].message;
  const Observed& observed = request ? *request : *context.current;
  const auto fit = [&](const Line& line) {
    return line.registration ? line.registration->fit(observed, line.reaches(observed)) : 0;
  };
  if (const auto best = std::ranges::max_element(lines_, {}, fit); best != lines_.end() && fit(*best) > 0)
    return best;

  // A REGISTER over SAs that are in use refreshes an unseen registration, or adds an identity to a known one.
  const bool is_on_sas = observed.envelope.is_protected || observed.message->has(HeaderId::security_verify);
  const auto carrier = std::ranges::find_if(lines_, [&](const Line& line) {
    return is_on_sas && (line.registration ? line.carries(observed) : line.reaches(observed));
  });
  Registration added(*observed.message);
  if (carrier != lines_.end() && carrier->registration) added.share_sas_of(*carrier->registration);
  const auto line = carrier != lines_.end() && !carrier->registration ? carrier : add_line(observed);
  for (Line& other : lines_) {
    if (!other.registration) other.forget_capabilities();
  }
  line->registration = std::move(added);
  return line;
}

Ue::Lines::iterator Ue::line_of(const Observed& message, const Call& call) {
  auto best = lines_.end();
  for (auto line = lines_.begin(); line != lines_.end(); ++line) {
    if (!may_belong_to(*line, message, call)) continue;
    if (line->id() == call.line && line->carries(message)) return line;
    if (best == lines_.end() || fit_of(*line, message, call) > fit_of(*best, message, call)) best = line;
  }
  return best;
}

// One wrong value must not hide the line, or the fault would go unreported. A message with neither its ports
// nor its identity belongs to a registration that came before the capture.
bool Ue::may_belong_to(const Line& line, const Observed& message, const Call& call) const {
  if (line.is_emergency() && !call.is_emergency && !line.carries(message)) return false;
  if (line.id() == call.line || call.is_unregistered) return true;
  if (has_forgotten_lines_) return line.reaches(message) && line.has_identity_in(message);
  if (line.reaches(message) || line.carries(message)) return true;
  const bool is_on_other_sas =
      message.envelope.is_protected || message.message->has(HeaderId::security_verify);
  return !is_on_other_sas && line.has_identity_in(message);
}

// Without its registration, a client's two protected ports look like two clients until a transaction joins
// them.
Ue::Lines::iterator Ue::join_lines(Lines::iterator line, const Call& call) {
  if (line->registration || line->id() == call.line) return line;
  const auto own = std::ranges::find(lines_, call.line, &Line::id);
  if (own == lines_.end() || own->registration) return line;
  own->take_ports_of(*line);
  lines_.erase(line);
  return own;
}

Ue::Lines::iterator Ue::add_line(const Observed& message) {
  if (lines_.size() == kMaxLines) {
    if (lines_.back().registration && !std::exchange(has_forgotten_lines_, true)) {
      notices_.add(
          "registration-limit", message.envelope.frame,
          fmt::format("{} has more than {} registrations; the idlest are forgotten", name_, kMaxLines));
    }
    lines_.pop_back();
  }
  return lines_.emplace(lines_.begin(), ++line_count_, declared_);
}

// TS 24.229 5.1.6.8. Where the capture lacks the INVITE, any message of the call names the two parties.
void Ue::classify_call(const Context& context, Call& call) {
  const Observed& observed = *context.current;
  const sip::Message& message = context.message();
  const bool is_invite = context.current == call.origin() && context.method == "INVITE";
  if (is_invite ? !observed.from_ue() : call.origin() || call.line != 0) return;
  const bool ue_is_client = observed.from_ue() == message.is_request();
  const sip::Element own = message.first(ue_is_client ? HeaderId::from : HeaderId::to);
  const sip::Element peer = message.first(ue_is_client ? HeaderId::to : HeaderId::from);
  call.is_emergency = call.is_unregistered = false;
  if (is_emergency_service(message.request_uri()) || is_emergency_service(peer.value)) {
    call.is_emergency = true;
  } else if (is_invite && std::ranges::any_of(lines_, &Line::is_emergency)) {
    const auto line = line_of(observed, call);
    call.is_emergency = line != lines_.end() && line->is_emergency();
  }
  if (!call.is_emergency || observed.envelope.is_protected) return;
  const bool shows_registration =
      !is_invite || message.has(HeaderId::security_verify) || message.has(HeaderId::p_preferred_identity) ||
      std::ranges::any_of(lines_, [](const Line& line) { return line.registration.has_value(); });
  call.is_unregistered = icontains(own.text, "anonymous") || !shows_registration;
}

void Ue::learn_about_device(const Context& context) {
  const sip::Message& message = context.message();
  if (!context.current->from_ue()) {
    for (const sip::Element& identity : message.elements(HeaderId::p_associated_uri))
      add_identity(identity.value);
    add_identity(message.first(HeaderId::p_called_party_id).value);
    return;
  }
  if (model_.empty())
    model_ = message.first(message.has(HeaderId::user_agent) ? HeaderId::user_agent : HeaderId::server).text;
  if (message.is_request() && context.current == context[Source::origin].message)
    add_identity(message.first(HeaderId::from).value);
  if (!has_named_own_address_) {
    has_named_own_address_ = uri_names(message.first(HeaderId::contact).value, address_) ||
                             (message.is_request() && Address::parse(sent_by(message).host) == address_);
  }
}

void Ue::add_identity(std::string_view uri) {
  if (uri.empty() || identities_.size() == kMaxIdentities) return;
  if (std::find(identities_.begin(), identities_.end(), uri) != identities_.end() ||
      icontains(uri, "anonymous"))
    return;
  identities_.emplace_back(uri);
}

}  // namespace imslint::ims
