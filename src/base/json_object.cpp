#include "base/json_object.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/error.h"
#include "base/json_reader.h"
#include "base/text.h"

namespace imslint {

struct JsonObject::File {
  std::string path;
  std::string text;
  nlohmann::json root;

  std::string place(std::size_t offset) const {
    if (offset == std::string::npos) return path + ": ";
    const std::string_view before = std::string_view(text).substr(0, offset);
    return fmt::format("{}:{}: ", path, std::count(before.begin(), before.end(), '\n') + 1);
  }
};

namespace {

// Text copied from a web page may end in no-break spaces.
std::string_view trim_all_spaces(std::string_view text) {
  constexpr std::string_view kNoBreak = "\u00A0";
  for (text = trim(text); text.starts_with(kNoBreak);) text = trim(text.substr(kNoBreak.size()));
  while (text.ends_with(kNoBreak)) text = trim(text.substr(0, text.size() - kNoBreak.size()));
  return text;
}

std::string scalar_text(const nlohmann::json& value, std::string_view name) {
  if (value.is_string()) return std::string(trim_all_spaces(value.get_ref<const std::string&>()));
  if (value.is_number_unsigned()) return std::to_string(value.get<std::uint64_t>());
  if (value.is_number_float()) {  // programs that know only floating point write 12.0
    std::string text = fmt::format("{}", value.get<double>());
    if (parse_number(text)) return text;
  }
  if (value.is_boolean()) return value.get<bool>() ? "true" : "false";
  throw InputError(fmt::format("\"{}\" must be text or a whole number", name));
}

}  // namespace

JsonObject::JsonObject(std::shared_ptr<const File> file, const nlohmann::json& json)
    : file_(std::move(file)), json_(&json) {}

JsonObject JsonObject::parse(const std::string& path, std::string text, std::size_t max_mebibytes) {
  if (text.size() > max_mebibytes << 20)
    throw InputError(fmt::format("{}: the file is larger than {} MiB", path, max_mebibytes));
  const auto file = std::make_shared<File>(File{path, std::move(text)});
  // The shipped rules are read on every run, and a clean file needs none of the reader's care.
  file->root = nlohmann::json::parse(file->text, nullptr, false, true);
  if (!file->root.is_object())
    file->root = read_json(path, [rest = file->text]() mutable { return std::exchange(rest, {}); });
  return {file, file->root};
}

const nlohmann::json* JsonObject::find(std::string_view name) const {
  for (const auto& [key, value] : json_->get_ref<const nlohmann::json::object_t&>()) {
    if (iequals(key, name)) return value.is_null() ? nullptr : &value;
  }
  return nullptr;
}

void JsonObject::allow_only(std::initializer_list<std::string_view> names) const {
  for (const auto& field : json_->get_ref<const nlohmann::json::object_t&>()) {
    const std::string& key = field.first;
    if (std::any_of(names.begin(), names.end(), [&](auto name) { return iequals(key, name); })) continue;
    throw InputError(fmt::format("unknown field \"{}\"{}", key, suggest_nearest(key, names)));
  }
}

void JsonObject::check_schema() const {
  check_schema_version(number("schema").value_or(1));
}

std::vector<std::string> JsonObject::names() const {
  std::vector<std::string> keys;
  for (const auto& field : json_->get_ref<const nlohmann::json::object_t&>()) keys.push_back(field.first);
  return keys;
}

bool JsonObject::has(std::string_view name) const {
  return find(name) != nullptr;
}

std::string JsonObject::text(std::string_view name) const {
  const nlohmann::json* value = find(name);
  return value ? scalar_text(*value, name) : std::string();
}

std::string JsonObject::required_text(std::string_view name) const {
  std::string value = text(name);
  if (value.empty()) throw InputError(fmt::format("\"{}\" is missing", name));
  return value;
}

std::vector<std::string> JsonObject::texts(std::string_view name) const {
  std::vector<std::string> all;
  const nlohmann::json* value = find(name);
  if (!value) return all;
  if (!value->is_array()) return {scalar_text(*value, name)};
  for (const nlohmann::json& item : *value) all.push_back(scalar_text(item, name));
  return all;
}

bool JsonObject::flag(std::string_view name) const {
  if (!has(name)) return false;
  const std::string value = lowercase(text(name));
  if (value == "true" || value == "yes") return true;
  if (value == "false" || value == "no") return false;
  throw InputError(fmt::format("\"{}\" must be true or false", name));
}

std::optional<std::uint64_t> JsonObject::number(std::string_view name) const {
  if (!has(name)) return std::nullopt;
  const auto value = parse_number(text(name));
  if (!value) throw InputError(fmt::format("\"{}\" must be a whole number", name));
  return value;
}

std::optional<JsonObject> JsonObject::object(std::string_view name) const {
  const nlohmann::json* value = find(name);
  if (!value) return std::nullopt;
  if (!value->is_object()) throw InputError(fmt::format("\"{}\" must be an object", name));
  return JsonObject(file_, *value);
}

std::vector<JsonObject> JsonObject::objects(std::string_view name) const {
  std::vector<JsonObject> all;
  const nlohmann::json* value = find(name);
  if (!value) return all;
  if (!value->is_array() ||
      !std::all_of(value->begin(), value->end(), [](const auto& item) { return item.is_object(); })) {
    throw InputError(fmt::format("\"{}\" must be a list of objects", name));
  }
  for (const nlohmann::json& item : *value) all.push_back({file_, item});
  return all;
}

std::string JsonObject::at(std::string_view marker) const {
  return file_->place(marker.empty() ? std::string::npos : file_->text.find(fmt::format("\"{}\"", marker)));
}

// The library keeps no positions, so the braces of the list are counted in the text.
std::string JsonObject::at(std::string_view name, std::size_t index) const {
  const std::string_view text = file_->text;
  std::size_t offset = text.find(fmt::format("\"{}\":", name));
  int depth = 0;
  for (; offset < text.size(); ++offset) {
    if (text[offset] == '"') {
      while (++offset < text.size() && text[offset] != '"') offset += text[offset] == '\\' ? 1 : 0;
    } else if (text[offset] == '{' && depth++ == 0 && index-- == 0) {
      return file_->place(offset);
    } else if (text[offset] == '}') {
      --depth;
    }
  }
  return at();
}

}  // namespace imslint
