// The selector steps that look into SDP.
#include "base/text.h"
#include "body/sdp_preconditions.h"
#include "body/sdp_syntax.h"
#include "body/speech_bandwidth.h"
#include "rules/language/evaluation.h"
#include "sip/params.h"

namespace imslint::rules {
namespace {

template <class Part>
const Part& sdp_part(const Value& value) {
  return *static_cast<const Part*>(value.detail);
}

// `encodings` is such as "AMR/8000/1|AMR-WB|EVS*". What one leaves out may be any.
bool is_encoded_as(const body::SdpCodec& codec, std::string_view encodings) {
  if (encodings.empty()) return true;
  while (!encodings.empty()) {
    std::string_view wanted = take_until(encodings, '|');
    if (!matches_pattern(codec.name, take_until(wanted, '/'), true)) continue;
    const std::string_view rate = take_until(wanted, '/');
    if ((rate.empty() || rate == codec.rate) && (wanted.empty() || wanted == codec.channels)) return true;
  }
  return false;
}

// The place of the stream that `item` is or belongs to.
std::optional<std::size_t> stream_of(const Value& item) {
  if (item.kind == Kind::stream) return sdp_part<body::SdpStream>(item).place;
  return item.kind == Kind::codec ? std::optional(sdp_part<body::SdpCodec>(item).stream) : std::nullopt;
}

}  // namespace

// On a whole description, a step of a stream applies to each of its streams.
void Evaluation::apply_to_sdp(const Step& step, const Value& value) {
  if (step.op == Op::sdp_error) {
    if (std::string error = body::sdp_error(value.text); !error.empty()) push(keep(std::move(error)));
    return;
  }
  if (!budget_->spend(bodies_.sdp_count())) return;
  const body::Sdp& sdp = bodies_.sdp(value.text);
  if (step.op == Op::line) return push_lines(sdp.lines(), step.argument, Kind::token);
  if (step.op == Op::bandwidth) return push_lines(sdp.lines(), step.argument, Kind::number);
  if (step.op == Op::session) return push_sdp_part(sdp.session().text, Kind::session, &sdp.session());
  if (step.op == Op::origin) {
    if (!sdp.origin().text.empty()) push_sdp_part(sdp.origin().text, Kind::origin, &sdp.origin());
    return;
  }
  const bool names_type = (step.op == Op::media || step.op == Op::direction) && !step.argument.empty();
  for (const body::SdpStream& stream : sdp.streams()) {
    if (!names_type || iequals(stream.type, step.argument)) apply_to_stream(step, stream);
  }
}

bool Evaluation::apply_to_sdp_part(const Step& step, const Value& value) {
  switch (value.kind) {
    case Kind::session:
      return apply_to_section(step, sdp_part<body::SdpSection>(value));
    case Kind::stream: {
      const auto& stream = sdp_part<body::SdpStream>(value);
      const bool names_type = (step.op == Op::media || step.op == Op::direction) && !step.argument.empty();
      return (names_type && !iequals(stream.type, step.argument)) || apply_to_stream(step, stream);
    }
    case Kind::codec:
      return apply_to_codec(step, value);
    case Kind::precondition: {
      const auto& precondition = sdp_part<body::SdpPrecondition>(value);
      if (step.op == Op::strength) push_if_any(precondition.strength);
      if (step.op == Op::direction) push_if_any(precondition.direction);
      if (step.op == Op::resources) {
        for (const std::string_view resource : body::resources_of(precondition)) push(resource);
      }
      return step.op >= Op::session;
    }
    case Kind::origin: {
      const auto& origin = sdp_part<body::SdpOrigin>(value);
      if (step.op == Op::user) push_if_any(origin.user, Kind::exact);
      if (step.op == Op::session_id) push_if_any(origin.session_id, Kind::number);
      if (step.op == Op::version) push_if_any(origin.version, Kind::number);
      return step.op == Op::user || apply_to_address(step, origin.address);
    }
    default:
      return apply_to_address(step, sdp_part<body::SdpAddress>(value));
  }
}

bool Evaluation::apply_to_stream(const Step& step, const body::SdpStream& stream) {
  switch (step.op) {
    case Op::media:
    case Op::active:
      if (step.op == Op::media || stream.is_active()) push_sdp_part(stream.text, Kind::stream, &stream);
      return true;
    case Op::same_stream:
      if (stream.place == stream_of(item_)) push_sdp_part(stream.text, Kind::stream, &stream);
      return true;
    case Op::same_codec:
      if (item_.kind == Kind::codec) push_same_codecs(stream, sdp_part<body::SdpCodec>(item_));
      return true;
    case Op::least_bandwidth:
    case Op::most_bandwidth:
      if (const auto need = step.op == Op::least_bandwidth ? least_bandwidth(stream) : most_bandwidth(stream))
        push_number(*need);
      return true;
    case Op::type:
      push_if_any(stream.type);
      return true;
    case Op::port:
      push_if_any(stream.port, Kind::number);
      return true;
    case Op::protocol:
      push_if_any(stream.protocol);
      return true;
    case Op::formats:
      for (std::string_view rest = stream.formats; !rest.empty();) push(take_word(rest));
      return true;
    case Op::codec:
      for (const body::SdpCodec& codec : stream.codecs) {
        if (is_encoded_as(codec, step.argument)) push_codec(codec);
      }
      return true;
    case Op::current:
    case Op::desired:
    case Op::confirm: {
      const std::string_view attribute = step.op == Op::current   ? "curr"
                                         : step.op == Op::desired ? "des"
                                                                  : "conf";
      for (const body::SdpPrecondition& line : stream.preconditions) {
        if (line.attribute == attribute &&
            (step.argument.empty() || iequals(line.status_type, step.argument)))
          push_sdp_part(line.text, Kind::precondition, &line);
      }
      return true;
    }
    default:
      return apply_to_section(step, stream);
  }
}

bool Evaluation::apply_to_section(const Step& step, const body::SdpSection& section) {
  if (step.op == Op::line) push_lines(section.lines, step.argument, Kind::token);
  if (step.op == Op::bandwidth) push_lines(section.lines, step.argument, Kind::number);
  if (step.op == Op::direction) push(section.direction, Kind::exact);
  if (step.op == Op::connection && !section.connection.text.empty())
    push_sdp_part(section.connection.text, Kind::connection, &section.connection);
  return step.op >= Op::session;
}

bool Evaluation::apply_to_codec(const Step& step, const Value& value) {
  const auto& codec = sdp_part<body::SdpCodec>(value);
  std::string_view parameters = codec.parameters;
  if (step.op == Op::param || step.op == Op::parameters) budget_->spend(parameters.size());
  switch (step.op) {
    case Op::param:
      while (const auto found = sip::take_named_param(parameters, step.argument, ';')) push(*found);
      return true;
    case Op::parameters:
      while (!parameters.empty()) push_if_any(trim(take_until(parameters, ';')));
      return true;
    case Op::codec:
    case Op::listed:
      if (step.op == Op::codec ? is_encoded_as(codec, step.argument) : codec.is_listed) push(value);
      return true;
    default:
      if (step.op == Op::payload_type) push(codec.payload_type, Kind::number);
      if (step.op == Op::name) push_if_any(codec.name);
      if (step.op == Op::encoding) push_if_any(codec.encoding);
      if (step.op == Op::rate) push_if_any(codec.rate, Kind::number);
      if (step.op == Op::channels) push(codec.channels, Kind::number);
      return step.op >= Op::session;
  }
}

bool Evaluation::apply_to_address(const Step& step, const body::SdpAddress& address) {
  if (step.op == Op::network_type) push_if_any(address.network_type);
  if (step.op == Op::address_type) push_if_any(address.address_type);
  if (step.op == Op::address) push_if_any(address.address, Kind::host);
  return step.op >= Op::session;
}

void Evaluation::push_codec(const body::SdpCodec& codec) {
  push_sdp_part(codec.rtpmap.empty() ? codec.payload_type : codec.rtpmap, Kind::codec, &codec);
}

// An answer should keep the number of a codec, but need not (RFC 3264 6.1).
void Evaluation::push_same_codecs(const body::SdpStream& stream, const body::SdpCodec& wanted) {
  const auto is_alike = [&](const body::SdpCodec& codec) {
    return codec.is_listed && iequals(codec.encoding, wanted.encoding);
  };
  for (const body::SdpCodec& codec : stream.codecs) {
    if (is_alike(codec) && codec.payload_type == wanted.payload_type) return push_codec(codec);
  }
  for (const body::SdpCodec& codec : stream.codecs) {
    if (is_alike(codec)) push_codec(codec);
  }
}

void Evaluation::push_lines(std::span<const body::SdpLine> lines, std::string_view key, Kind kind) {
  for (const body::SdpLine& line : lines) {
    if (const auto value = line.value_for(key)) push(*value, kind);
  }
}

}  // namespace imslint::rules
