#include "sip/header_params.h"

#include <span>

#include "base/address.h"
#include "base/text.h"
#include "sip/char_class.h"
#include "sip/header_text.h"
#include "sip/header_values.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::sip {
namespace {

// Each takes a value that is known to be empty, quoted, or made of the characters of a token or a host.
bool has_quotes(std::string_view value) {
  return value.starts_with('"');
}

bool is_anything(std::string_view /*value*/) {
  return true;
}

bool is_token_or_quoted(std::string_view value) {
  return has_quotes(value) || is_token(value);
}

bool is_empty_or_quoted(std::string_view value) {
  return value.empty() || has_quotes(value);
}

bool is_qvalue(std::string_view value) {
  const std::string_view whole = take_until(value, '.');
  const std::string_view digits = whole == "0" ? "0123456789" : "0";
  return (whole == "0" || whole == "1") && value.size() <= 3 &&
         value.find_first_not_of(digits) == std::string_view::npos;
}

// RFC 5118 4.5 has a recipient accept IPv6 with brackets too.
bool is_received(std::string_view value) {
  return is_valid_host(value) ? !is_host_name(value) : Address::parse(value).has_value();
}

bool is_history_index(std::string_view value) {
  if (value.ends_with('.')) return false;
  while (is_digits(take_until(value, '.'))) {
    if (value.empty()) return true;
  }
  return false;
}

struct ParamForm {
  std::string_view name;
  bool (*fits)(std::string_view value);
  std::string_view error;
};

constexpr ParamForm kQ{"q", is_qvalue, "q is not a number from 0 to 1 with at most three decimals"};
constexpr ParamForm kExpires{"expires", is_digits, "expires is no number of seconds"};

constexpr ParamForm kWeighted[] = {kQ};
constexpr ParamForm kContactParams[] = {kQ, kExpires};
constexpr ParamForm kPartyParams[] = {{"tag", is_token, "the tag is no token"}};
constexpr ParamForm kViaParams[] = {
    {"branch", is_token, "the branch is no token"},
    {"rport", [](std::string_view value) { return value.empty() || is_number_up_to(value, 65535); },
     "rport is no port"},
    {"received", is_received, "received is no IP address"},
    {"maddr", is_valid_host, "maddr is no host"},
    {"ttl", [](std::string_view value) { return is_number_up_to(value, 255); }, "ttl is not 0 to 255"},
};
constexpr ParamForm kRetryParams[] = {{"duration", is_digits, "duration is no number of seconds"}};
constexpr ParamForm kEventParams[] = {{"id", is_token, "the id is no token"}};
constexpr ParamForm kSubscriptionParams[] = {
    kExpires,
    {"retry-after", is_digits, "retry-after is no number of seconds"},
    {"reason", is_token, "the reason is no token"},
};
constexpr ParamForm kTimerParams[] = {
    {"refresher", [](std::string_view value) { return iequals(value, "uac") || iequals(value, "uas"); },
     "the refresher is neither uac nor uas"},
};
constexpr ParamForm kReasonParams[] = {
    {"cause", is_digits, "the cause is no number"},
    {"text", has_quotes, "the text must stand in quotes"},
};
constexpr ParamForm kHistoryParams[] = {{"index", is_history_index, "the index is not numbers between dots"}};
constexpr ParamForm kDigestParams[] = {
    {"username", has_quotes, "username must stand in quotes"},
    {"realm", has_quotes, "realm must stand in quotes"},
    {"nonce", has_quotes, "nonce must stand in quotes"},
    {"uri", has_quotes, "uri must stand in quotes"},
    {"response", has_quotes, "response must stand in quotes"},
    {"cnonce", has_quotes, "cnonce must stand in quotes"},
    {"opaque", has_quotes, "opaque must stand in quotes"},
    {"auts", has_quotes, "auts must stand in quotes"},
    {"nextnonce", has_quotes, "nextnonce must stand in quotes"},
    {"rspauth", has_quotes, "rspauth must stand in quotes"},
};

// For the parameters that a header does not define. The name is what theirs begin with.
constexpr ParamForm kGeneric{"", is_anything, ""};
constexpr ParamForm kValued{"", is_token_or_quoted, "a parameter's value is neither a token nor quoted"};
constexpr ParamForm kFeatureTag{"+", is_empty_or_quoted,
                                "the value of a feature tag must stand in quotes"};  // RFC 3840 9

struct ParamGrammar {
  std::span<const ParamForm> defined;
  const ParamForm* others = &kGeneric;
  char separator = ';';
};

ParamGrammar param_grammar(HeaderId id) {
  using enum HeaderId;
  switch (id) {
    case accept:
    case accept_encoding:
    case accept_language:
    case security_client:
    case security_server:
    case security_verify:
      return {kWeighted};
    case accept_contact:
    case feature_caps:
    case reject_contact:
      return {{}, &kFeatureTag};
    case contact:
      return {kContactParams, &kFeatureTag};
    case content_type:
      return {{}, &kValued};
    case event:
      return {kEventParams};
    case from:
    case to:
      return {kPartyParams};
    case history_info:
      return {kHistoryParams};
    case reason:
      return {kReasonParams};
    case retry_after:
      return {kRetryParams};
    case session_expires:
      return {kTimerParams};
    case subscription_state:
      return {kSubscriptionParams};
    case via:
      return {kViaParams};
    default:
      return {};
  }
}

// `seen` has a bit for each defined parameter that came before.
std::string_view form_error(const ParamGrammar& grammar, std::string_view name, std::string_view value,
                            unsigned& seen) {
  unsigned bit = 1;
  for (const ParamForm& form : grammar.defined) {
    if (iequals(form.name, name)) {
      if ((seen & bit) != 0) return "a parameter may appear only once";  // RFC 3261 7.3.1
      seen |= bit;
      return form.fits(value) ? std::string_view() : form.error;
    }
    bit <<= 1;
  }
  const ParamForm& others = *grammar.others;
  if (&others == &kGeneric || !name.starts_with(others.name) || others.fits(value)) return {};
  return others.error;
}

ParamError check_list(const ParamGrammar& grammar, std::string_view params) {
  const char* at = params.data();
  const char* const end = at + params.size();
  const auto skip_spaces = [&] {
    while (at != end && is_space(*at)) ++at;
  };
  for (unsigned seen = 0;; ++at) {
    skip_spaces();
    const std::string_view name(at, skip_class(at, end, kToken));
    if (name.empty()) return {"a parameter has no name"};
    at += name.size();
    skip_spaces();
    std::string_view value;
    if (at != end && *at == '=') {
      ++at;
      skip_spaces();
      const char* const start = at;
      if (at != end && *at == '"') {
        const std::size_t length = skip_quoted({at, end}, 0);
        if (length == std::string_view::npos) return {kOpenQuote};
        at += length;
      } else {
        at = skip_class(at, end, kGenValue);
      }
      value = {start, at};
      if (value.empty()) return {kValued.error};
      skip_spaces();
    }
    if (at != end && *at != grammar.separator) return {"a parameter holds a character that needs quotes"};
    if (const std::string_view error = form_error(grammar, name, value, seen); !error.empty())
      return {error, trim({name.data(), at})};
    if (at == end) return {};
  }
}

}  // namespace

ParamError check_params(HeaderId id, std::string_view params) {
  return check_list(param_grammar(id), params);
}

ParamError check_digest_params(std::string_view params) {
  return check_list({kDigestParams, &kValued, ','}, params);
}

}  // namespace imslint::sip
