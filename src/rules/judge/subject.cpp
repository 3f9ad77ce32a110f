#include "rules/judge/subject.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::rules {
namespace {

std::string name_of_root(const Selector& selector) {
  switch (selector.root) {
    case Root::header:
      return selector.header == sip::HeaderId::other ? selector.name
                                                     : std::string(sip::header_info(selector.header).name);
    case Root::start_line:
      return "the start line";
    case Root::method:
    case Root::request_method:
      return "the method";
    case Root::request_uri:
      return "the Request-URI";
    case Root::version:
      return "the SIP version";
    case Root::status:
      return "the status code";
    case Root::reason:
      return "the reason phrase";
    case Root::body:
      return "the body";
    case Root::parameter:
      return selector.name + " in the profile";
    case Root::ue_address:
      return "the address of the UE";
    case Root::ue_port:
      return "the UE's port in the packet";
    case Root::network_address:
      return "the address of the P-CSCF";
    case Root::network_port:
      return "the P-CSCF's port in the packet";
    case Root::transport:
      return "the transport of the packet";
    case Root::carriage:
      return "the packet";
    case Root::body_length:
      return "the length of the body";
    default: {
      std::string name = selector.text.substr(0, selector.text.find(' '));
      std::replace(name.begin(), name.end(), '-', ' ');
      return name.starts_with('$') ? "the " + name.substr(1) : "the value";
    }
  }
}

// The last element or attribute of the path, without its namespace.
std::string name_of_xml(std::string_view path) {
  const std::string_view last = path.substr(path.find_last_of("/}") + 1);
  return last.starts_with('@') ? fmt::format("the {} attribute", last.substr(1))
                               : fmt::format("the {} element", last);
}

void narrow_subject(const Step& step, Subject& subject) {
  const auto enter = [&](std::string place) { subject = {{}, std::move(place)}; };
  const auto name = [&](std::string part) { subject.part = std::move(part); };
  const std::string& argument = step.argument;
  switch (step.op) {
    case Op::part:
      if (argument.empty()) return enter("a part of the body");
      return enter(argument == "application/sdp" ? "the SDP" : fmt::format("the {} part", argument));
    case Op::session:
      return enter("the session level of the SDP");
    case Op::media:
      return enter(argument.empty() ? "an SDP stream" : fmt::format("the {} stream", argument));
    case Op::origin:
      return enter("the o= line");
    case Op::connection:
      return enter("the c= line");
    case Op::codec:
      if (argument.empty()) return name("the codec");
      return enter(fmt::format("the codec {}", argument));
    case Op::current:
    case Op::desired:
    case Op::confirm:
      return enter(fmt::format("the {}{}{} line", argument, argument.empty() ? "" : " ",
                               step.op == Op::current   ? "a=curr"
                               : step.op == Op::desired ? "a=des"
                                                        : "a=conf"));
    case Op::line:
    case Op::bandwidth:
      return name(fmt::format("the {}{} line", argument, argument.size() == 1 ? "=" : ""));
    case Op::xml:
      if (argument.ends_with('*')) return;
      return name(name_of_xml(argument));
    case Op::sms:
      enter("the SMS");
      return name(argument);
    case Op::field:
      return name(argument);
    case Op::param:
      return name(fmt::format("the {} parameter", argument));
    case Op::uri:
    case Op::identity:
      if (subject.part.empty() && !subject.place.ends_with("URI")) subject.part = "the URI";
      return;
    case Op::user:
      return name("the user part");
    case Op::display:
      return name("the display name");
    case Op::parameters:
    case Op::parameter_names:
      return name("the parameter list");
    case Op::formats:
      return name("the format list");
    case Op::count:
      return enter("the count of " + subject.whole());
    case Op::length:
      return enter("the length of " + subject.whole());
    case Op::value:
    case Op::ip:
    case Op::word:
    case Op::words:
    case Op::split:
    case Op::unescape:
    case Op::mirrored:
    case Op::active:
    case Op::listed:
      return;
    default:
      if (step.op > Op::filter && !step.name.ends_with("-error"))
        subject.part = fmt::format("the {}", step.name);
  }
}

}  // namespace

Subject subject_of(const Selector& selector, const Row& row) {
  const bool is_item = selector.root == Root::item && row.each && &selector != &*row.each;
  Subject subject = is_item ? subject_of(*row.each, row) : Subject{{}, name_of_root(selector)};
  for (const Step& step : selector.steps) narrow_subject(step, subject);
  return subject;
}

}  // namespace imslint::rules
