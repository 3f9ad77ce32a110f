#include "body/xml.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <pugixml.hpp>

#include "base/text.h"
#include "body/xml_syntax.h"

namespace imslint::body {

struct XmlName {
  std::string_view name_space;
  std::string_view local;

  bool fits(const XmlStep& step) const {
    return (step.name == "*" || step.name == local) &&
           (step.name_space.empty() || step.name_space == name_space);
  }
};

struct XmlAttribute {
  XmlName name;
  std::string_view value;
};

// Elements lie in document order, so the descendants of one are a run of those that follow it.
struct XmlElement {
  XmlName name;
  std::string_view text;
  std::size_t end = 0;  // after its last descendant
  std::vector<XmlAttribute> attributes;
};

namespace {

// The prefix that an attribute of this name declares: "xmlns:p" gives "p", and "xmlns" an empty one.
bool declares_prefix(std::string_view attribute, std::string_view& prefix) {
  if (attribute != "xmlns" && !attribute.starts_with("xmlns:")) return false;
  prefix = attribute.substr(std::min<std::size_t>(6, attribute.size()));
  return true;
}

}  // namespace

struct XmlDocument::Tree {
  pugi::xml_document document;
  std::vector<XmlElement> elements{1};  // the first stands for the document
  std::deque<std::string> joined_texts;
  std::map<std::string_view, std::vector<std::string_view>> bindings{
      {"xml", {"http://www.w3.org/XML/1998/namespace"}}};
  std::string error;
  bool over_limit = false;

  XmlName expand(std::string_view name, bool is_attribute) {
    const bool has_prefix = name.find(':') != std::string_view::npos;
    if (!has_prefix && is_attribute) return {{}, name};
    const std::string_view prefix = has_prefix ? take_until(name, ':') : std::string_view();
    const auto bound = bindings.find(prefix);
    if (bound != bindings.end() && !bound->second.empty()) return {bound->second.back(), name};
    if (has_prefix && error.empty()) error = fmt::format("the namespace prefix {} is not declared", prefix);
    return {{}, name};
  }

  // Comments and CDATA sections split an element's text into pieces.
  std::string_view text_of(const pugi::xml_node& node) {
    std::string_view first;
    std::string* joined = nullptr;
    for (const pugi::xml_node& child : node.children()) {
      if (child.type() == pugi::node_element) continue;
      if (first.empty()) {
        first = child.value();
        continue;
      }
      if (joined == nullptr) joined = &joined_texts.emplace_back(first);
      *joined += child.value();
    }
    return trim(joined != nullptr ? *joined : first);
  }

  void add(const pugi::xml_node& node, std::size_t depth) {
    if (depth > kDeepestXml) {
      over_limit = true;
      return;
    }
    std::string_view prefix;
    for (const pugi::xml_attribute& attribute : node.attributes()) {
      if (declares_prefix(attribute.name(), prefix)) bindings[prefix].emplace_back(attribute.value());
    }
    const std::size_t index = elements.size();
    elements.push_back({expand(node.name(), false), text_of(node)});
    for (const pugi::xml_attribute& attribute : node.attributes()) {
      if (declares_prefix(attribute.name(), prefix)) continue;
      elements[index].attributes.push_back({expand(attribute.name(), true), attribute.value()});
    }
    for (const pugi::xml_node& child : node.children()) {
      if (child.type() == pugi::node_element) add(child, depth + 1);
    }
    elements[index].end = elements.size();
    for (const pugi::xml_attribute& attribute : node.attributes()) {
      if (declares_prefix(attribute.name(), prefix)) bindings[prefix].pop_back();
    }
  }

  // The elements and all their descendants, each once. Both lists are in document order.
  std::vector<std::size_t> with_descendants(const std::vector<std::size_t>& tops) const {
    std::vector<std::size_t> all;
    for (const std::size_t top : tops) {
      if (!all.empty() && top <= all.back()) continue;
      for (std::size_t i = top; i < elements[top].end; ++i) all.push_back(i);
    }
    return all;
  }

  std::vector<std::size_t> children(const std::vector<std::size_t>& parents, const XmlStep& step) const {
    std::vector<std::size_t> found;
    for (const std::size_t parent : parents) {
      for (std::size_t i = parent + 1; i < elements[parent].end; i = elements[i].end) {
        if (elements[i].name.fits(step)) found.push_back(i);
      }
    }
    std::ranges::sort(found);
    return found;
  }
};

XmlDocument::XmlDocument(std::string_view text) : tree_(std::make_unique<Tree>()) {
  tree_->error = parse_well_formed(text, tree_->document);
  if (tree_->error.empty()) tree_->add(tree_->document.document_element(), 1);
  tree_->elements.front().end = tree_->elements.size();
}

XmlDocument::~XmlDocument() = default;

const std::string& XmlDocument::error() const {
  return tree_->error;
}

bool XmlDocument::over_limit() const {
  return tree_->over_limit;
}

std::vector<XmlNode> XmlDocument::select(const std::vector<XmlStep>& path, const void* from) const {
  const std::vector<XmlElement>& elements = tree_->elements;
  std::vector<std::size_t> reached{0};
  if (from != nullptr)
    reached[0] = static_cast<std::size_t>(static_cast<const XmlElement*>(from) - elements.data());
  std::vector<XmlNode> nodes;
  for (const XmlStep& step : path) {
    if (step.any_depth) reached = tree_->with_descendants(reached);
    if (step.is_attribute) {
      for (const std::size_t i : reached) {
        for (const XmlAttribute& attribute : elements[i].attributes) {
          if (attribute.name.fits(step)) nodes.push_back({nullptr, attribute.value});
        }
      }
      return nodes;
    }
    reached = tree_->children(reached, step);
  }
  nodes.reserve(reached.size());
  for (const std::size_t i : reached) nodes.push_back({&elements[i], elements[i].text});
  return nodes;
}

}  // namespace imslint::body
