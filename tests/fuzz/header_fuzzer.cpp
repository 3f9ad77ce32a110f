// The name of a header, a colon and a value, then a second value on the next line. Each is held to the
// header's grammar, and the two are compared in every way.
#include <string>

#include "base/text.h"
#include "sip/element.h"
#include "sip/message.h"
#include "sip/params.h"
#include "sip/uri.h"
#include "support.h"

namespace imslint::fuzz {
namespace {

sip::MessagePtr message_with(std::string_view name, std::string_view value) {
  return sip::Message::parse("SIP/2.0 200 OK\r\n" + std::string(name) + ":" + std::string(value) +
                             "\r\n\r\n");
}

void compare(const sip::Element& a, const sip::Element& b) {
  for (const auto same : {sip::same_uri, sip::same_identity, sip::same_host})
    require(same(a.value, b.value) == same(b.value, a.value), "a comparison does not depend on the order");
  sip::same_via(a.text, b.text);
  sip::same_token_and_params(a.text, b.text);
  sip::display_name(a.text);
  sip::find_param(a.params, "tag");
}

}  // namespace

void run(std::string_view input) {
  const std::string_view name = take_until(input, ':');
  const sip::HeaderId id = sip::header_id(name);
  const sip::MessagePtr one = message_with(name, take_until(input, '\n'));
  const sip::MessagePtr other = message_with(name, input);
  for (const sip::Element& element : one->elements(id)) {
    const sip::Element direct = sip::parse_element(id, element.text).element;
    require(direct.text == element.text && direct.params == element.params,
            "a value that is recalled and packed has the parts of one that is parsed");
  }
  compare(one->first(id), other->first(id));
}

}  // namespace imslint::fuzz
