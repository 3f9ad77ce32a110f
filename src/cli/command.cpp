#include "cli/command.h"

#include <CLI/CLI.hpp>
#include <cstdio>
#include <utility>

#include "base/error.h"
#include "base/output_file.h"
#include "base/text.h"
#include "cli/manual.h"
#include "report/privacy/key_mask.h"
#include "report/privacy/printable.h"

namespace imslint::cli {
namespace {

void print_whole(std::string_view text) {
  OutputFile out("-");
  out.write(text);
  out.commit();
}

void require_known_subcommand(const Program& program, std::string_view word) {
  if (word.starts_with('-')) return;
  std::vector<std::string_view> names;
  for (const Subcommand& subcommand : program.subcommands) {
    if (word == subcommand.name) return;
    names.emplace_back(subcommand.name);
  }
  const std::string name(word);
  const bool is_path = name.find_first_of("./") != std::string::npos;
  throw InputError(
      "there is no command '" + name + "'" +
      (is_path ? "; to check a capture, run: imslint check " + name : suggest_nearest(name, names)));
}

Usage usage_of(const CLI::App& app) {
  Usage usage{app.get_name(), app.get_description(), app.get_footer()};
  for (const CLI::Option* option : app.get_options()) {
    Usage::Argument argument{.value = option->get_expected_min() > 0 ? option->get_type_name() : "",
                             .help = option->get_description()};
    for (const std::string& name : option->get_snames()) argument.names.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) argument.names.push_back("--" + name);
    if (argument.names.empty())
      argument.value = option->get_name(true) + (option->get_allow_extra_args() ? "..." : "");
    usage.arguments.push_back(std::move(argument));
  }
  for (const CLI::App* command : app.get_subcommands({})) usage.commands.push_back(usage_of(*command));
  return usage;
}

// Goes before an argument that CLI11 would take for a list or a separator. No argument can hold it.
constexpr char kShield = '\0';

std::string shielded(const std::string& argument) {
  return argument.starts_with('[') || argument == "++" ? kShield + argument : argument;
}

CLI::Option* taking_shielded(CLI::Option* option) {
  return option->transform([](const std::string& value) { return value.substr(value.starts_with(kShield)); });
}

// CLI11 takes anything for an option's value, and an unset variable in a script leaves an empty one or none.
void require_value(const std::string& name, std::string_view value, bool is_attached) {
  if (trim(value).empty()) throw CLI::ValidationError(name, "the value is empty");
  if (is_attached || value == "-" || !value.starts_with('-') || value.starts_with("- ")) return;
  throw CLI::ValidationError(name,
                             "the value is missing; attach one that starts with '-', as in --option=-x");
}

// In reverse, as CLI11 wants them.
std::vector<std::string> checked_arguments(const CLI::App& app, const std::vector<std::string>& arguments) {
  const CLI::App* command = &app;
  bool options_ended = false;
  std::string awaits_value;
  std::vector<std::string> checked;
  for (const std::string& argument : arguments) {
    checked.push_back(shielded(argument));
    if (!awaits_value.empty()) {
      require_value(std::exchange(awaits_value, {}), argument, false);
    } else if (argument.empty()) {
      throw CLI::ValidationError("an argument is empty");
    } else if (options_ended || argument == "--") {
      options_ended = true;
    } else if (const auto equals = argument.find('=');
               argument.starts_with("--") && equals != std::string::npos) {
      require_value(argument.substr(0, equals), argument.substr(equals + 1), true);
    } else if (argument.starts_with('-')) {
      const CLI::Option* option = command->get_option_no_throw(argument);
      if (option != nullptr && option->get_expected_min() > 0) awaits_value = argument;
    } else if (command == &app) {
      for (const CLI::App* named : app.get_subcommands({})) {
        if (named->get_name() == argument) command = named;
      }
    }
  }
  return {checked.rbegin(), checked.rend()};
}

int parse_and_run(const Program& program, int argc, char** argv) {
  int exit_code = kPassed;
  CLI::App app{program.summary, "imslint"};
  app.get_formatter()->column_width(34);
  app.set_version_flag("--version", program.version, "Print the versions of imslint and its libraries");
  std::string generate;
  Command(app, exit_code)
      .option("--generate", "", generate, "Print the manual page or the shell completion")
      .one_of({"man", "bash"});
  app.require_subcommand(0, 1);
  for (const Subcommand& subcommand : program.subcommands) {
    Command command(*app.add_subcommand(subcommand.name, subcommand.summary), exit_code);
    subcommand.define(command);
  }
  // Set last, or the subcommands would inherit it.
  app.footer(program.footer);
  if (argc > 1) require_known_subcommand(program, argv[1]);
  try {
    app.parse(checked_arguments(app, {argv + 1, argv + argc}));
    if (!app.get_subcommands().empty()) return exit_code;
    if (generate.empty()) {
      std::fputs(app.help().c_str(), stderr);
      return kCouldNotRun;
    }
    print_whole(generate == "man" ? manual_page(usage_of(app)) : bash_completion(usage_of(app)));
  } catch (const CLI::CallForVersion& version) {
    print_whole(std::string(version.what()) + "\n");
  } catch (const CLI::CallForHelp&) {
    print_whole(app.help());
  } catch (const CLI::ParseError& error) {
    const std::string command = argc > 1 && argv[1][0] != '-' ? argv[1] + std::string(" ") : "";
    throw InputError(std::string(error.what()) + "; see imslint " + command + "--help");
  }
  return kPassed;
}

}  // namespace

Option Option::required() const {
  option_->required();
  return *this;
}

Option Option::one_of(const std::vector<std::string>& values) const {
  const std::string listed = CLI::detail::join(values, "|");
  option_->type_name(listed)->check([values, listed](const std::string& value) {
    const bool known = std::find(values.begin(), values.end(), value) != values.end();
    return known ? std::string() : "'" + value + "' is not one of " + listed;
  });
  return *this;
}

Option Command::option(const std::string& names, const std::string& value_name, std::string& value,
                       const std::string& help) {
  return Option(taking_shielded(app_->add_option(names, value, help))->type_name(value_name));
}

Option Command::option(const std::string& names, const std::string& value_name,
                       std::vector<std::string>& values, const std::string& help) {
  // Or "--keys a b.pcap" would take the capture for a key file.
  const bool is_positional = !names.starts_with('-');
  return Option(taking_shielded(app_->add_option(names, values, help))
                    ->type_name(value_name)
                    ->allow_extra_args(is_positional));
}

void Command::flag(const std::string& names, bool& value, const std::string& help) {
  app_->add_flag(names, value, help);
}

void Command::examples(const std::vector<std::string>& lines) {
  app_->footer("Examples:\n  " + CLI::detail::join(lines, "\n  "));
}

void Command::action(std::function<int()> run) {
  app_->callback([exit_code = exit_code_, action = std::move(run)] { *exit_code = action(); });
}

int run(const Program& program, int argc, char** argv) {
  try {
    return parse_and_run(program, argc, argv);
  } catch (const std::exception& error) {
    tell(error.what());
    return kCouldNotRun;
  }
}

void tell(std::string_view text) {
  const std::string line = report::one_line(report::printable(report::mask_keys(text)));
  std::fprintf(stderr, "imslint: %s\n", line.c_str());
}

}  // namespace imslint::cli
