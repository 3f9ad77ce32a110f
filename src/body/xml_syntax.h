#pragma once

#include <string>
#include <string_view>

namespace pugi {
class xml_document;
}

namespace imslint::body {

// Parses `text` into `document` and returns the first breach of XML 1.0's well-formedness, or nothing.
// pugixml alone lets through several roots, stray text, repeated attributes and bad references.
std::string parse_well_formed(std::string_view text, pugi::xml_document& document);

}  // namespace imslint::body
