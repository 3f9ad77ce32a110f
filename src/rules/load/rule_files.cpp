#include "rules/load/rule_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "base/error.h"
#include "base/text.h"
#include "base/text_file.h"

namespace imslint::rules {
namespace {

// The N of the folder relN that a file lies in, or 0.
std::uint64_t release_of(std::string_view path) {
  const std::string_view folder =
      path.substr(0, path.rfind('/') == std::string_view::npos ? 0 : path.rfind('/'));
  const std::string_view name = folder.substr(folder.rfind('/') + 1);
  return name.starts_with("rel") ? parse_number(name.substr(3)).value_or(0) : 0;
}

std::string edition_name(std::uint64_t release) {
  return release == 0 ? "" : "rel" + std::to_string(release);
}

// Those that `newest` uses, by edition and then by name. A later edition's file hides one of the same name.
std::vector<std::size_t> in_force(const std::vector<std::string>& paths, std::uint64_t newest) {
  std::map<std::string_view, std::size_t> by_name;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const std::string_view path = paths[i];
    const std::uint64_t release = release_of(path);
    if (release > newest) continue;
    const auto [known, is_new] = by_name.emplace(release == 0 ? path : path.substr(path.rfind('/') + 1), i);
    if (!is_new && release > release_of(paths[known->second])) known->second = i;
  }
  std::vector<std::size_t> chosen;
  chosen.reserve(by_name.size());
  for (const auto& [name, index] : by_name) chosen.push_back(index);
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&](auto a, auto b) { return release_of(paths[a]) < release_of(paths[b]); });
  return chosen;
}

// The other suites may use the names and groups that the tables share.
bool is_needed(std::string_view path, const RuleFilter& filter) {
  const std::string_view folder = take_until(path, '/');
  const auto suites = shipped_suites();
  const auto own = std::ranges::find(suites, folder, &Suite::name);
  if (own != suites.end()) return filter.needs(*own);
  return folder == "common" || path.starts_with("shared/") || path.starts_with("readings/") ||
         filter.needs(suites.front());
}

std::vector<std::string> json_files_in(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    // macOS and Emacs leave these beside a file.
    const std::string name = entry->path().filename();
    if (name.starts_with("._") || name.starts_with(".#")) continue;
    if (iequals(entry->path().extension().string(), ".json")) paths.push_back(entry->path().string());
  }
  if (error) throw InputError(fmt::format("{}: cannot read the rule folder: {}", folder, error.message()));
  if (paths.empty()) throw InputError(fmt::format("{}: the rule folder holds no .json file", folder));
  return paths;
}

}  // namespace

std::vector<std::string> editions() {
  std::set<std::uint64_t> releases;
  for (const EmbeddedFile& file : shipped_rule_files()) releases.insert(release_of(file.name));
  std::vector<std::string> names;
  for (const std::uint64_t release : releases) {
    if (release != 0) names.push_back(edition_name(release));
  }
  return names;
}

std::vector<RuleFile> rule_files(const std::string& edition, const std::vector<std::string>& folders,
                                 bool with_procedures, const RuleFilter& filter) {
  const std::uint64_t newest = release_of(edition + "/");
  std::vector<RuleFile> files;
  std::vector<std::string> paths;
  paths.reserve(shipped_rule_files().size());
  for (const EmbeddedFile& file : shipped_rule_files()) paths.push_back("rules/" + std::string(file.name));
  std::vector<std::size_t> shipped = in_force(paths, newest);
  std::erase_if(shipped, [&](std::size_t i) { return !is_needed(shipped_rule_files()[i].name, filter); });
  // Procedures build on the other files, so they come last.
  const auto procedures = std::stable_partition(shipped.begin(), shipped.end(), [&](std::size_t i) {
    return paths[i].find("/procedures/") == std::string::npos;
  });
  if (!with_procedures) shipped.erase(procedures, shipped.end());
  files.reserve(shipped.size());
  for (const std::size_t i : shipped) {
    files.push_back(
        {paths[i], std::string(shipped_rule_files()[i].text), edition_name(release_of(paths[i])), true});
  }
  for (const std::string& folder : folders) {
    paths = json_files_in(folder);
    for (const std::size_t i : in_force(paths, newest)) {
      files.push_back({paths[i], read_text_file(paths[i], "rule file"), edition_name(release_of(paths[i]))});
    }
  }
  return files;
}

}  // namespace imslint::rules
