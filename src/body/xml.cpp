#include "body/xml.h"

// Declares the limits on entities.
#define XML_DTD
#include <expat.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory_resource>
#include <random>

#include "base/text.h"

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

// How many times its own size a document may grow by the entities in its attributes.
constexpr float kMostXmlGrowth = 4;

// The prefix that an attribute of this name declares: "xmlns:p" gives "p", and "xmlns" an empty one.
bool declares_prefix(std::string_view attribute, std::string_view& prefix) {
  if (attribute != "xmlns" && !attribute.starts_with("xmlns:")) return false;
  prefix = attribute.substr(std::min<std::size_t>(6, attribute.size()));
  return true;
}

}  // namespace

struct XmlDocument::Tree {
  struct OpenElement {
    std::size_t index = 0;
    std::string text;  // comments, references and children split it into pieces
    std::vector<std::string_view> declared_prefixes;
  };

  std::pmr::monotonic_buffer_resource strings;
  std::vector<XmlElement> elements{1};  // the first stands for the document
  std::vector<OpenElement> open;
  std::map<std::string_view, std::vector<std::string_view>> bindings{
      {"xml", {"http://www.w3.org/XML/1998/namespace"}}};
  XML_Parser parser = nullptr;
  std::string error;
  bool over_limit = false;

  std::string_view keep(std::string_view text) {
    char* const copy = static_cast<char*>(strings.allocate(text.size() + 1, 1));
    return {copy, text.copy(copy, text.size())};
  }

  XmlName expand(std::string_view name, bool is_attribute) {
    const bool has_prefix = name.find(':') != std::string_view::npos;
    if (!has_prefix && is_attribute) return {{}, name};
    const std::string_view prefix = has_prefix ? take_until(name, ':') : std::string_view();
    const auto bound = bindings.find(prefix);
    if (bound != bindings.end() && !bound->second.empty()) return {bound->second.back(), name};
    if (has_prefix && error.empty()) error = fmt::format("the namespace prefix {} is not declared", prefix);
    return {{}, name};
  }

  // `attributes` holds names and values in turn.
  void start_element(const char* name, const char** attributes) {
    OpenElement& opened = open.emplace_back(OpenElement{elements.size()});
    if (open.size() > kDeepestXml) {
      over_limit = true;
      XML_StopParser(parser, XML_FALSE);
    }
    // The defaults of a DOCTYPE follow those that were written.
    const int written = XML_GetSpecifiedAttributeCount(parser);
    std::string_view prefix;
    for (int i = 0; i < written; i += 2) {
      if (!declares_prefix(attributes[i], prefix)) continue;
      bindings[opened.declared_prefixes.emplace_back(keep(prefix))].push_back(keep(attributes[i + 1]));
    }
    XmlElement& element = elements.emplace_back(XmlElement{expand(keep(name), false)});
    for (int i = 0; i < written; i += 2) {
      if (declares_prefix(attributes[i], prefix)) continue;
      element.attributes.push_back({expand(keep(attributes[i]), true), keep(attributes[i + 1])});
    }
  }

  void end_element() {
    XmlElement& element = elements[open.back().index];
    element.text = keep(trim(open.back().text));
    element.end = elements.size();
    for (const std::string_view prefix : open.back().declared_prefixes) bindings[prefix].pop_back();
    open.pop_back();
  }

  void set_handlers() {
    XML_SetUserData(parser, this);
    XML_SetElementHandler(
        parser,
        [](void* tree, const char* name, const char** attributes) {
          static_cast<Tree*>(tree)->start_element(name, attributes);
        },
        [](void* tree, const char* /*name*/) { static_cast<Tree*>(tree)->end_element(); });
    XML_SetCharacterDataHandler(parser, [](void* tree, const char* text, int size) {
      static_cast<Tree*>(tree)->open.back().text.append(text, static_cast<std::size_t>(size));
    });
    // This call keeps a declared entity in an element's text from being expanded.
    XML_SetDefaultHandler(parser, nullptr);
    XML_SetSkippedEntityHandler(parser, [](void* tree, const char* name, int /*is_parameter*/) {
      auto& stack = static_cast<Tree*>(tree)->open;
      if (!stack.empty()) stack.back().text += fmt::format("&{};", name);
    });
  }

  // A null `encoding` leaves it to the document.
  XML_Error parse(std::string_view text, const char* encoding) {
    const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> owner(XML_ParserCreate(encoding),
                                                                             XML_ParserFree);
    parser = owner.get();
    if (parser == nullptr) throw std::bad_alloc();
    // Left to itself, expat asks the system for a salt for each document.
    static const unsigned long salt = std::random_device()();
    XML_SetHashSalt(parser, salt);
    XML_SetBillionLaughsAttackProtectionActivationThreshold(parser, text.size());
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser, kMostXmlGrowth);
    set_handlers();
    if (XML_Parse(parser, text.data(), static_cast<int>(text.size()), XML_TRUE) == XML_STATUS_OK)
      return XML_ERROR_NONE;
    const XML_Error code = XML_GetErrorCode(parser);
    over_limit = over_limit || code == XML_ERROR_AMPLIFICATION_LIMIT_BREACH;
    if (!over_limit && code != XML_ERROR_UNKNOWN_ENCODING)
      error = fmt::format("{} in line {}", XML_ErrorString(code), XML_GetCurrentLineNumber(parser));
    return code;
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
  // The markup of an encoding that expat lacks can still be read byte by byte.
  if (tree_->parse(text, nullptr) == XML_ERROR_UNKNOWN_ENCODING) tree_->parse(text, "ISO-8859-1");
  if (tree_->over_limit || !tree_->error.empty()) tree_->elements.resize(1);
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
