#pragma once

#include <cstdint>
#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

// The one reader of users' JSON: profiles, waivers, rule files and stored reports.
namespace imslint {

using JsonValue = nlohmann::ordered_json;

// Is offered each object in a top-level list. One that it takes is left out of the document, which keeps a
// large report from becoming a tree.
using ElementTaker = std::function<bool(std::string_view list, const JsonValue& element)>;

// Reads one object from pieces of UTF-8, of which an empty one is the last. Comments, trailing commas and
// no-break spaces are allowed. Errors name the file and the line, and quote nothing, as the file might hold
// keys. A "schema" that is too new is refused before anything that follows it.
JsonValue read_json(const std::string& name, std::function<std::string()> next_piece,
                    const ElementTaker& take = {});

// Throws InputError with the cause alone unless this program reads that version of its files.
void check_schema_version(std::uint64_t version);

// A file that may be given as "-": the path to open, and what errors call it.
struct NamedInput {
  explicit NamedInput(const std::string& argument)
      : path(argument == "-" ? "/dev/stdin" : argument),
        name(argument == "-" ? "standard input" : argument) {}
  std::string path, name;
};

}  // namespace imslint
