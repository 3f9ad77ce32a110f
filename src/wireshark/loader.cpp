#include "wireshark/loader.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <unistd.h>

#include <climits>
#include <cstdlib>

#include "wireshark/module_interface.h"

namespace imslint::wireshark {
namespace {

std::string program_folder() {
  std::string path(PATH_MAX, '\0');
  const ssize_t size = readlink("/proc/self/exe", path.data(), path.size());
  path.resize(size > 0 ? path.rfind('/') : 0);
  return path;
}

std::string module_path() {
  const char* chosen = std::getenv("IMSLINT_WIRESHARK_MODULE");
  // Without a slash, dlopen would search the system's folders.
  if (chosen != nullptr && *chosen != '\0') return fmt::format("{}{}", *chosen == '/' ? "" : "./", chosen);
  const std::string folder = program_folder();
  std::string beside = folder + "/" IMSLINT_MODULE_FILE;
  if (access(beside.c_str(), F_OK) == 0) return beside;
  return folder + "/" IMSLINT_MODULE_FOLDER "/" IMSLINT_MODULE_FILE;
}

LoadedModule open_module() {
  const auto failure = [](std::string_view why) {
    return LoadedModule{nullptr, fmt::format("the Wireshark module cannot be loaded: {}", why)};
  };
  const std::string path = module_path();
#ifdef IMSLINT_NO_MODULE
  if (access(path.c_str(), F_OK) != 0) return failure("it was not built, as " IMSLINT_NO_MODULE);
#endif
  // Never closed: epan cannot start twice in a process.
  void* library = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr) return failure(dlerror());
  const auto entry = reinterpret_cast<ModuleEntry>(dlsym(library, kModuleEntry));
  Module* module = entry != nullptr ? entry(IMSLINT_VERSION) : nullptr;
  if (module == nullptr) return failure(path + " is not the module of imslint " IMSLINT_VERSION);
  return {module, {}};
}

}  // namespace

const LoadedModule& load_module() {
  static const LoadedModule loaded = open_module();
  return loaded;
}

const LoadedModule& start_module() {
  static const LoadedModule started = [] {
    LoadedModule loaded = load_module();
    if (loaded.module != nullptr) loaded.error = loaded.module->start();
    if (!loaded.error.empty()) loaded.module = nullptr;
    return loaded;
  }();
  return started;
}

std::string library_versions() {
  const LoadedModule& loaded = load_module();
  if (loaded.module == nullptr) return fmt::format("no libwireshark ({})", loaded.error);
  return "libwireshark " + loaded.module->version();
}

}  // namespace imslint::wireshark
