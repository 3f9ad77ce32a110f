#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "body/xml.h"

namespace imslint::body {
namespace {

bool take_prefix(std::string_view& rest, std::string_view prefix) {
  if (!rest.starts_with(prefix)) return false;
  rest.remove_prefix(prefix.size());
  return true;
}

bool is_step_name(std::string_view name) {
  const auto is_name_char = [](char c) {
    return is_alpha(c) || is_digit(c) || c == '-' || c == '_' || c == '.' || (c & 0x80) != 0;
  };
  return name == "*" || (!name.empty() && name.front() != '.' && std::ranges::all_of(name, is_name_char));
}

}  // namespace

std::vector<XmlStep> compile_xml_path(std::string_view path) {
  const auto refuse = [path](std::string_view why) {
    return InputError(fmt::format("XML path \"{}\": {}", path, why));
  };
  std::vector<XmlStep> steps;
  std::string_view rest = path;
  do {
    if (!steps.empty() && steps.back().is_attribute) throw refuse("nothing can follow an attribute");
    XmlStep& step = steps.emplace_back();
    step.any_depth = take_prefix(rest, "//");
    if (!step.any_depth) take_prefix(rest, "/");
    step.is_attribute = take_prefix(rest, "@");
    if (take_prefix(rest, "{")) {
      if (rest.find('}') == std::string_view::npos) throw refuse("\"{\" is not closed");
      step.name_space = take_until(rest, '}');
      if (step.name_space.empty()) throw refuse("the namespace is empty");
    }
    step.name = rest.substr(0, rest.find('/'));
    rest.remove_prefix(step.name.size());
    if (!is_step_name(step.name)) throw refuse("a step must be name, {namespace}name, * or @attribute");
  } while (!rest.empty());
  return steps;
}

}  // namespace imslint::body
