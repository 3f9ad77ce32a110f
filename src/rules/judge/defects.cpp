#include "rules/judge/defects.h"

#include <algorithm>

#include "sip/uri.h"

namespace imslint::rules {

bool is_own_defect(const sip::Defect& defect, const ims::Context& context) {
  if (defect.kind == sip::Defect::Kind::line_ending || defect.kind == sip::Defect::Kind::length ||
      defect.header == "Message-body") {
    return !context.current->envelope.rewritten;
  }
  if (defect.culprit.empty()) return true;
  const auto had_it = [&](const ims::ObservedPtr& earlier) {
    if (!earlier || earlier == context.current) return false;
    const auto defects = earlier->message->defects();
    return std::any_of(defects.begin(), defects.end(), [&](const sip::Defect& other) {
      // A recipient may add to a value that it copies: a tag, or "received".
      return !other.culprit.empty() && other.cause == defect.cause &&
             defect.culprit.starts_with(other.culprit);
    });
  };
  using enum ims::Source;
  for (const ims::Source source :
       {request, response, origin, local, remote, remote_tag, route, target, agreement, registration}) {
    if (had_it(context[source].message)) return false;
  }
  return true;
}

bool may_be_copied(const sip::Defect& defect, const ims::Context& context) {
  if (defect.cause != sip::Defect::kInvalidUri) return false;
  const bool names_party = defect.header == "From" || defect.header == "To";
  if (!context.message().is_request())
    return !context[ims::Source::request].message && (names_party || defect.header == "Record-Route");
  return context.is(ims::Fact::in_dialog) && !context[ims::Source::origin].message &&
         (names_party || defect.header == "Route");
}

std::string_view faulty_part_of_uri(const sip::Defect& defect) {
  const auto uri = defect.cause == sip::Defect::kInvalidUri ? sip::split_uri(defect.culprit) : std::nullopt;
  if (!uri) return {};
  if (uri->is_tel() && !sip::is_telephone_number(uri->user)) return ", which holds no telephone number";
  if (!uri->is_sip() || sip::is_valid_host(uri->host)) return {};
  return uri->host.empty() ? ", which has no host"
                           : ", whose host is neither a domain name nor an IP address";
}

bool may_follow_from_lost_body(const Row& row, const ims::Context& context) {
  if (!context.current->envelope.body_is_lost) return false;
  // The body of a MESSAGE decides its table.
  return row.header == "Message-body" || row.header.starts_with("Content-") ||
         context.message().method() == "MESSAGE";
}

}  // namespace imslint::rules
