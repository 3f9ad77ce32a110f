#include "cli/keys_command.h"

#include "base/error.h"
#include "base/output_file.h"
#include "cli/keyed_input.h"
#include "cli/output_guard.h"
#include "keys/key_file.h"
#include "run/sa_export.h"

namespace imslint::cli {
namespace {

int run_keys(const KeyedInput& input) {
  input.validate();
  refuse_to_replace_capture(input.output);
  const auto secrets = keys::load_secrets(input.keys);
  OutputFile out(input.output, 0600);
  const run::SaExport sas = run::export_sas(input.captures, *secrets);
  if (!sas.summary.error.empty()) throw InputError(sas.summary.error);
  for (const std::string& line : sas.lines) out.write(line + "\n");
  out.commit();
  if (sas.reuses_spi) {
    tell("an SPI is reused with new keys, and Wireshark takes only the first; `imslint decrypt` uses both");
  }
  return tell_esp_outcome(sas.summary);
}

}  // namespace

void define_keys(Command& command) {
  const auto input = std::make_shared<KeyedInput>();
  input->define(command);
  command.option("-o,--output", "FILE", input->output,
                 "Write to a file that only you can read (default: stdout)");
  command.examples({"imslint keys core.pcap >> ~/.config/wireshark/esp_sa",
                    "imslint keys call.pcap --keys sim.txt -o esp_sa"});
  command.action([input] { return run_keys(*input); });
}

}  // namespace imslint::cli
