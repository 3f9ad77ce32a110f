#include "rules/language/selector.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "sip/char_class.h"

namespace imslint::rules {
namespace {

constexpr int kMaxSelectorNesting = 16;
constexpr std::size_t kMaxNamedSteps = 256;

enum class Argument : std::uint8_t { none, text, optional_text, number };

struct StepName {
  std::string_view name;
  Op op;
  Argument argument = Argument::none;
};

constexpr StepName kStepNames[] = {
    {"first", Op::first},
    {"last", Op::last},
    {"rest", Op::rest},
    {"nth", Op::nth, Argument::number},
    {"reversed", Op::reversed},
    {"count", Op::count},
    {"paired", Op::paired},
    {"parameter-names", Op::parameter_names},
    {"value", Op::value},
    {"uri", Op::uri},
    {"identity", Op::identity},
    {"display", Op::display},
    {"scheme", Op::scheme},
    {"user", Op::user},
    {"host", Op::host},
    {"ip", Op::ip},
    {"port", Op::port},
    {"sent-by", Op::sent_by},
    {"protocol", Op::protocol},
    {"transport", Op::transport},
    {"number", Op::number},
    {"method", Op::method},
    {"word", Op::word, Argument::number},
    {"words", Op::words, Argument::number},
    {"split", Op::split, Argument::text},
    {"unescape", Op::unescape},
    {"length", Op::length},
    {"byte", Op::byte, Argument::number},
    {"field", Op::field, Argument::text},
    {"mirrored", Op::mirrored},
    {"part", Op::part, Argument::optional_text},
    {"type", Op::type},
    {"content-id", Op::content_id},
    {"disposition", Op::disposition},
    {"multipart-error", Op::multipart_error},
    {"session", Op::session},
    {"media", Op::media, Argument::optional_text},
    {"line", Op::line, Argument::text},
    {"direction", Op::direction, Argument::optional_text},
    {"sdp-error", Op::sdp_error},
    {"xml", Op::xml, Argument::text},
    {"xml-error", Op::xml_error},
    {"sms", Op::sms, Argument::text},
    {"sms-error", Op::sms_error},
    {"origin", Op::origin},
    {"connection", Op::connection},
    {"bandwidth", Op::bandwidth, Argument::text},
    {"active", Op::active},
    {"formats", Op::formats},
    {"codec", Op::codec, Argument::optional_text},
    {"current", Op::current, Argument::optional_text},
    {"desired", Op::desired, Argument::optional_text},
    {"confirm", Op::confirm, Argument::optional_text},
    {"listed", Op::listed},
    {"payload-type", Op::payload_type},
    {"name", Op::name},
    {"rate", Op::rate},
    {"channels", Op::channels},
    {"parameters", Op::parameters},
    {"strength", Op::strength},
    {"session-id", Op::session_id},
    {"version", Op::version},
    {"network-type", Op::network_type},
    {"address-type", Op::address_type},
    {"address", Op::address},
    {"encoding", Op::encoding},
    {"resources", Op::resources},
    {"same-stream", Op::same_stream},
    {"same-codec", Op::same_codec},
    {"least-bandwidth", Op::least_bandwidth},
    {"most-bandwidth", Op::most_bandwidth},
};

struct RootName {
  std::string_view name;
  Root root;
};

constexpr RootName kVariables[] = {{"$ue-address", Root::ue_address},
                                   {"$ue-port", Root::ue_port},
                                   {"$network-address", Root::network_address},
                                   {"$network-port", Root::network_port},
                                   {"$transport", Root::transport},
                                   {"$carriage", Root::carriage},
                                   {"$method", Root::request_method},
                                   {"$body-length", Root::body_length},
                                   {"$release", Root::release}};

constexpr RootName kStartLineFields[] = {{"method", Root::method},
                                         {"uri", Root::request_uri},
                                         {"version", Root::version},
                                         {"code", Root::status},
                                         {"reason", Root::reason}};

template <class Entries>
std::size_t index_of(const Entries& entries, std::string_view name, std::string_view what) {
  std::vector<std::string_view> names;
  for (std::size_t i = 0; i < std::size(entries); ++i) {
    if (entries[i].name == name) return i;
  }
  for (const auto& entry : entries) names.push_back(entry.name);
  throw InputError(fmt::format("unknown {} \"{}\"{}", what, name, suggest_nearest(name, names)));
}

std::uint32_t hash_name(std::string_view name) {
  return static_cast<std::uint32_t>(std::hash<std::string>{}(lowercase(name))) | 0x80000000U;
}

// The next word. Brackets of any kind hold spaces together, and a word that begins with "[" ends with its
// "]".
std::string_view take_term(std::string_view& rest) {
  rest = trim(rest);
  int depth = 0;
  std::size_t length = 0;
  while (length < rest.size() && (depth > 0 || !is_space(rest[length]))) {
    const char c = rest[length++];
    if (c == '[' || c == '(' || c == '{') ++depth;
    if (c == ']' || c == ')' || c == '}') --depth;
    if (depth < 0 || depth > kMaxSelectorNesting || (depth == 0 && rest.front() == '[')) break;
  }
  if (depth != 0)
    throw InputError(fmt::format("the brackets of \"{}\" do not pair up, or nest too deeply", rest));
  const std::string_view term = rest.substr(0, length);
  rest.remove_prefix(length);
  return term;
}

Test parse_test(std::string_view bracketed, const SelectorNames& names, bool is_filter) {
  std::string_view inside = trim(bracketed.substr(1, bracketed.size() - 2));
  Test test;
  test.negated = inside.starts_with('!');
  if (test.negated) inside.remove_prefix(1);
  std::string subject = is_filter ? "." : "";
  for (auto term = take_term(inside); !term.empty(); term = take_term(inside)) {
    const std::size_t relation =
        term.size() == 1 ? std::string_view("=~<>").find(term[0]) : std::string_view::npos;
    if (relation != std::string_view::npos) {
      test.relation = static_cast<Test::Relation>(relation + 1);
      break;
    }
    subject.append(" ").append(term);
  }
  test.subject = parse_selector(subject, names);
  inside = trim(inside);
  if (inside.starts_with('{') && inside.ends_with('}')) {
    test.operand = parse_selector(inside.substr(1, inside.size() - 2), names);
  } else if (test.relation != Test::Relation::exists) {
    if (inside.empty()) throw InputError(fmt::format("\"{}\" compares with nothing", bracketed));
    while (!inside.empty()) test.literals.emplace_back(trim(take_until(inside, '|')));
  }
  return test;
}

Step parse_step(std::string_view term, const SelectorNames& names) {
  if (term.starts_with(';')) return {Op::param, std::string(term.substr(1))};
  if (term.starts_with('['))
    return {.op = Op::filter, .test = std::make_shared<Test>(parse_test(term, names, true))};
  if (term == "sdp") return {Op::part, "application/sdp"};
  std::string_view argument = term;
  const StepName& known = kStepNames[index_of(kStepNames, take_until(argument, '('), "step")];
  if (argument.ends_with(')')) argument.remove_suffix(1);
  Step step{known.op, std::string(argument), parse_number(argument).value_or(0)};
  step.name = known.name;
  const bool fits = known.argument == Argument::none ? argument.empty()
                    : known.argument == Argument::number
                        ? step.number > 0
                        : known.argument == Argument::optional_text || !argument.empty();
  if (!fits) throw InputError(fmt::format("the step \"{}\" has a wrong argument", term));
  if (step.op == Op::bandwidth) step.argument.insert(0, "b=");
  if (step.op == Op::xml) step.path = body::compile_xml_path(argument);
  return step;
}

void parse_root(std::string_view term, std::string_view& rest, const SelectorNames& names,
                Selector& selector) {
  if (term == ".") {
    selector.root = Root::item;
  } else if (term.starts_with('$')) {
    selector.root = kVariables[index_of(kVariables, term, "variable")].root;
  } else if (term.starts_with("px_")) {
    const std::vector<std::string>& parameters = names.parameters;
    selector.root = Root::parameter;
    selector.name = term;
    selector.index =
        static_cast<std::size_t>(std::find(parameters.begin(), parameters.end(), term) - parameters.begin());
    if (selector.index == parameters.size()) {
      throw InputError(fmt::format("unknown parameter \"{}\"{}", term,
                                   suggest_nearest(term, {parameters.begin(), parameters.end()})));
    }
  } else if (term == "Request-Line" || term == "Status-Line") {
    const std::string_view field = take_term(rest);
    selector.root =
        field.empty() ? Root::start_line : kStartLineFields[index_of(kStartLineFields, field, "field")].root;
    selector.place = {header_key(term), field.empty() ? 0 : hash_name(field)};
  } else if (sip::is_token(term)) {
    selector.root = term == "Message-body" ? Root::body : Root::header;
    selector.header = sip::header_id(term);
    selector.name = term;
    selector.place.header = header_key(term);
  } else {
    throw InputError(fmt::format("a selector begins with a header's name, not \"{}\"", term));
  }
}

bool narrows_only(Op op) {
  return op <= Op::filter || op == Op::part || op == Op::media || op == Op::session || op == Op::active ||
         op == Op::same_stream;
}

const Selector* selector_named(std::string_view name, const SelectorNames& names) {
  for (const NamedSelector& named : names.selectors) {
    if (named.name == name) return &named.selector;
  }
  return nullptr;
}

void add_named_steps(const Selector& named, Selector& selector) {
  if (selector.steps.size() + named.steps.size() > kMaxNamedSteps)
    throw InputError(
        fmt::format("with its names filled in, a selector has at most {} steps", kMaxNamedSteps));
  selector.steps.insert(selector.steps.end(), named.steps.begin(), named.steps.end());
  if (selector.place.facet == 0) selector.place.facet = named.place.facet;
}

void start_from_named(const Selector& named, std::string_view name, Selector& selector) {
  if (selector.source && named.source)
    throw InputError(fmt::format("the selector \"{}\" already names its message", name));
  Selector filled = named;
  filled.text = std::move(selector.text);
  if (selector.source) filled.source = selector.source;
  selector = std::move(filled);
}

}  // namespace

std::uint32_t header_key(std::string_view name) {
  const sip::HeaderId id = sip::header_id(name);
  return id == sip::HeaderId::other ? hash_name(name) : static_cast<std::uint32_t>(id);
}

Selector parse_selector(std::string_view text, const SelectorNames& names) {
  Selector selector{std::string(trim(text))};
  std::string_view term = take_term(text);
  if (term.ends_with(':')) {
    term.remove_suffix(1);
    selector.source = static_cast<ims::Source>(index_of(ims::source_terms(), term, "source"));
    term = take_term(text);
  }
  if (const Selector* named = selector_named(term, names)) {
    start_from_named(*named, term, selector);
  } else {
    parse_root(term, text, names, selector);
  }
  for (term = take_term(text); !term.empty(); term = take_term(text)) {
    if (const Selector* named = selector_named(term, names); named && named->root == Root::item) {
      add_named_steps(*named, selector);
      continue;
    }
    const Step& step = selector.steps.emplace_back(parse_step(term, names));
    if (selector.place.facet != 0 || narrows_only(step.op)) continue;
    selector.place.facet = hash_name(step.op == Op::identity                      ? "uri"
                                     : step.op == Op::host || step.op == Op::port ? "sent-by"
                                                                                  : term);
  }
  return selector;
}

Test take_test(std::string_view& rest, const SelectorNames& names) {
  return parse_test(take_term(rest), names, false);
}

}  // namespace imslint::rules
