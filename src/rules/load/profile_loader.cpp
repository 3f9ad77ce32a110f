#include "rules/load/profile_loader.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/json_object.h"
#include "base/located.h"
#include "base/text.h"
#include "base/text_file.h"

namespace imslint::rules {
namespace {

// Editions spell the same name as px_CalleeUri and px_IMS_CalleeURI, and people swap "-" and "_".
std::string plain_name(std::string_view name) {
  std::string plain = lowercase(trim(name));
  std::replace(plain.begin(), plain.end(), '-', '_');
  return plain.starts_with("px_ims_") ? plain.erase(3, 4) : plain;
}

std::size_t position_of(const std::string& name, const std::vector<std::string_view>& names,
                        std::string_view what) {
  const auto found = std::find_if(names.begin(), names.end(),
                                  [&](auto known) { return plain_name(known) == plain_name(name); });
  if (found == names.end())
    throw InputError(fmt::format("unknown {} \"{}\"{}", what, name, suggest_nearest(name, names)));
  return static_cast<std::size_t>(found - names.begin());
}

void load_capabilities(const JsonObject& ics, const Vocabulary& vocabulary, Profile& profile) {
  std::vector<std::string_view> names;
  for (const Definition& capability : vocabulary.capabilities) names.emplace_back(capability.name);
  for (const std::string& name : ics.names()) {
    located([&] { return ics.at(name); },
            [&] {
              const std::uint64_t bit = std::uint64_t{1} << position_of(name, names, "capability");
              if (ics.has(name)) profile.declared |= bit;
              if (ics.flag(name)) profile.supported |= bit;
            });
  }
}

void load_parameters(const JsonObject& ixit, const Vocabulary& vocabulary, Profile& profile) {
  const std::vector<std::string_view> names(vocabulary.parameters.begin(), vocabulary.parameters.end());
  for (const std::string& name : ixit.names()) {
    located([&] { return ixit.at(name); },
            [&] { profile.parameters[position_of(name, names, "parameter")] = ixit.texts(name); });
  }
}

std::uint64_t release_in(std::string_view text) {
  if (istarts_with(text, "rel")) text.remove_prefix(text.substr(3).starts_with('-') ? 4 : 3);
  const auto release = parse_number(text);
  if (!release) throw InputError("\"release\" must be a number, such as 12");
  return *release;
}

}  // namespace

Profile load_profile(const std::string& path, const Vocabulary& vocabulary) {
  Profile profile;
  profile.parameters.resize(vocabulary.parameters.size());
  if (path.empty()) return profile;
  const JsonObject json = JsonObject::parse(path, read_text_file(path, "profile"));
  for (const std::string& name : json.names()) {
    located([&] { return json.at(name); },
            [&] {
              const std::vector<std::string_view> fields = {"schema",   "description", "release",
                                                            "security", "ics",         "ixit"};
              const std::string_view field = fields[position_of(name, fields, "field")];
              if (!json.has(name)) return;
              if (field == "schema") json.check_schema();
              if (field == "release") profile.release = release_in(json.text(name));
              if (field == "security") {
                profile.security = static_cast<ims::Security>(
                    position_of(json.text(name), {"ipsec", "giba", "digest"}, "security") + 1);
              }
              if (field == "ics") load_capabilities(*json.object(name), vocabulary, profile);
              if (field == "ixit") load_parameters(*json.object(name), vocabulary, profile);
            });
  }
  return profile;
}

}  // namespace imslint::rules
