#include "cli/output_guard.h"

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "base/error.h"
#include "base/output_file.h"
#include "base/text.h"

namespace imslint::cli {
namespace {

bool is_existing_file(const std::string& output) {
  std::error_code error;
  return output != "-" && std::filesystem::is_regular_file(output, error);
}

bool is_rule_file_in(const std::string& folder, const std::string& output) {
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (iequals(entry->path().extension().string(), ".json") && is_same_file(entry->path(), output))
      return true;
  }
  return false;
}

}  // namespace

void refuse_to_replace(const std::string& output, const std::vector<std::string>& inputs) {
  if (!is_existing_file(output)) return;
  for (const std::string& input : inputs) {
    if (is_same_file(output, input == "-" ? "/dev/stdin" : input) || is_rule_file_in(input, output))
      throw InputError(output + ": the output would replace an input of this run");
  }
}

void refuse_to_replace_capture(const std::string& output) {
  // pcapng, pcap in its four forms, gzip, zstd and xz. imslint writes no compressed file.
  constexpr std::string_view kMagics[] = {"\n\r\r\n",         "\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4",
                                          "\x4D\x3C\xB2\xA1", "\xA1\xB2\x3C\x4D", "\x1F\x8B",
                                          "\x28\xB5\x2F\xFD", "\xFD\x37zX"};
  std::FILE* file = is_existing_file(output) ? std::fopen(output.c_str(), "rb") : nullptr;
  if (file == nullptr) return;
  char head[4];
  const std::string_view magic(head, std::fread(head, 1, sizeof head, file));
  std::fclose(file);
  if (std::ranges::any_of(kMagics, [&](std::string_view known) { return magic.starts_with(known); }))
    throw InputError(output + ": the output would replace a capture; is the name after -o missing?");
}

}  // namespace imslint::cli
