#include "body/xml_syntax.h"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>
#include <vector>

#include "base/text.h"

namespace imslint::body {
namespace {

// As a fragment, text outside the root stays visible.
constexpr unsigned kParseOptions = pugi::parse_default | pugi::parse_fragment | pugi::parse_doctype;

bool is_reference(std::string_view name, bool has_doctype) {
  if (name.starts_with("#x")) {
    return name.size() > 2 && std::ranges::all_of(name.substr(2), [](char c) { return hex_value(c) >= 0; });
  }
  if (name.starts_with('#')) return parse_number(name.substr(1)).has_value();
  // A DOCTYPE may declare more. They stay unexpanded.
  if (has_doctype) return !name.empty() && name.find_first_of(" \t\r\n&") == std::string_view::npos;
  return name == "amp" || name == "lt" || name == "gt" || name == "quot" || name == "apos";
}

// Looks at a document whose references are still as written.
class SyntaxCheck : public pugi::xml_tree_walker {
 public:
  std::string error;

  bool for_each(pugi::xml_node& node) override {
    if (node.type() == pugi::node_doctype) {
      has_doctype_ = true;
    } else if (node.type() == pugi::node_element) {
      if (depth() == 0 && ++roots_ > 1) error = "there is more than one root element";
      check_attributes(node);
    } else if (depth() == 0) {
      error = "there is text outside the root element";
    } else if (node.type() == pugi::node_pcdata) {
      check_references(node.value(), node.parent());
    }
    return error.empty();
  }

  bool end(pugi::xml_node&) override {
    if (roots_ == 0) error = "there is no root element";
    return true;
  }

 private:
  void check_attributes(const pugi::xml_node& element) {
    names_.clear();
    for (const pugi::xml_attribute& attribute : element.attributes()) {
      names_.emplace_back(attribute.name());
      const std::string_view value = attribute.value();
      if (value.find('<') != std::string_view::npos) {
        error = fmt::format("attribute {} of <{}> holds \"<\"", attribute.name(), element.name());
        return;
      }
      check_references(value, element);
    }
    std::ranges::sort(names_);
    if (const auto twin = std::ranges::adjacent_find(names_); twin != names_.end()) {
      error = fmt::format("<{}> has the attribute {} twice", element.name(), *twin);
    }
  }

  void check_references(std::string_view text, const pugi::xml_node& element) {
    for (std::size_t at = text.find('&'); at != std::string_view::npos && error.empty();
         at = text.find('&')) {
      text.remove_prefix(at + 1);
      const std::size_t end = text.find(';');
      if (end == std::string_view::npos || !is_reference(text.substr(0, end), has_doctype_)) {
        error = fmt::format("an \"&\" in <{}> starts no known reference", element.name());
      }
    }
  }

  std::vector<std::string_view> names_;
  int roots_ = 0;
  bool has_doctype_ = false;
};

}  // namespace

std::string parse_well_formed(std::string_view text, pugi::xml_document& document) {
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), kParseOptions & ~pugi::parse_escapes);
  if (!parsed) return fmt::format("{} at byte {}", lowercase(parsed.description()), parsed.offset);
  SyntaxCheck check;
  document.traverse(check);
  if (check.error.empty() && text.find('&') != std::string_view::npos) {
    document.load_buffer(text.data(), text.size(), kParseOptions);
  }
  return check.error;
}

}  // namespace imslint::body
