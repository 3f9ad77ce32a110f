#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace imslint::cli {

enum ExitCode : int { kPassed = 0, kFindings = 1, kCouldNotRun = 2, kIncomplete = 3 };

class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}
  Option required() const;
  Option one_of(const std::vector<std::string>& values) const;

 private:
  CLI::Option* option_;
};

// One subcommand. This thin front keeps CLI11, which is slow to compile, in one file.
class Command {
 public:
  Command(CLI::App& app, int& exit_code) : app_(&app), exit_code_(&exit_code) {}

  // `names` is "-o,--output", or "CAPTURE" for a positional argument. A list is filled by repeating its
  // option. The variables must live as long as the action, so let the action own them.
  Option option(const std::string& names, const std::string& value_name, std::string& value,
                const std::string& help);
  Option option(const std::string& names, const std::string& value_name, std::vector<std::string>& values,
                const std::string& help);
  void flag(const std::string& names, bool& value, const std::string& help);
  // Lines for the end of --help.
  void examples(const std::vector<std::string>& lines);
  // The action returns the exit code. An exception that leaves it is printed, and gives exit 2.
  void action(std::function<int()> run);

 private:
  CLI::App* app_;
  int* exit_code_;
};

struct Subcommand {
  const char* name;
  const char* summary;
  void (*define)(Command&);
};

struct Program {
  std::string summary;
  std::string footer;
  std::function<std::string()> version;
  std::vector<Subcommand> subcommands;
};

// Parses the arguments and runs the chosen subcommand. Returns the exit code.
int run(const Program& program, int argc, char** argv);

// "imslint: <text>" on stderr, without keys or control characters.
void tell(std::string_view text);

}  // namespace imslint::cli
