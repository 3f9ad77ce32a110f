#include "run/capture_files.h"

#include <dirent.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <set>

#include "base/error.h"
#include "base/output_file.h"
#include "base/text.h"
#include "extract/file_probe.h"

namespace imslint::run {
namespace {

bool is_plainly_no_capture(const std::string& path) {
  const std::string name = lowercase(std::string_view(path).substr(path.rfind('/') + 1));
  for (const char* ending :
       {".json", ".html", ".xml", ".csv", ".md", ".pdf", ".png", ".jpg", ".kml", ".xlsx"}) {
    if (name.ends_with(ending)) return true;
  }
  if (name.find(".pcap") != std::string::npos || name.find(".cap") != std::string::npos) return false;
  return !extract::may_be_capture_or_log(path);
}

class FolderWalk {
 public:
  FolderWalk(const std::vector<std::string>& others, CaptureFiles& found) : others_(others), found_(found) {}

  void enter(const std::string& folder, const struct stat& status) {
    // A link may lead back up.
    if (!entered_.emplace(status.st_dev, status.st_ino).second) return;
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(folder.c_str()), closedir);
    if (!listing) return found_.captures.push_back(folder);
    std::vector<std::string> paths;
    while (const dirent* entry = readdir(listing.get())) {
      if (entry->d_name[0] != '.')
        paths.push_back(folder + (folder.ends_with('/') ? "" : "/") + entry->d_name);
    }
    std::ranges::sort(paths,
                      [](const auto& a, const auto& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
    for (const std::string& path : paths) take(path);
  }

 private:
  void take(const std::string& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return found_.captures.push_back(path);
    if (S_ISDIR(status.st_mode)) return enter(path, status);
    if (!S_ISREG(status.st_mode) || is_plainly_no_capture(path)) {
      if (!is_other(path)) found_.skipped.push_back(path);
    } else {
      found_.captures.push_back(path);
    }
  }

  bool is_other(const std::string& path) const {
    return std::ranges::any_of(others_, [&](const std::string& other) { return is_same_file(path, other); });
  }

  const std::vector<std::string>& others_;
  CaptureFiles& found_;
  std::set<std::pair<dev_t, ino_t>> entered_;
};

}  // namespace

CaptureFiles find_capture_files(const std::vector<std::string>& arguments,
                                const std::vector<std::string>& others) {
  CaptureFiles found;
  for (const std::string& argument : arguments) {
    struct stat status {};
    if (argument == "-" || stat(argument.c_str(), &status) != 0 || !S_ISDIR(status.st_mode)) {
      found.captures.push_back(argument);
      continue;
    }
    const std::size_t before = found.captures.size();
    FolderWalk(others, found).enter(argument, status);
    if (found.captures.size() == before)
      throw InputError(fmt::format("{}: the folder holds no capture", argument));
  }
  return found;
}

std::uint64_t total_bytes(const std::vector<std::string>& files) {
  std::uint64_t total = 0;
  for (const std::string& file : files) {
    struct stat status {};
    if (stat(file.c_str(), &status) == 0 && S_ISREG(status.st_mode))
      total += static_cast<std::uint64_t>(status.st_size);
  }
  return total;
}

}  // namespace imslint::run
