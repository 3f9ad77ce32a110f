#pragma once

#include <string>

namespace imslint::wireshark {

class Module;

struct LoadedModule {
  Module* module = nullptr;
  std::string error;  // why there is none
};

// Loads the module, and libwireshark with it, on the first call. It is looked for at the path in
// IMSLINT_WIRESHARK_MODULE, or else relative to the program.
const LoadedModule& load_module();

// The same, with epan started.
const LoadedModule& start_module();

// "libwireshark 4.0.17", or why it cannot be loaded. Does not start epan.
std::string library_versions();

}  // namespace imslint::wireshark
