#include "cli/decrypt_command.h"

#include "base/error.h"
#include "cli/keyed_input.h"
#include "keys/key_file.h"
#include "run/decrypt.h"

namespace imslint::cli {
namespace {

int run_decrypt(const KeyedInput& input) {
  input.validate();
  const auto secrets = keys::load_secrets(input.keys);
  OutputFile out(input.output);
  if (out.is_terminal())
    throw InputError("a capture is not for a terminal; name a file with -o, or use a pipe");
  const CaptureSummary summary = run::decrypt_capture(input.captures, *secrets, out);
  if (!summary.error.empty()) throw InputError(summary.error);
  out.commit();
  return tell_esp_outcome(summary);
}

}  // namespace

void define_decrypt(Command& command) {
  const auto input = std::make_shared<KeyedInput>();
  input->define(command);
  command.option("-o,--output", "FILE", input->output, "The pcapng file to write; - is stdout").required();
  command.examples({"imslint decrypt call.pcap --keys sim.txt -o clear.pcapng",
                    "imslint decrypt call.pcap --keys esp_sa -o - | wireshark -k -i -"});
  command.action([input] { return run_decrypt(*input); });
}

}  // namespace imslint::cli
