#include <csignal>

#include "cli/check_command.h"
#include "cli/command.h"
#include "cli/decrypt_command.h"
#include "cli/keys_command.h"
#include "cli/merge_command.h"
#include "cli/profile_command.h"
#include "cli/rules_commands.h"
#include "cli/version.h"
#include "cli/waive_command.h"

int main(int argc, char** argv) {
  using namespace imslint::cli;
  // A file size limit should be an error that we can name, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  const Program program{"Checks recorded IMS traffic against 3GPP TS 34.229-1 Annex A.",
                        "Examples:\n"
                        "  imslint check call.pcap --keys esp_sa\n"
                        "  imslint check call.pcap -o report.html\n"
                        "  imslint check --help\n\n"
                        "Exit codes: 0 passed, 1 findings, 2 could not run, 3 incomplete.",
                        version_text,
                        {
                            {"check", "Judge the messages in captures and write a report", define_check},
                            {"rules", "List the tables, or print one", define_rules},
                            {"explain", "Say what one rule demands, and why", define_explain},
                            {"profile", "Write a starter profile from what a capture shows", define_profile},
                            {"keys", "Print the SAs of a capture as a Wireshark esp_sa file", define_keys},
                            {"decrypt", "Write a capture with its ESP in clear", define_decrypt},
                            {"merge", "Join JSON reports into one, in any format", define_merge},
                            {"waive", "Write a waiver file for the findings in JSON reports", define_waive},
                        }};
  return run(program, argc, argv);
}
