#include "cli/manual.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace imslint::cli {
namespace {

constexpr std::string_view kManualEnd = R"(.SH EXIT STATUS
The first that applies:
.TP
.B 2
Could not run: bad usage, an unreadable capture, key, rule, profile or waiver file, or a failed write.
.TP
.B 1
A finding at or above \fB\-\-fail\-on\fR that is not waived.
.TP
.B 3
Incomplete: no UE message was judged, IMS ESP stayed undecrypted or failed its integrity check, a file is cut
short, no call matches the procedure, or a required table was not exercised.
.TP
.B 0
Passed.
.SH ENVIRONMENT
.TP
.B NO_COLOR
If not empty, the text report has no colour.
.TP
.B TMPDIR
Where the results of a long run wait for the report.
.TP
.B IMSLINT_WIRESHARK_MODULE
The module that loads libwireshark, if it is not in its installed place.
.SH FILES
Under the installation prefix:
.TP
.I share/imslint/
A copy of the built-in rules, the JSON Schemas and sample captures.
.TP
.I share/doc/imslint/
The full manual.
.SH SEE ALSO
.BR tshark (1),
.BR tcpdump (8)
)";

std::string roff_text(std::string_view text) {
  std::string escaped = text.starts_with('.') || text.starts_with('\'') ? "\\&" : "";
  for (const char c : text)
    escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : c == '\'' ? "\\(aq" : std::string(1, c);
  return escaped;
}

std::string names_of(const Usage::Argument& argument, std::string_view separator) {
  std::string text;
  for (const std::string& name : argument.names) text.append(text.empty() ? "" : separator).append(name);
  return text;
}

std::string roff_arguments(const Usage& usage) {
  std::string page;
  for (const Usage::Argument& argument : usage.arguments) {
    const std::string names =
        argument.names.empty() ? "" : "\\fB" + roff_text(names_of(argument, ", ")) + "\\fR ";
    page +=
        fmt::format(".TP\n{}\\fI{}\\fR\n{}\n", names, roff_text(argument.value), roff_text(argument.help));
  }
  std::string examples;
  for (std::string_view rest = usage.footer; !rest.empty();) {
    const std::string_view line = take_until(rest, '\n');
    if (line.starts_with(' ')) examples += roff_text(line) + "\n";
  }
  return examples.empty() ? page : page + ".PP\nExamples:\n.PP\n.EX\n" + examples + ".EE\n";
}

// One branch for each option that takes a value, then one for the names. Readline completes file names
// where a branch offers nothing.
std::string completion_cases(const Usage& usage, std::string_view command) {
  std::string cases, names;
  for (const Usage::Argument& argument : usage.arguments) {
    if (argument.names.empty()) continue;
    names += names_of(argument, " ") + " ";
    if (argument.value.empty()) continue;
    std::string choices = argument.value.find('|') != std::string::npos ? argument.value : "";
    std::ranges::replace(choices, '|', ' ');
    for (const std::string& name : argument.names)
      cases += fmt::format("    '{} {} '*) words='{}' ;;\n", command, name, choices);
  }
  return cases + fmt::format("    '{} '*' -'*) words='{}' ;;\n", command, trim(names));
}

}  // namespace

std::string manual_page(const Usage& program) {
  std::string page = ".TH IMSLINT 1 \"\" \"imslint " IMSLINT_VERSION "\"\n.nh\n.ad l\n.SH NAME\n";
  page += fmt::format("imslint \\- {}\n.SH SYNOPSIS\n", roff_text(program.summary));
  for (const Usage& command : program.commands) {
    page += fmt::format("\\fBimslint {}\\fR [\\fIOPTION\\fR]...", command.name);
    for (const Usage::Argument& argument : command.arguments) {
      if (argument.names.empty()) page += fmt::format(" \\fI{}\\fR", roff_text(argument.value));
    }
    page += "\n.br\n";
  }
  page +=
      ".SH DESCRIPTION\n"
      "imslint reads recorded IMS traffic and says, message by message, whether the handset sent what the\n"
      "tables require. Results go to standard output, progress and errors to standard error.\n";
  page += ".SH OPTIONS\n" + roff_arguments(program) + ".SH COMMANDS\n";
  for (const Usage& command : program.commands)
    page += fmt::format(".SS {}\n{}.\n{}", command.name, roff_text(command.summary), roff_arguments(command));
  return page.append(kManualEnd);
}

std::string bash_completion(const Usage& program) {
  std::string cases, commands;
  for (const Usage& command : program.commands) {
    cases += completion_cases(command, command.name);
    commands += command.name + " ";
  }
  return fmt::format(R"(_imslint() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} command= words=
  ((COMP_CWORD > 1)) && [[ ${{COMP_WORDS[1]}} != -* ]] && command=${{COMP_WORDS[1]}}
  case "$command ${{COMP_WORDS[COMP_CWORD - 1]}} $word" in
{}{}    ' '*) words='{}' ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _imslint imslint
)",
                     cases, completion_cases(program, ""), trim(commands));
}

}  // namespace imslint::cli
