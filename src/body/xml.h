#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace imslint::body {

constexpr std::size_t kDeepestXml = 128;

// A step of a path: "name", "{namespace}name", "*" or "@attribute". Without braces any namespace fits.
struct XmlStep {
  std::string name;
  std::string name_space;
  bool is_attribute = false;
  bool any_depth = false;  // it followed "//"
};

// Compiles "reginfo/registration/@aor" or "//{urn:x}geopriv". Throws InputError.
std::vector<XmlStep> compile_xml_path(std::string_view path);

// An element or attribute. Valid while its document lives.
struct XmlNode {
  const void* element = nullptr;  // null for an attribute
  std::string_view text;          // trimmed character data, or the attribute's value
};

// Namespace-aware. An entity that a DOCTYPE declares is not expanded in text, and nothing is ever fetched.
class XmlDocument {
 public:
  explicit XmlDocument(std::string_view text);
  ~XmlDocument();

  // Why the text is not well formed, or nothing.
  const std::string& error() const;
  // Nested too deeply to read, in elements or entities, which is no fault of the sender.
  bool over_limit() const;
  // The nodes that `path` reaches from the element `from`, or from the document when it is null.
  std::vector<XmlNode> select(const std::vector<XmlStep>& path, const void* from = nullptr) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace imslint::body
