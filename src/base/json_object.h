#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace imslint {

// Typed access to an object of a JSON file that people edit. Field names may be in any letter case. Every
// method throws InputError with the cause alone; `at` adds the file and the line.
class JsonObject {
 public:
  // Takes what read_json takes, and has its errors. Names are looked up one by one, which suits files of the
  // size that people write.
  static JsonObject parse(const std::string& path, std::string text, std::size_t max_mebibytes = 1);

  void allow_only(std::initializer_list<std::string_view> names) const;
  // Requires "schema" to be absent or a version that this program reads.
  void check_schema() const;
  std::vector<std::string> names() const;
  bool has(std::string_view name) const;
  // A number or a truth value is read as its text.
  std::string text(std::string_view name) const;
  std::string required_text(std::string_view name) const;
  // A list, or one value as a list of one.
  std::vector<std::string> texts(std::string_view name) const;
  bool flag(std::string_view name) const;
  std::optional<std::uint64_t> number(std::string_view name) const;
  std::optional<JsonObject> object(std::string_view name) const;
  std::vector<JsonObject> objects(std::string_view name) const;

  // "FILE:LINE: " for the first line that holds `marker` in quotes, else "FILE: ".
  std::string at(std::string_view marker = {}) const;
  // The same for the object at `index` of the list under `name`.
  std::string at(std::string_view name, std::size_t index) const;

 private:
  struct File;
  JsonObject(std::shared_ptr<const File> file, const nlohmann::json& json);
  const nlohmann::json* find(std::string_view name) const;

  std::shared_ptr<const File> file_;
  const nlohmann::json* json_;
};

}  // namespace imslint
