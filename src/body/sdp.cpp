#include "body/sdp.h"

#include <algorithm>

#include "base/byte_scan.h"
#include "base/text.h"

namespace imslint::body {
namespace {

// RTP has no more payload types, and the limit keeps their look-up cheap.
constexpr std::size_t kMaxCodecs = 128;

// RFC 3551 6.
constexpr unsigned kLastStaticType = 34;
constexpr std::pair<std::string_view, std::string_view> kStaticEncodings[] = {
    {"0", "PCMU/8000"},    {"3", "GSM/8000"},    {"4", "G723/8000"},   {"5", "DVI4/8000"},
    {"6", "DVI4/16000"},   {"7", "LPC/8000"},    {"8", "PCMA/8000"},   {"9", "G722/8000"},
    {"10", "L16/44100/2"}, {"11", "L16/44100"},  {"12", "QCELP/8000"}, {"13", "CN/8000"},
    {"14", "MPA/90000"},   {"15", "G728/8000"},  {"16", "DVI4/11025"}, {"17", "DVI4/22050"},
    {"18", "G729/8000"},   {"25", "CelB/90000"}, {"26", "JPEG/90000"}, {"28", "nv/90000"},
    {"31", "H261/90000"},  {"32", "MPV/90000"},  {"33", "MP2T/90000"}, {"34", "H263/90000"}};

SdpLine split_line(std::string_view line) {
  const std::string_view text = line.substr(2);
  const std::size_t colon = length_before(text, ':');
  return {line[0], trim(text), trim(text.substr(0, colon)),
          trim(text.substr(std::min(colon + 1, text.size())))};
}

SdpAddress split_address(std::string_view text) {
  return {trim(text), take_word(text), take_word(text), take_word(text)};
}

SdpOrigin split_origin(std::string_view text) {
  return {text, take_word(text), take_word(text), take_word(text), split_address(text)};
}

void read_section(SdpSection& section) {
  if (const auto connection = section.value_for("c")) section.connection = split_address(*connection);
  for (const std::string_view key : {"a=inactive", "a=sendonly", "a=recvonly", "a=sendrecv"}) {
    if (!section.value_for(key)) continue;
    section.direction = key.substr(2);
    break;
  }
}

SdpCodec* find_codec(SdpStream& stream, std::string_view payload_type) {
  const auto found = std::find_if(stream.codecs.begin(), stream.codecs.end(),
                                  [&](const SdpCodec& codec) { return codec.payload_type == payload_type; });
  return found == stream.codecs.end() ? nullptr : &*found;
}

SdpCodec& add_codec(SdpStream& stream, std::string_view payload_type) {
  return stream.codecs.emplace_back(SdpCodec{.payload_type = payload_type, .stream = stream.place});
}

void read_encoding(std::string_view text, SdpCodec& codec) {
  std::string_view rest = text;
  codec.name = take_until(rest, '/');
  codec.rate = take_until(rest, '/');
  codec.channels = rest.empty() ? "1" : rest;
  codec.encoding = text.substr(0, codec.name.size() + 1 + codec.rate.size());
}

void list_codecs(SdpStream& stream) {
  if (!icontains(stream.protocol, "RTP/")) return;
  stream.codecs.reserve(8);
  for (std::string_view rest = stream.formats; !rest.empty() && stream.codecs.size() < kMaxCodecs;) {
    SdpCodec& codec = add_codec(stream, take_word(rest));
    codec.is_listed = true;
    if (parse_number(codec.payload_type) > kLastStaticType) continue;
    for (const auto& [payload_type, encoding] : kStaticEncodings) {
      if (payload_type == codec.payload_type) read_encoding(encoding, codec);
    }
  }
}

void read_rtpmap(std::string_view rtpmap, SdpStream& stream) {
  std::string_view rest = rtpmap;
  const std::string_view payload_type = take_word(rest);
  SdpCodec* codec = find_codec(stream, payload_type);
  if (!codec || !codec->rtpmap.empty()) {
    if (stream.codecs.size() == 2 * kMaxCodecs) return;
    codec = &add_codec(stream, payload_type);
  }
  codec->rtpmap = rtpmap;
  read_encoding(take_word(rest), *codec);
}

void read_precondition(const SdpLine& line, std::string_view attribute, SdpStream& stream) {
  std::string_view rest = line.value;
  if (!iequals(take_word(rest), "qos")) return;
  stream.preconditions.push_back({attribute, line.value,
                                  attribute == "des" ? take_word(rest) : std::string_view(), take_word(rest),
                                  take_word(rest)});
}

void read_stream(SdpStream& stream) {
  read_section(stream);
  std::string_view description = stream.lines.front().text;
  stream.type = take_word(description);
  std::string_view ports = take_word(description);
  stream.port = take_until(ports, '/');
  stream.protocol = take_word(description);
  stream.formats = trim(description);
  list_codecs(stream);
  for (const SdpLine& line : stream.lines) {
    if (line.type != 'a') continue;
    if (iequals(line.name, "rtpmap")) read_rtpmap(line.value, stream);
    for (const std::string_view attribute : {"curr", "des", "conf"}) {
      if (iequals(line.name, attribute)) read_precondition(line, attribute, stream);
    }
  }
  for (const SdpLine& line : stream.lines) {
    auto fmtp = line.value_for("a=fmtp");
    SdpCodec* codec = fmtp ? find_codec(stream, take_word(*fmtp)) : nullptr;
    if (codec && codec->parameters.empty()) codec->parameters = trim(*fmtp);
  }
}

}  // namespace

std::optional<std::string_view> SdpLine::value_for(std::string_view key) const {
  if (key.empty() || type != key[0]) return std::nullopt;
  if (key.size() <= 2) return text;
  return iequals(name, key.substr(2)) ? std::optional(value) : std::nullopt;
}

std::optional<std::string_view> SdpSection::value_for(std::string_view key) const {
  for (const SdpLine& line : lines) {
    if (const auto found = line.value_for(key)) return found;
  }
  return std::nullopt;
}

bool SdpStream::is_active() const {
  return parse_number(port) > 0U;
}

Sdp::Sdp(std::string_view text) {
  // Where each section begins, in the text and among the lines.
  std::vector<std::pair<const char*, std::size_t>> starts = {{text.data(), 0}};
  lines_.reserve(48);
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_until(rest, '\n');
    if (line.size() < 2 || line[1] != '=') continue;
    if (line[0] == 'm') starts.emplace_back(line.data(), lines_.size());
    lines_.push_back(split_line(line));
  }
  starts.emplace_back(text.data() + text.size(), lines_.size());
  const auto delimit = [&](SdpSection& section, std::size_t i) {
    section.text = {starts[i].first, starts[i + 1].first};
    section.lines = lines().subspan(starts[i].second, starts[i + 1].second - starts[i].second);
  };

  delimit(session_, 0);
  read_section(session_);
  origin_ = split_origin(session_.value_for("o").value_or(""));
  streams_.resize(starts.size() - 2, {session_});
  for (std::size_t i = 0; i < streams_.size(); ++i) {
    delimit(streams_[i], i + 1);
    streams_[i].place = i;
    read_stream(streams_[i]);
  }
}

}  // namespace imslint::body
