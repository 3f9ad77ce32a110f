#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/bytes.h"

// All that passes between the program and the module. Any thread may call the module: it serialises.
namespace imslint::wireshark {

struct Field {
  std::size_t index = 0;   // into the names that were asked for
  std::size_t offset = 0;  // into the PDU
  std::string value;       // a number in decimal, a string, or raw bytes
};

class Module {
 public:
  // Does not start epan.
  virtual std::string version() const = 0;
  // Starts epan if this is the first call. Returns why that failed, or nothing.
  virtual std::string start() = 0;
  // Runs one dissector on a whole PDU. Gives the fields with these display filter names, by offset.
  virtual std::vector<Field> dissect(const char* dissector, Bytes pdu,
                                     std::span<const char* const> names) = 0;

 protected:
  ~Module() = default;
};

// The module's one entry point. It gives null to a program of another version.
using ModuleEntry = Module* (*)(const char* program_version);
constexpr const char* kModuleEntry = "imslint_wireshark_module";

}  // namespace imslint::wireshark
