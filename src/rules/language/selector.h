#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "body/xml.h"
#include "ims/context.h"
#include "sip/header_id.h"

// Selectors name values in a message, as in "request: Via first ;branch". docs/rules.md defines them.
namespace imslint::rules {

struct Test;

enum class Op : std::uint8_t {
  // On the list.
  first,
  last,
  rest,
  nth,
  reversed,
  count,
  paired,
  filter,
  // On each value.
  param,
  parameter_names,
  value,
  uri,
  identity,
  display,
  scheme,
  user,
  host,
  ip,
  port,
  sent_by,
  protocol,
  transport,
  number,
  method,
  word,
  words,
  split,
  unescape,
  length,
  byte,
  field,
  mirrored,
  // On each body or part.
  part,
  type,
  content_id,
  disposition,
  multipart_error,
  xml,
  xml_error,
  sms,
  sms_error,
  // On SDP and its parts.
  session,
  media,
  line,
  direction,
  sdp_error,
  origin,
  connection,
  bandwidth,
  active,
  formats,
  codec,
  current,
  desired,
  confirm,
  listed,
  payload_type,
  name,
  rate,
  channels,
  parameters,
  strength,
  session_id,
  version,
  network_type,
  address_type,
  address,
  encoding,
  resources,
  same_stream,
  same_codec,
  least_bandwidth,
  most_bandwidth,
};

struct Step {
  Op op = Op::first;
  std::string argument;
  std::size_t number = 0;
  std::vector<body::XmlStep> path;
  std::shared_ptr<const Test> test;
  std::string_view name;  // as rule files write it
};

enum class Root : std::uint8_t {
  header,
  start_line,
  method,
  request_uri,
  version,
  status,
  reason,
  body,
  item,       // "." in a row with "each", or the value under test in a filter
  parameter,  // a px_ value of the profile
  ue_address,
  ue_port,
  network_address,
  network_port,
  transport,
  carriage,
  request_method,
  body_length,
  release,
};

struct Selector {
  std::string text;
  std::optional<ims::Source> source;  // nothing: the message being judged
  Root root = Root::header;
  sip::HeaderId header = sip::HeaderId::other;
  std::string name;       // of a header or a parameter
  std::size_t index = 0;  // of a parameter
  std::vector<Step> steps;
  ims::Fault place;  // where in its message the values lie
};

// "[selector]", "[selector = a|b]", "[!selector ~ a*]", "[selector > {other}]": true if any value fits.
struct Test {
  enum class Relation : std::uint8_t { exists, equal, like, less, greater };

  Selector subject;
  Relation relation = Relation::exists;
  bool negated = false;
  std::vector<std::string> literals;
  std::optional<Selector> operand;
};

// The key under which a header's faults are kept.
std::uint32_t header_key(std::string_view name);

// A selector that a rule file has named. One that begins with "." stands for its steps.
struct NamedSelector {
  std::string name;
  std::string text;
  Selector selector;
};

// The names that selectors may use.
struct SelectorNames {
  static constexpr std::size_t kMaxSelectors = 256;

  std::vector<std::string> parameters;  // px_...
  std::vector<NamedSelector> selectors;
};

// These throw InputError with the cause alone.
Selector parse_selector(std::string_view text, const SelectorNames& names);
// Takes a bracketed test from the front of `rest`.
Test take_test(std::string_view& rest, const SelectorNames& names);

}  // namespace imslint::rules
