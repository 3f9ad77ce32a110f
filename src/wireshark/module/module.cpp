#include <string_view>

#include "wireshark/module/session.h"
#include "wireshark/module/startup.h"
#include "wireshark/module_interface.h"

namespace imslint::wireshark {
namespace {

class EpanModule final : public Module {
 public:
  std::string version() const override { return epan_get_version(); }

  std::string start() override { return start_epan() ? "" : "libwireshark " + version() + " did not start"; }

  std::vector<Field> dissect(const char* dissector, Bytes pdu, std::span<const char* const> names) override {
    Session& session = Session::instance();
    const std::lock_guard lock(session.mutex);
    return session.dissect(dissector, pdu, names);
  }
};

}  // namespace

extern "C" [[gnu::visibility("default")]] Module* imslint_wireshark_module(const char* program_version) {
  static EpanModule module;
  return std::string_view(program_version) == IMSLINT_VERSION ? &module : nullptr;
}

}  // namespace imslint::wireshark
