// A Content-Type value on the first line, then a body. Each part goes to every reader, whatever its type.
#include <vector>

#include "base/text.h"
#include "body/multipart.h"
#include "body/sdp.h"
#include "body/sdp_preconditions.h"
#include "body/sdp_syntax.h"
#include "body/sms_layout.h"
#include "body/speech_bandwidth.h"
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
  const body::Sdp sdp(text);
  for (const body::SdpLine& line : sdp.lines()) require_inside(text, line.text);
  for (const body::SdpStream& stream : sdp.streams()) {
    require_inside(text, stream.text);
    require(stream.lines.front().type == 'm', "a stream begins with its m= line");
    for (const body::SdpCodec& codec : stream.codecs) {
      require_inside(text, codec.parameters);
      require(codec.stream == stream.place, "a codec knows its stream");
    }
    for (const body::SdpPrecondition& line : stream.preconditions) {
      for (const std::string_view resource : body::resources_of(line)) {
        require(body::sdp_mirrored(body::sdp_mirrored(resource)) == resource,
                "mirroring twice changes nothing");
      }
    }
    body::least_bandwidth(stream);
    body::most_bandwidth(stream);
  }
  body::lacks_resources(sdp, sdp);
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
