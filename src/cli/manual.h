#pragma once

#include <string>
#include <vector>

// The manual page and the completion are made from the definitions behind --help, so they cannot go stale.
namespace imslint::cli {

struct Usage {
  struct Argument {
    std::vector<std::string> names;  // none for a positional one
    std::string value;               // "FILE", "field|lab", or empty for a flag
    std::string help;
  };

  std::string name;
  std::string summary;
  std::string footer;  // examples are its indented lines
  std::vector<Argument> arguments;
  std::vector<Usage> commands;
};

std::string manual_page(const Usage& program);
std::string bash_completion(const Usage& program);

}  // namespace imslint::cli
