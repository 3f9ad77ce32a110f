// The selector steps that take a header value or a URI apart.
#include "base/text.h"
#include "body/sdp_preconditions.h"
#include "rules/language/evaluation.h"
#include "sip/element.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::rules {
namespace {

bool is_via_element(const Value& value) {
  return value.kind == Kind::element && value.header == sip::HeaderId::via;
}

std::string_view uri_text(const Value& value) {
  if (value.kind == Kind::element) return element_of(value).value;
  const std::size_t open = value.text.find('<');
  std::string_view inside = open == std::string_view::npos ? value.text : value.text.substr(open + 1);
  return take_until(inside, '>');
}

sip::Uri uri_of(const Value& value) {
  return sip::split_uri(uri_text(value)).value_or(sip::Uri{});
}

sip::HostPort place_of(const Value& value) {
  if (is_via_element(value)) return sip::split_host_port(sip::split_via(element_of(value).value).sent_by);
  if (value.kind == Kind::sent_by) return sip::split_host_port(value.text);
  const sip::Uri uri = uri_of(value);
  return {uri.host, uri.port};
}

std::string_view nth_word(std::string_view& text, std::size_t number) {
  std::string_view word;
  while (number-- > 0 && !(word = take_word(text)).empty()) {
  }
  return word;
}

}  // namespace

void Evaluation::apply_to_value(const Step& step, const Value& value) {
  if (!budget_->spend(value.text.size())) return;
  if (value.kind >= Kind::session && apply_to_sdp_part(step, value)) return;
  if (step.op >= Op::session) return apply_to_sdp(step, value);
  std::string_view text = value.text;
  const bool is_element = value.kind == Kind::element;
  switch (step.op) {
    case Op::param:
    case Op::parameter_names: {
      const bool is_uri = value.kind == Kind::uri || value.kind == Kind::identity;
      const bool by_commas =
          is_element && sip::header_info(value.header).grammar == sip::Grammar::credentials;
      std::string_view params = is_element ? element_of(value).params : is_uri ? uri_of(value).params : text;
      const char separator = by_commas ? ',' : ';';
      if (step.op == Op::param) {
        while (const auto found = sip::take_named_param(params, step.argument, separator)) push(*found);
      } else {
        while (const auto param = sip::take_param(params, separator)) push(param->name);
      }
      return;
    }
    case Op::value:
      return push(is_element ? element_of(value).value : trim(take_until(text, ';')));
    case Op::uri:
      return push(uri_text(value), Kind::uri);
    case Op::identity:
      return push(uri_text(value), Kind::identity);
    case Op::display:
      return push_if_any(sip::display_name(text));
    case Op::scheme:
      return push_if_any(uri_of(value).scheme);
    case Op::user:
      return push_if_any(uri_of(value).user, Kind::exact);
    case Op::host:
      return push_if_any(place_of(value).host, Kind::host);
    case Op::ip:
      // SDP writes an IPv6 address without brackets.
      if (!sip::is_host_name(text) || text.find(':') != std::string_view::npos) push(text, Kind::host);
      return;
    case Op::port:
      return push_if_any(place_of(value).port, Kind::number);
    case Op::sent_by:
      return push_if_any(sip::split_via(take_until(text, ';')).sent_by, Kind::sent_by);
    case Op::protocol: {
      const sip::Via via = sip::split_via(take_until(text, ';'));
      const bool usual = via.protocol == "SIP" && via.version == "2.0";
      return push(usual ? "SIP/2.0" : keep(std::string(via.protocol) + "/" + std::string(via.version)));
    }
    case Op::transport:
      return push_if_any(sip::split_via(take_until(text, ';')).transport);
    case Op::number:
      return push_if_any(take_word(text), Kind::number);
    case Op::method:
      return push_if_any(text.substr(text.find_last_of(" \t") + 1), Kind::exact);
    case Op::word:
      return push_if_any(nth_word(text, step.number));
    case Op::words:
      for (auto word = nth_word(text, step.number); !word.empty(); word = take_word(text)) push(word);
      return;
    case Op::split:
      while (!text.empty()) push_if_any(trim(take_until(text, step.argument[0])));
      return;
    case Op::unescape:
      return push(text.find('%') == std::string_view::npos ? text : keep(percent_decode(text)));
    case Op::length:
      return push_number(text.size());
    case Op::byte:
      if (step.number <= text.size()) push_number(static_cast<unsigned char>(text[step.number - 1]));
      return;
    case Op::field:
      while (!text.empty()) {
        std::string_view line = take_until(text, '\n');
        if (iequals(trim(take_until(line, ':')), step.argument)) push(trim(line));
      }
      return;
    case Op::mirrored:
      return push(body::sdp_mirrored(text));
    default:
      return apply_to_body(step, value);
  }
}

}  // namespace imslint::rules
