#include <string_view>

#include "wireshark/module/epan_decoder.h"
#include "wireshark/module/session.h"
#include "wireshark/module/startup.h"
#include "wireshark/module/wiretap_source.h"
#include "wireshark/module_interface.h"

namespace imslint::wireshark {
namespace {

class EpanModule final : public Module {
 public:
  std::string version() const override { return epan_get_version(); }

  OpenedFile open(const std::string& path) override { return open_with_wiretap(path); }

  std::string start() override {
    const std::lock_guard lock(library_mutex());
    return start_epan() ? "" : "libwireshark " + version() + " did not start";
  }

  std::vector<Field> dissect(const char* dissector, Bytes pdu, FieldNames names) override {
    const std::lock_guard lock(library_mutex());
    Session& session = Session::instance();
    if (session.frames() >= Session::kFramesRemembered && !is_session_leased()) session.forget();
    const Input input{.bytes = pdu, .first = find_dissector(dissector)};
    return input.first != nullptr ? session.dissect(input, names).fields : std::vector<Field>();
  }

  std::unique_ptr<Decoder> new_decoder(const Recogniser& recogniser) override {
    return new_epan_decoder(recogniser);
  }
};

}  // namespace

extern "C" [[gnu::visibility("default")]] Module* imslint_wireshark_module(const char* program_version) {
  static EpanModule module;
  return std::string_view(program_version) == IMSLINT_VERSION ? &module : nullptr;
}

}  // namespace imslint::wireshark
