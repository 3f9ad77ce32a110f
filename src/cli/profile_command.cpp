#include "cli/profile_command.h"

#include <memory>

#include "base/output_file.h"
#include "cli/check_command.h"
#include "cli/output_guard.h"
#include "keys/key_file.h"
#include "run/starter_profile.h"

namespace imslint::cli {
namespace {

struct ProfileArguments {
  std::string capture, output;
  std::vector<std::string> keys, ues;
};

int run_profile(const ProfileArguments& arguments) {
  refuse_to_replace(arguments.output, {arguments.capture});
  refuse_to_replace(arguments.output, arguments.keys);
  refuse_to_replace_capture(arguments.output);
  const rules::Settings settings = rules::load_settings({});
  const auto secrets = keys::load_secrets(arguments.keys);
  const run::CheckOptions options{&settings, {secrets.get()}, parse_ue_addresses(arguments.ues)};
  OutputFile out(arguments.output);
  out.write(run::starter_profile(arguments.capture, options));
  out.commit();
  return kPassed;
}

}  // namespace

void define_profile(Command& command) {
  const auto arguments = std::make_shared<ProfileArguments>();
  command.option("CAPTURE", "", arguments->capture, "A capture or SIP log; - is stdin").required();
  command.option("--keys", "FILE", arguments->keys, "ESP SAs, CK and IK, or SIM keys; may be repeated");
  command.option("--ue", "ADDRESS[:PORT]", arguments->ues, "The UE to describe, if the capture has several");
  command.option("-o,--output", "FILE", arguments->output, "Write to a file (default: stdout)");
  command.examples({"imslint profile call.pcap --keys esp_sa -o handset.json"});
  command.action([arguments] { return run_profile(*arguments); });
}

}  // namespace imslint::cli
