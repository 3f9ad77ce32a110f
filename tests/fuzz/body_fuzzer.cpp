// A Content-Type value on the first line, then a body. Each part goes to every reader, whatever its type.
#include <vector>

#include "base/text.h"
#include "body/multipart.h"
#include "body/sdp.h"
#include "body/sms_layout.h"
#include "body/xml.h"
#include "sip/element.h"
#include "support.h"

namespace imslint::fuzz {
namespace {

void require_inside(std::string_view whole, std::string_view part) {
  require(part.empty() || (part.data() >= whole.data() && part.end() <= whole.end()),
          "a reader's views lie in its input");
}

void read_as_sdp(std::string_view text) {
  body::sdp_error(text);
  std::vector<std::string_view> sections = body::sdp_media(text);
  sections.push_back(body::sdp_session(text));
  for (const std::string_view section : sections) {
    for (const char* key : {"o", "m", "b=AS", "a=rtpmap", "a=sendrecv"}) {
      for (const std::string_view value : body::sdp_values(section, key)) require_inside(text, value);
    }
  }
}

void read_as_xml(std::string_view text) {
  static const std::vector<body::XmlStep> paths[] = {
      body::compile_xml_path("//*"), body::compile_xml_path("reginfo/registration/@aor"),
      body::compile_xml_path("//{urn:ietf:params:xml:ns:reginfo}registration//uri")};
  static const auto attribute = body::compile_xml_path("@state");
  const body::XmlDocument document(text);
  for (const auto& path : paths) {
    for (const body::XmlNode& node : document.select(path)) {
      require(node.text.size() <= 2 * text.size(), "entities do not expand");
      if (node.element != nullptr) document.select(attribute, node.element);
    }
  }
}

}  // namespace

void run(std::string_view input) {
  const sip::Element type = sip::parse_element(sip::HeaderId::content_type, take_until(input, '\n')).element;
  for (const body::Part& part : body::split_body(type.value, type.params, input).parts) {
    require_inside(input, part.content);
    // A block of exactly this size, so that ASan sees a read past the part.
    const std::vector<std::uint8_t> bytes(part.content.begin(), part.content.end());
    const std::string_view text = as_text(bytes);
    read_as_sdp(text);
    read_as_xml(text);
    for (const body::SmsElement& element : body::lay_out_sms(bytes).elements)
      require_inside(text, as_text(element.value));
  }
}

}  // namespace imslint::fuzz
